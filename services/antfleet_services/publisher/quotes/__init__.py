"""Quotes are worked out in a process of their own, so that none can delay an assignment."""
