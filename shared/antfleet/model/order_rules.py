"""What an order's fields imply: its time windows in seconds, when it is late, and its kind."""

from math import inf

from antfleet.model.times import seconds_of
from antfleet.v1.order_pb2 import Order, Origin

# Stored times are rounded, which must not make a punctual stop late.
_GRACE_SECONDS = 0.001


def time_windows(order: Order | Origin) -> list[tuple[float, float]]:
    """Returns each time window's start and end in Unix seconds. An open side is infinite."""
    return [
        (
            seconds_of(window.start) if window.HasField("start") else -inf,
            seconds_of(window.end) if window.HasField("end") else inf,
        )
        for window in order.time_windows
    ]


def deadline(order: Order | Origin) -> float:
    return max((end for _, end in time_windows(order)), default=inf)


def service_start(order: Order | Origin, arrival: float) -> float:
    """Returns when service starts: on arrival, or when the next time window opens.

    A vehicle that arrives after the last time window starts at once.
    """
    open_windows = (start for start, end in time_windows(order) if arrival <= end + _GRACE_SECONDS)
    return max(arrival, min(open_windows, default=arrival))


def is_late(order: Order | Origin, start: float) -> bool:
    return bool(order.time_windows) and start > deadline(order) + _GRACE_SECONDS


def ready_time(order: Order) -> float:
    return seconds_of(order.ready) if order.HasField("ready") else -inf


def opening_time(order: Order) -> float:
    """Returns the time before which neither its goods nor its first time window allow service."""
    if not order.time_windows:
        return ready_time(order)
    return max(ready_time(order), min(start for start, _ in time_windows(order)))


def is_delivery(order: Order) -> bool:
    """Tells whether the order needs goods brought to it, as one with no amounts at all does."""
    return bool(order.delivery) or not order.pickup or order.HasField("origin")
