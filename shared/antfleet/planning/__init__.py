"""A fleet's state from window to window: commitment, when to leave, and reasons."""
