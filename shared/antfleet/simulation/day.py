"""A day to live through."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order

USUAL_WINDOWS = 25


@dataclass(frozen=True)
class Day:
    """Times are Unix seconds. The fleet is on the manual clock, and ticks once an interval."""

    fleet: Fleet
    events: list[tuple[float, Event]]  # each is sent with the first tick at or after its time
    start: float
    end: float  # nothing is dispatched from here on
    slowness: float = 1.0  # how much longer than planned drivers take, where they report
    seconds_per_unit: float | None = None  # of a benchmark instance, whose distances are meters
    origin_nodes: Mapping[str, str] = field(default_factory=dict)  # an instance numbers them

    def with_history(self, orders: Iterable[Order]) -> "Day":
        """The same day, which begins by sending these past orders."""
        history = [(self.start, Event(past_order=order)) for order in orders]
        return replace(self, events=[*history, *self.events])
