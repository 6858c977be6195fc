"""Announces the assignments that changed, and serves plans and the status of orders."""
