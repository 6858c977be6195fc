"""Turns what outsiders send into valid events, or says why not."""
