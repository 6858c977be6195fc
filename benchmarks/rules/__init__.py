"""The search on pairs, depots, mixed fleets, and VROOM's problems."""
