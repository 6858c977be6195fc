"""Which trips go first: those that new orders are least likely to improve.

Each order must be carried out and back, which costs twice its distance times its share of a full
load. A trip that is hardly longer than that sum is full and compact, and has nothing to wait for.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from math import inf

import numpy as np

from antfleet.colony import DEPOT, Problem
from antfleet.colony.network import measure
from antfleet.colony.problem import ANY_VEHICLE, Tour
from antfleet.colony.timetable import timetable

# How many better trips a vehicle tries before it keeps its own.
MOST_TRIES = 5


@dataclass(eq=False)
class Trip:
    orders: list[int]
    vehicle: int
    length: float
    ripeness: float  # the share of its length that no new order could save


def ripest_first(
    problem: Problem,
    tours: Sequence[Tour],
    interval: float,
    margin: float,
    *,
    across_vehicles: bool,
) -> list[Tour]:
    """Give each vehicle that is about to load the ripest trip that it can legally take."""
    problem = _with_margin(problem, margin)
    days = [_Day(problem, vehicle, tour) for vehicle, tour in enumerate(tours)]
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


def _with_margin(problem: Problem, margin: float) -> Problem:
    """A trip that is put off must keep the safety margin before its deadlines."""
    orders = [
        order._replace(
            windows=tuple((start, max(start, end - margin)) for start, end in order.windows)
        )
        if order.windows
        else order
        for order in problem.orders
    ]
    return replace(problem, orders=orders)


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
    days = [_Day(problem, vehicle, tour) for vehicle, tour in enumerate(tours)]
    queued = [
        trip
        for day in days
        for trip in day.trips[0 if day.vehicle.under_way else 1 :]
        if moves_announced
        or all(problem.orders[o].announced_vehicle == ANY_VEHICLE for o in trip.orders)
    ]
    for day in (day for day in days if not (day.trips or day.vehicle.under_way)):
        sooner = (
            t
            for t in queued
            if day.loads_at <= days[t.vehicle].loads_at and _can_take_over(problem, day, t)
        )
        for trip in islice(sooner, MOST_TRIES):
            if day.take_first(trip, days[trip.vehicle]):
                queued.remove(trip)
                break
    return [day.tour(day.trips) for day in days]


def far_end_first(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Turn trips to begin with their longer leg, which uses time but commits to just one stop."""
    days = [_Day(problem, vehicle, tour) for vehicle, tour in enumerate(tours)]
    for day in days:
        if day.trips:
            day.turn_first_outwards()
    return [day.tour(day.trips) for day in days]


def _is_gain(problem: Problem, day: "_Day", trip: Trip) -> bool:
    gain = (trip.ripeness - (day.trips[0].ripeness if day.trips else 0.0)) * trip.length
    if trip.vehicle == day.index:
        return gain > problem.move_price
    moved = sum(
        problem.orders[o].announced_vehicle not in (ANY_VEHICLE, day.index) for o in trip.orders
    )
    return gain > problem.move_price * moved and _can_take_over(problem, day, trip)


def _can_take_over(problem: Problem, day: "_Day", trip: Trip) -> bool:
    taker, giver = problem.vehicles[day.index], problem.vehicles[trip.vehicle]
    return (
        (taker.capacity, taker.skills) == (giver.capacity, giver.skills)
        and (taker.max_trips is None or len(day.trips) < taker.max_trips)
        and all(problem.orders[order].vehicle == ANY_VEHICLE for order in trip.orders)
    )


class _Day:
    """One vehicle's tour, as the trip under way and the trips to come."""

    def __init__(self, problem: Problem, index: int, tour: Tour) -> None:
        self.index, self.vehicle = index, problem.vehicles[index]
        self._alone = replace(problem, vehicles=[self.vehicle])
        loadings = [slot for slot, stop in enumerate(tour) if stop == DEPOT] + [len(tour)]
        self._under_way = tour[: loadings[0]]
        self.trips = [self._trip(tour[start + 1 : end]) for start, end in pairwise(loadings)]
        self.loads_at = (
            self._home([]) + problem.reload if self.vehicle.under_way else self.vehicle.ready
        )

    def tour(self, trips: Sequence[Trip]) -> Tour:
        return [*self._under_way, *(stop for trip in trips for stop in (DEPOT, *trip.orders))]

    def take_first(self, trip: Trip, giver: "_Day") -> bool:
        """Unless it would wait for the trip, miss a window or work more overtime."""
        trips = [trip, *(other for other in self.trips if other is not trip)]
        left = [other for other in giver.trips if other is not trip]
        first_leg = len(self._under_way) + bool(self.vehicle.under_way)
        if timetable(self._alone, [self.tour([trip])])[0][first_leg].leave > self.loads_at + 1e-6:
            return False
        if not (self._allows(trips) and (giver is self or giver._allows(left))):
            return False
        giver.trips, self.trips, trip.vehicle = left, trips, self.index
        return True

    def turn_first_outwards(self) -> None:
        problem, trip = self._alone, self.trips[0]
        turned = self._trip(trip.orders[::-1])
        to_first, to_last = measure(
            problem.space, len(problem.orders), [trip.orders[0], trip.orders[-1]]
        )[0]
        if (
            to_last > to_first
            and turned.length <= trip.length + 1e-6
            and not any(any(problem.orders[order].pickup) for order in trip.orders)
            and self._allows([turned, *self.trips[1:]])
        ):
            self.trips[0] = turned

    def _allows(self, trips: Sequence[Trip]) -> bool:
        before = self._home(self.trips)
        # A day that cuts into the margin already has no return time to compare with.
        latest = max(self.vehicle.shift_end, before + 1e-7 if before < inf else -inf)
        return self._home(trips) < latest

    def _home(self, trips: Sequence[Trip]) -> float:
        legs = timetable(self._alone, [self.tour(trips)])[0]
        return legs[-1].finish if legs else -inf

    def _trip(self, stops: list[int]) -> Trip:
        problem, depot = self._alone, len(self._alone.orders)
        length = float(measure(problem.space, [depot, *stops], [*stops, depot])[0].sum())
        round_trips = (
            measure(problem.space, depot, stops)[0] + measure(problem.space, stops, depot)[0]
        )
        orders = [problem.orders[stop] for stop in stops]
        amounts = np.array(
            [np.maximum(o.delivery, o.pickup) if o.pickup else o.delivery for o in orders]
        )
        unavoidable = (round_trips @ amounts / np.maximum(self.vehicle.capacity, 1e-9)).max(
            initial=0.0
        )
        return Trip(stops, self.index, length, float(unavoidable) / length if length else 1.0)
