"""Shifts and the cut-off, day after day in the fleet's time zone."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from functools import lru_cache
from math import inf
from typing import NamedTuple
from zoneinfo import ZoneInfo

from antfleet.model import fleet_settings
from antfleet.model.local_time import instant, parse_local_time, shift_hours
from antfleet.model.times import seconds_of
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.state_pb2 import VehicleState

ONE_DAY = timedelta(days=1)


class Shift(NamedTuple):
    """One day's working hours, in Unix seconds."""

    date: date
    start: float
    end: float
    legal_end: float


class WorkingDay(NamedTuple):
    """The day that a plan covers: the one under way, or else the next."""

    date: date
    start: float
    end: float
    legal_end: float
    cutoff: float  # infinite if the fleet has none

    @property
    def last_order(self) -> float:
        return min(self.cutoff, self.end)


def shift_of(fleet: Fleet, vehicle: VehicleState, now: float) -> Shift:
    """The shift under way, or else the next. A vehicle that is still out stays in its last."""
    zone = fleet_settings.time_zone(fleet)
    shift = _shift_at(vehicle.terms, zone, now)
    if vehicle.trips and vehicle.worked_date < shift.date.toordinal():
        last = _shift_on(vehicle.terms, zone, date.fromordinal(vehicle.worked_date))
        if now < max(last.legal_end, _shift_on(vehicle.terms, zone, last.date + ONE_DAY).start):
            return last
    return shift


def shift_at(fleet: Fleet, vehicle: Vehicle, time: float) -> Shift:
    """The shift that is under way at that time, or else the next."""
    return _shift_at(vehicle, fleet_settings.time_zone(fleet), time)


def working_day(fleet: Fleet, vehicles: Collection[Vehicle], now: float) -> WorkingDay:
    zone = fleet_settings.time_zone(fleet)
    shifts = [_shift_at(vehicle, zone, now) for vehicle in vehicles or [Vehicle()]]
    begun = [shift.date for shift in shifts if shift.start <= now]
    return day_on(fleet, vehicles, max(begun) if begun else min(shift.date for shift in shifts))


def day_on(fleet: Fleet, vehicles: Collection[Vehicle], day: date) -> WorkingDay:
    zone, vehicles = fleet_settings.time_zone(fleet), vehicles or [Vehicle()]
    _, starts, ends, legal_ends = zip(*(_shift_on(v, zone, day) for v in vehicles), strict=True)
    cutoff = inf
    if fleet.cutoff:
        today, tomorrow = (
            instant(d, parse_local_time(fleet.cutoff), zone) for d in (day, day + ONE_DAY)
        )
        falls_after_midnight = today < min(starts) and tomorrow <= max(ends)
        cutoff = tomorrow if falls_after_midnight else today
    return WorkingDay(day, min(starts), max(ends), max(legal_ends), cutoff)


def _shift_at(vehicle: Vehicle, zone: ZoneInfo, now: float) -> Shift:
    today = datetime.fromtimestamp(now, zone).date()
    shifts = [_shift_on(vehicle, zone, today + days * ONE_DAY) for days in (-1, 0, 1)]
    under_way = [shift for shift in shifts if shift.start <= now < shift.legal_end]
    return under_way[-1] if under_way else next(shift for shift in shifts if shift.start > now)


def _shift_on(vehicle: Vehicle, zone: ZoneInfo, day: date) -> Shift:
    start, end = _hours_on(vehicle.shift.start, vehicle.shift.end, zone, day)
    return Shift(day, start, end, end + seconds_of(vehicle.max_overtime))


@lru_cache(maxsize=4096)
def _hours_on(start_text: str, end_text: str, zone: ZoneInfo, day: date) -> tuple[float, float]:
    start, end = shift_hours(start_text, end_text)
    return instant(day, start, zone), instant(day, end, zone)
