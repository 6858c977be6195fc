"""Distances and travel times between a fleet's places. It may use `model` and `colony`."""
