"""Announces the assignments and orders that changed, and serves reads, quotes and the page."""
