"""The path under which `Parameters` was first released."""

from antfleet.colony.settings import Parameters

__all__ = ["Parameters"]
