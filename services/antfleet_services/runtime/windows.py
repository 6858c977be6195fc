"""What the aggregator and the optimizer agree on about windows."""

from collections.abc import Iterable, Sequence

from antfleet.v1.event_pb2 import Event, Window


def is_closed(window: Window) -> bool:
    """Tells a closed window from a part, which is sent ahead of a large or long-open one."""
    return window.HasField("as_of")


def ends_window(events: Sequence[Event]) -> bool:
    """A tick or an erasure is the last event of its window, which is never folded into the next."""
    return bool(events) and events[-1].WhichOneof("kind") in ("tick", "erasure")


def changes_fleet(events: Iterable[Event]) -> bool:
    return any(event.WhichOneof("kind") in ("fleet", "erasure") for event in events)
