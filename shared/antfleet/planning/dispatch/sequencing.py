"""Which trips go first, and which way round."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from antfleet.colony import DEPOT, Problem
from antfleet.colony.problem import ANY_VEHICLE, Tour
from antfleet.planning.dispatch.holding import with_margin
from antfleet.planning.dispatch.vehicle_day import Trip, VehicleDay, days_of

# How many better trips a vehicle tries before it keeps its own.
MOST_TRIES = 5

# What a trip that would fill the rest of the shift gains in ripeness, when the fleet cannot wait.
LONG_TRIP_BONUS = 0.5


def ripest_first(
    problem: Problem,
    tours: Sequence[Tour],
    interval: float,
    margin: float,
    *,
    across_vehicles: bool,
) -> list[Tour]:
    """Give each vehicle that is about to load the trip that new orders could improve least."""
    # A trip that is put off must keep the safety margin before its deadlines.
    problem = replace(problem, orders=[with_margin(order, margin) for order in problem.orders])
    days = days_of(problem, tours)
    if across_vehicles and len(days) > 1:
        _favour_long_trips(days)
    waiting = sorted((trip for day in days for trip in day.trips), key=lambda trip: -trip.ripeness)
    for day in sorted(
        (day for day in days if day.loads_at < interval), key=lambda day: day.loads_at
    ):
        gains = (
            t
            for t in waiting
            if (across_vehicles or t.vehicle == day.index) and _is_gain(problem, day, t)
        )
        for trip in islice(gains, MOST_TRIES):
            if day.take_first(trip, days[trip.vehicle]):
                break
        if day.trips:
            waiting.remove(day.trips[0])
    return [day.tour(day.trips) for day in days]


def _favour_long_trips(days: Sequence[VehicleDay]) -> None:
    """It takes short trips to even out the vehicles at the end of the day, so those are kept."""
    for day in days:
        for trip in day.trips:
            trip.ripeness += (
                LONG_TRIP_BONUS * trip.seconds / max(day.vehicle.shift_end, trip.seconds, 1e-9)
            )


def spread_trips(
    problem: Problem, tours: Sequence[Tour], *, moves_announced: bool
) -> Sequence[Tour]:
    """Give idle vehicles the trips that would wait for a busy one. The distance is the same."""
    if all(tour or v.under_way for v, tour in zip(problem.vehicles, tours, strict=True)):
        return tours
    if not any(
        DEPOT in tour[0 if v.under_way else 1 :]
        for v, tour in zip(problem.vehicles, tours, strict=True)
    ):
        return tours
    days = days_of(problem, tours)
    queued = [
        trip
        for day in days
        for trip in day.trips[0 if day.vehicle.under_way else 1 :]
        if moves_announced or trip.announced[ANY_VEHICLE] == len(trip.orders)
    ]
    for day in (day for day in days if not (day.trips or day.vehicle.under_way)):
        sooner = (
            t for t in queued if day.loads_at <= days[t.vehicle].loads_at and day.can_take_over(t)
        )
        for trip in islice(sooner, MOST_TRIES):
            if day.take_first(trip, days[trip.vehicle]):
                queued.remove(trip)
                break
    return [day.tour(day.trips) for day in days]


def far_end_first(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Turn trips to begin with their longer leg, which uses time but commits to just one stop."""
    days = days_of(problem, tours)
    for day in days:
        if day.trips:
            day.turn_first_outwards()
    return [day.tour(day.trips) for day in days]


def _is_gain(problem: Problem, day: VehicleDay, trip: Trip) -> bool:
    gain = (trip.ripeness - (day.trips[0].ripeness if day.trips else 0.0)) * trip.length
    if trip.vehicle == day.index:
        return gain > problem.move_price
    moved = len(trip.orders) - trip.announced[ANY_VEHICLE] - trip.announced[day.index]
    return gain > problem.move_price * moved and day.can_take_over(trip)
