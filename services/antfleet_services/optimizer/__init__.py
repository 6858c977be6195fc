"""Applies each window to its fleet's state, re-plans, and stores the plan."""
