"""The planner: a fleet's state and a window of events in, the next state and its plan out.

It does no I/O, and the only time of day that it knows is the window's. `planner` runs the steps,
and each of these may use only those after it: `dispatch`, `problem`, `events`, `state`.
"""

from antfleet.planning.planner import Outcome, replan
from antfleet.planning.policy import Policy
from antfleet.planning.quotes.quoter import Quoter
from antfleet.planning.status import order_status
from antfleet.travel.roads import Roads, RoadTable

__all__ = ["Outcome", "Policy", "Quoter", "RoadTable", "Roads", "order_status", "replan"]
