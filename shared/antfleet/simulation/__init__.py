"""Days lived through window by window."""
