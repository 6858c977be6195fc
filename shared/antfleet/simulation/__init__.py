"""Days lived through window by window, with simulated drivers.

It may use all of the library, and nothing in the library uses it.
"""
