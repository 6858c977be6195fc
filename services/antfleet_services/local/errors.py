"""The one failure that running the system locally reports."""


class LocalError(Exception):
    """Something the user can put right. The message names the cause."""
