"""What each kind of event, and the passing of time, does to a fleet's state.

A new kind of event gets a file here and an entry in `rules`. It may use `state`.
"""
