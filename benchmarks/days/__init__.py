"""The dispatch policy, on days that unfold."""
