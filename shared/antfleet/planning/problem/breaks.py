"""Which of a vehicle's breaks are still to be taken in its shift."""

from collections.abc import Iterator
from typing import NamedTuple

from antfleet import colony
from antfleet.model import fleet_settings
from antfleet.model.local_time import break_hours, instant, shift_hours
from antfleet.model.times import seconds_of
from antfleet.planning.state.calendar import Shift
from antfleet.planning.state.ledger import Ledger, is_break, is_depot, is_under_way
from antfleet.v1.plan_pb2 import Stop
from antfleet.v1.state_pb2 import VehicleState

# Stored times are rounded.
_GRACE_SECONDS = 0.01


class _Pause(NamedTuple):
    """A time in which the vehicle did no work."""

    start: float
    end: float
    is_break: bool = False
    is_on_the_road: bool = False


def stops_in(vehicle: VehicleState, shift: Shift) -> list[Stop]:
    """The stops that the vehicle has made in the shift, or is committed to."""
    stops = (*vehicle.driven, *vehicle.committed)
    return [stop for stop in stops if seconds_of(stop.finish) >= shift.start]


def breaks_left(
    ledger: Ledger, vehicle: VehicleState, shift: Shift, ready: float
) -> tuple[list[colony.Break], float]:
    """Returns the breaks to plan, in times from now, and when the vehicle is ready after all.

    A break is behind it once it has been a stop, or once the vehicle has been parked for as long.
    Standing on the road counts only where the time to begin the break has passed. One that was
    missed is due at once.
    """
    terms, zone = vehicle.terms, fleet_settings.time_zone(ledger.fleet)
    shift_start = shift_hours(terms.shift.start, terms.shift.end)[0]
    pauses, rested = list(_pauses(vehicle, shift, ready)), shift.start
    left: list[colony.Break] = []
    for rest in terms.breaks:
        opens, closes = (
            instant(shift.date, t, zone) for t in break_hours(rest.start, rest.end, shift_start)
        )
        length, is_past = seconds_of(rest.duration), closes < ready
        for pause in () if left else pauses:
            start = max(pause.start, opens, rested)
            is_long_enough = start + length <= pause.end + _GRACE_SECONDS
            counts = start <= closes and (is_past or not pause.is_on_the_road)
            if is_long_enough and (pause.is_break or counts):
                rested = start + length
                break
            if counts and is_past and pause is pauses[-1]:
                ready = rested = start + length
                break
        else:
            due = max(closes, ready + sum(each.duration for each in left))
            left.append(colony.Break(length, ((opens - ledger.now, due - ledger.now),)))
    return left, ready


def _pauses(vehicle: VehicleState, shift: Shift, ready: float) -> Iterator[_Pause]:
    free, is_on_the_road = shift.start, False
    for stop in stops_in(vehicle, shift):
        yield _Pause(free, seconds_of(stop.leave), False, is_on_the_road)
        free = seconds_of(stop.finish)
        if is_break(stop):
            yield _Pause(seconds_of(stop.arrive), free, True)
        else:
            is_on_the_road = not is_depot(stop)
    yield _Pause(free, ready, False, is_under_way(vehicle))
