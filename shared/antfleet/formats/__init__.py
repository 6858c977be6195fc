"""Readers and writers of what outsiders send and receive.

It may use `model`, `travel` and `colony`, and knows nothing of planning.
"""
