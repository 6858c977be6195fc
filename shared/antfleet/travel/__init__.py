"""Distances and travel times between a fleet's places."""
