"""Readers and writers of what outsiders send and receive."""
