"""The antfleet command."""
