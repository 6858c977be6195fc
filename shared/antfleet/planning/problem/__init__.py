"""The rest of the day as a problem for the colony, and why an order is left out of it.

It may use `events` and `state`, and it changes no state.
"""
