"""The search under the further rules: pairs, depots, mixed fleets, and VROOM's problems."""
