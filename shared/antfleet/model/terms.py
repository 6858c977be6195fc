"""The settings of fleets and orders, with the schema's defaults filled in."""

from math import inf
from typing import Literal
from zoneinfo import ZoneInfo

from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.times import seconds_of
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order

# Stored times are rounded, which must not make a punctual stop late.
_GRACE_SECONDS = 0.001

_DurationField = Literal["interval", "safety_margin", "silent_after", "keep_finished"]


def _seconds(fleet: Fleet, field: _DurationField, default: float) -> float:
    return seconds_of(getattr(fleet, field)) if fleet.HasField(field) else default


def interval_seconds(fleet: Fleet) -> float:
    return _seconds(fleet, "interval", 30.0)


def safety_margin_seconds(fleet: Fleet) -> float:
    return _seconds(fleet, "safety_margin", 900.0)


def silent_after_seconds(fleet: Fleet) -> float:
    return _seconds(fleet, "silent_after", 600.0)


def keep_finished_seconds(fleet: Fleet) -> float:
    return _seconds(fleet, "keep_finished", DAY_SECONDS)


def time_zone(fleet: Fleet) -> ZoneInfo:
    return ZoneInfo(fleet.timezone or "UTC")


def is_geographic(fleet: Fleet) -> bool:
    return fleet.depot.HasField("lat")


def meters_per_second(fleet: Fleet) -> float:
    return (fleet.speed_kmh or 30.0) / 3.6


def detour_factor(fleet: Fleet) -> float:
    return fleet.detour_factor or (1.3 if is_geographic(fleet) else 1.0)


def service_radius_meters(fleet: Fleet) -> float:
    return 1000 * (fleet.service_radius_km or (300.0 if is_geographic(fleet) else inf))


def time_windows(order: Order) -> list[tuple[float, float]]:
    """In Unix seconds; an open side is infinite."""
    return [
        (
            seconds_of(window.start) if window.HasField("start") else -inf,
            seconds_of(window.end) if window.HasField("end") else inf,
        )
        for window in order.time_windows
    ]


def deadline(order: Order) -> float:
    return max((end for _, end in time_windows(order)), default=inf)


def service_start(order: Order, arrival: float) -> float:
    """On arrival, or when the next window opens. Past the last window, on arrival."""
    open_windows = (start for start, end in time_windows(order) if arrival <= end + _GRACE_SECONDS)
    return max(arrival, min(open_windows, default=arrival))


def is_late(order: Order, start: float) -> bool:
    return bool(order.time_windows) and start > deadline(order) + _GRACE_SECONDS


def ready_time(order: Order) -> float:
    return seconds_of(order.ready) if order.HasField("ready") else -inf


def is_delivery(order: Order) -> bool:
    """An order that states no goods at all counts as a delivery."""
    return bool(order.delivery) or not order.pickup
