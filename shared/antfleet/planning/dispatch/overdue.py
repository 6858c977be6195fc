"""No order waits past its `leave_by` while a vehicle that could take it stands at the depot.

The search keeps such an order out of trips that must leave later. What is left to do here is to
put its trip ahead of others, or on another vehicle.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import inf

from antfleet.colony import Leg, Problem, Tour
from antfleet.planning.dispatch.holding import trips_of, with_margin
from antfleet.planning.dispatch.sequencing import MOST_TRIES
from antfleet.planning.dispatch.vehicle_day import Trip, VehicleDay, days_of

# A vehicle looks for work among this many of the trips that are longest due, and of their orders.
MOST_TRIPS_CONSIDERED, MOST_ORDERS_TRIED = 50, 40


def without_overdue(
    problem: Problem,
    tours: Sequence[Tour],
    routes: Sequence[Sequence[Leg]],
    interval: float,
    margin: float,
) -> Sequence[Tour]:
    """Returns the tours, changed so that overdue orders leave sooner than they do in `routes`."""
    overdue = _overdue_orders(problem, routes, interval)
    standing = [
        index
        for index, legs in enumerate(routes)
        if overdue and _stands(problem, index, legs, interval)
    ]
    if not standing:
        return tours
    starts = {leg.to: leg.arrive for legs in routes for leg in legs}
    orders = [with_margin(o, margin, starts.get(i, -inf)) for i, o in enumerate(problem.orders)]
    problem = replace(problem, orders=orders)
    days = days_of(problem, tours)
    late_trips = (trip for day in days for trip in day.trips if overdue.intersection(trip.orders))
    waiting = sorted(late_trips, key=lambda trip: trip.leave_by)
    # A vehicle does best to bring forward a trip of its own, and next best if it has none.
    givers = {trip.vehicle for trip in waiting}
    for index in sorted(standing, key=lambda i: (i not in givers, len(days[i].trips))):
        taken = _take_trip(days[index], days, waiting[:MOST_TRIPS_CONSIDERED], interval)
        if taken := taken or _take_part(problem, days[index], days, waiting, interval):
            waiting.remove(taken)
    return [day.tour(day.trips) for day in days]


def _overdue_orders(problem: Problem, routes: Sequence[Sequence[Leg]], interval: float) -> set[int]:
    """Those whose trip leaves after their `leave_by`, and not before the next plan."""
    return {
        leg.to
        for vehicle, legs in zip(problem.vehicles, routes, strict=True)
        for trip in trips_of(legs)[bool(vehicle.under_way) :]
        if trip[0].leave >= interval - 1e-5
        for leg in trip[:-1]
        if problem.orders[leg.to].leave_by < trip[0].leave - 1e-3
    }


def _stands(problem: Problem, index: int, legs: Sequence[Leg], interval: float) -> bool:
    """Whether the vehicle will wait at the depot, when it could first leave, for a plan or more."""
    vehicle = problem.vehicles[index]
    if vehicle.under_way or vehicle.max_trips == 0 or vehicle.ready >= vehicle.shift_end:
        return False
    return not legs or legs[0].leave >= max(interval, vehicle.ready + 1) - 1e-5


def _take_trip(
    day: VehicleDay, days: Sequence[VehicleDay], waiting: Sequence[Trip], interval: float
) -> Trip | None:
    """A whole trip moves at no cost, so an idle vehicle may take it ahead of time."""

    def may_take(trip: Trip) -> bool:
        is_due = max(trip.leave_by, day.loads_at) < interval
        is_sooner = day.loads_at < interval or day.loads_at <= trip.leave_by
        return (is_due or (is_sooner and not day.trips)) and day.can_take_over(trip)

    for trip in islice((t for t in waiting if t.vehicle == day.index or may_take(t)), MOST_TRIES):
        if day.take_first(trip, days[trip.vehicle], by=max(trip.leave_by, interval / 2)):
            return trip
    return None


def _take_part(
    problem: Problem,
    day: VehicleDay,
    days: Sequence[VehicleDay],
    waiting: Sequence[Trip],
    interval: float,
) -> Trip | None:
    """A part of a trip costs distance, so that is left until its orders are due."""
    tries = MOST_ORDERS_TRIED if day.loads_at < interval and day.has_trip_left() else 0
    for trip in waiting[:MOST_TRIPS_CONSIDERED]:
        stops: list[int] = []
        due = (stop for stop in trip.orders if problem.orders[stop].leave_by < interval)
        for stop in islice((stop for stop in due if day.can_carry([*stops, stop])), tries):
            tries -= 1
            stops += [stop] if day.has_time_first_for([*stops, stop]) else []
        if stops and day.take_first(trip, days[trip.vehicle], stops, by=interval / 2):
            return trip
    return None
