"""What an order's fields imply: its time windows in seconds, when it is late, and its kind."""

from math import inf
from typing import NamedTuple

from antfleet.model.coordinates import Pair, pair_of
from antfleet.model.dimensions import folded_amounts
from antfleet.model.times import seconds_of
from antfleet.v1.order_pb2 import Order, Origin

# Stored times are rounded, which must not make a punctual stop late.
GRACE_SECONDS = 0.001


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
    open_windows = (start for start, end in time_windows(order) if arrival <= end + GRACE_SECONDS)
    return max(arrival, min(open_windows, default=arrival))


def is_late(order: Order | Origin, start: float) -> bool:
    return bool(order.time_windows) and start > deadline(order) + GRACE_SECONDS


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


class ParsedOrder(NamedTuple):
    """An order's fields as plain values, since reading a message's fields is slow."""

    id: str
    delivery: dict[str, float]  # by dimension, in folded letter case
    pickup: dict[str, float]
    service: float
    windows: list[tuple[float, float]]
    deadline: float
    ready: float
    priority: int
    skills: tuple[str, ...]
    vehicle_id: str
    is_delivery: bool
    has_origin: bool
    setup: float
    max_lateness: float
    wait_cost: float | None
    depot_id: str
    has_metadata: bool
    place: Pair


def parse(order: Order) -> ParsedOrder:
    given = {field.name: value for field, value in order.ListFields()}
    windows = time_windows(order) if "time_windows" in given else []
    return ParsedOrder(
        given.get("id", ""),
        folded_amounts(given["delivery"]) if "delivery" in given else {},
        folded_amounts(given["pickup"]) if "pickup" in given else {},
        seconds_of(given["service"]) if "service" in given else 0.0,
        windows,
        max([end for _, end in windows]) if windows else inf,
        seconds_of(given["ready"]) if "ready" in given else -inf,
        given.get("priority", 0),
        tuple(given.get("skills", ())),
        given.get("vehicle_id", ""),
        "delivery" in given or "pickup" not in given or "origin" in given,
        "origin" in given,
        seconds_of(given["setup"]) if "setup" in given else 0.0,
        seconds_of(given["max_lateness"]) if "max_lateness" in given else 0.0,
        given.get("wait_cost"),
        given.get("depot_id", ""),
        "metadata" in given,
        pair_of(order.location),
    )
