"""Publishes assignments, and serves plans, order status and the map."""
