"""A fleet's state from window to window: commitment, when to leave, and reasons."""

from antfleet.planning.planner import Outcome, replan
from antfleet.planning.status import order_status

__all__ = ["Outcome", "order_status", "replan"]
