"""What the planner remembers of a fleet, and the operations that keep it consistent.

The ledger, cargo, commitment, the calendar and the roll-over between days belong here. It uses no
other part of `planning`.
"""
