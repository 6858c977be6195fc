"""What the planner remembers of a fleet, and the operations that keep it consistent.

The ledger, cargo, commitment, the calendar, the roll-over between days and the history belong here.
It uses no other part of `planning`.
"""
