"""Collects each fleet's events into windows, and closes them on time."""
