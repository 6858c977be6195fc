"""Fleets, vehicles, orders and plans: the schema's defaults and rules."""
