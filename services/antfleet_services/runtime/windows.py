"""What the aggregator and the optimizer agree on about windows."""

from collections import defaultdict
from collections.abc import Sequence

from antfleet.v1.event_pb2 import Event, Window

# More than one, so that a single wild fix cannot hide the good ones.
KEPT_POSITIONS = 3


def is_closed(window: Window) -> bool:
    """Tells a closed window from a part, which is sent ahead of a large or long-open one."""
    return window.HasField("as_of")


def ends_with_tick(events: Sequence[Event]) -> bool:
    return bool(events) and events[-1].HasField("tick")


def without_old_positions(events: Sequence[Event]) -> list[Event]:
    """Returns the events in their order, keeping only each vehicle's newest positions."""
    fixes: defaultdict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for index, event in enumerate(events):
        if event.HasField("position"):
            position = event.position
            time = position.time
            fixes[position.vehicle_id].append((time.seconds, time.nanos, index))
    old = {index for each in fixes.values() for *_, index in sorted(each)[:-KEPT_POSITIONS]}
    return [event for index, event in enumerate(events) if index not in old]
