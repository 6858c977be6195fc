"""The `antfleet` command: its entry point, and what several commands share.

It may use every other package.
"""
