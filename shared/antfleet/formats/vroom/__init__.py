"""VROOM's JSON: its problems are read, solved by the colony, and answered in its form."""
