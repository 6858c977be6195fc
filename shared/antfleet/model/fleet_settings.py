"""A fleet's settings, with the schema's defaults filled in."""

from math import inf
from typing import Literal
from zoneinfo import ZoneInfo

from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.sites import centre_of
from antfleet.model.times import seconds_of
from antfleet.v1.fleet_pb2 import Fleet

_DurationField = Literal[
    "interval", "safety_margin", "silent_after", "keep_finished", "max_hold", "drift_threshold"
]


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


def max_hold_seconds(fleet: Fleet) -> float:
    return inf if may_wait_all_day(fleet) else _seconds(fleet, "max_hold", inf)


def may_wait_all_day(fleet: Fleet) -> bool:
    """A `max_hold` of a day or more lifts every default limit and price on waiting."""
    return _seconds(fleet, "max_hold", 0.0) >= DAY_SECONDS


def drift_threshold_seconds(fleet: Fleet) -> float:
    return _seconds(fleet, "drift_threshold", 60.0)


def time_zone(fleet: Fleet) -> ZoneInfo:
    return ZoneInfo(fleet.timezone or "UTC")


def is_geographic(fleet: Fleet) -> bool:
    return centre_of(fleet).HasField("lat")


def meters_per_second(fleet: Fleet) -> float:
    return (fleet.speed_kmh or 30.0) / 3.6


def detour_factor(fleet: Fleet) -> float:
    return fleet.detour_factor or (1.3 if is_geographic(fleet) else 1.0)


def service_radius_meters(fleet: Fleet) -> float:
    return 1000 * (fleet.service_radius_km or (300.0 if is_geographic(fleet) else inf))
