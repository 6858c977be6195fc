"""Collects each fleet's events into interval windows."""
