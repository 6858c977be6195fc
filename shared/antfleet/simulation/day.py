"""A day to live through."""

from dataclasses import dataclass

from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import Fleet


@dataclass(frozen=True)
class Day:
    """Times are Unix seconds. The fleet is on the manual clock, and ticks once an interval."""

    fleet: Fleet
    events: list[tuple[float, Event]]  # each is sent with the first tick at or after its time
    start: float
    end: float  # nothing is dispatched from here on
    slowness: float = 1.0  # how much longer than planned drivers take, where they report
    seconds_per_unit: float | None = None  # of a benchmark instance, whose distances are meters
