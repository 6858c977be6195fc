"""The default colony, whose ants each ruin and rebuild a small part of the plan.

Search strategy belongs here, and the rules of a legal plan do not. It may use `kernel`, but not
`paper`.
"""
