"""What the aggregator and the optimizer agree on about windows."""

from collections.abc import Sequence

from antfleet.v1.event_pb2 import Event, Window


def is_closed(window: Window) -> bool:
    """Tells a closed window from a part, which is sent ahead of a large or long-open one."""
    return window.HasField("as_of")


def ends_with_tick(events: Sequence[Event]) -> bool:
    return bool(events) and events[-1].HasField("tick")
