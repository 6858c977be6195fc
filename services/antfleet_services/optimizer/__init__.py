"""Answers each window with a plan."""
