"""When to leave: once waiting for company costs more than it saves, and no later than is safe."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from math import inf

import numpy as np

from antfleet.colony import BREAK, DEPOT, FINISH, Leg, Loading, Problem, Tour, Vehicle
from antfleet.colony.kernel.network import measure
from antfleet.colony.kernel.rules.waiting import STANDING_PRICE
from antfleet.colony.timetable import Evaluator
from antfleet.planning.dispatch.anticipation import Outlook
from antfleet.planning.dispatch.company import Company
from antfleet.planning.problem.fleet_problem import FleetProblem

# Trips never fill a day exactly, so waiting also needs this share of all the work as slack.
SPARE_SHARE = 0.6


def can_afford_to_wait(problem: Problem, routes: Sequence[Sequence[Leg]], outlook: Outlook) -> bool:
    """Whether the fleet's slack covers the work still expected, with some to spare."""
    slack = work = 0.0
    for vehicle, legs in zip(problem.vehicles, routes, strict=True):
        busy = sum(
            _seconds(leg) + problem.reload * (leg.to == DEPOT) for leg in legs if leg.to != BREAK
        )
        work += busy
        if vehicle.max_trips != 0:
            end = min(vehicle.shift_end, vehicle.work_until) - outlook.margin - outlook.interval
            slack += max(0.0, min(end - vehicle.ready, vehicle.max_work) - busy)
    stops = sum(leg.to >= 0 for legs in routes for leg in legs)
    expected_work = outlook.orders * work / max(stops, 1)
    return slack >= expected_work + SPARE_SHARE * (work + expected_work)


class Holding:
    """Times a problem's tours. `stood` is how long each vehicle has waited since its last stop."""

    def __init__(
        self, known: FleetProblem, evaluator: Evaluator, outlook: Outlook, stood: Sequence[float]
    ) -> None:
        self._problem = problem = known.problem
        self._outlook, self._stood = outlook, stood
        self._evaluator, self._company = evaluator, Company(known, outlook)
        self._standing_price = STANDING_PRICE * known.prices.driving
        # An order that could join a trip on the road, but finds no time left in it, needs another
        # vehicle to come all the way out. So such stops keep the time of that drive as well.
        drives = measure(problem.space, len(problem.orders), np.arange(len(problem.orders)))[1]
        may_be_joined = [order.loading == Loading.ANY_TRIP for order in problem.orders]
        self._margins = outlook.margin + drives * may_be_joined

    def legs(self, tours: Sequence[Tour], leaving: Container[int] = ()) -> list[list[Leg]]:
        """A trip that is mostly of `leaving` orders does not wait for company."""
        evaluator, outlook, waits = self._evaluator, self._outlook, []
        latest = iter(
            evaluator.latest_leaves(tours, self._margins, outlook.margin, outlook.stretch)
        )
        for index, tour in enumerate(evaluator.time(tours)):
            drives = _without_breaks(tour.legs)
            wanted = self._wanted(self._problem.vehicles[index], _trips_of(drives), leaving)
            bounds = map(min, wanted, self._within_max_hold(drives), [next(latest) for _ in drives])
            waits.append([*self._waits(index, drives, [*bounds])])
        held = evaluator.hold(tours, waits)
        # Each wait is safe by itself. Where a break forbids them all together, the last give way.
        for kept in (1, 0):
            if not all(tour.is_legal for tour in held):
                pairs = zip(waits, held, strict=True)
                waits = [w if t.is_legal else w[:kept] + [0.0] * len(w[kept:]) for w, t in pairs]
                held = evaluator.hold(tours, waits)
        return [tour.legs for tour in held]

    def _wanted(
        self, vehicle: Vehicle, trips: Sequence[Sequence[Leg]], leaving: Container[int]
    ) -> Iterator[float]:
        """Yields the time until which each leg would gain by waiting."""
        for number, trip in enumerate(trips):
            wage = vehicle.costs.work if number or vehicle.under_way else 0.0
            if vehicle.under_way and not number:
                until = self._company.on_the_road(vehicle, trip, wage)
            elif trip[0].to == DEPOT and trips[number + 1 :]:
                # A vehicle from home comes to the depot just in time to load.
                until = self._departure(vehicle, trips[number + 1], wage, leaving)
                until -= _seconds(trip[0]) + self._problem.reload
            else:
                until = self._departure(vehicle, trip, wage, leaving)
            # A driver is paid from first leaving, which the evaluation has put as late as is cheap.
            yield (
                max(until, trip[0].leave - self._outlook.margin)
                if vehicle.costs.work > wage
                else until
            )
            for step in range(1, len(trip)):
                yield self._company.on_the_road(vehicle, trip[step:], vehicle.costs.work)

    def _departure(
        self, vehicle: Vehicle, trip: Sequence[Leg], wage: float, leaving: Container[int]
    ) -> float:
        orders, outlook = [leg.to for leg in trip if leg.to >= 0], self._outlook
        is_leaving = 2 * sum(order in leaving for order in orders) >= len(orders)
        until = 0.0 if is_leaving else self._company.worth_until(vehicle, trip, wage)
        price = self._company.delay_price(trip)
        standing_price = 0.0 if outlook.fills_on_the_road else self._standing_price
        if outlook.most_standing == inf or price > standing_price:
            return until
        # Waiting here for a later stop's time window beats a long wait on the road.
        in_time_for_all = trip[-1].finish - sum(map(_seconds, trip))
        return max(until, in_time_for_all - (outlook.most_standing if price else outlook.margin))

    def _within_max_hold(self, drives: Sequence[Leg]) -> list[float]:
        """No leg waits once an order of its own trip or of a later one has waited long enough."""
        bounds, leave_by, for_later_trips = [], inf, inf
        for leg in reversed(drives):
            if leg.to >= 0:
                leave_by = min(leave_by, self._problem.orders[leg.to].leave_by)
            elif leg.to == DEPOT:
                for_later_trips = min(for_later_trips, leave_by) - self._problem.reload
            for_later_trips -= _seconds(leg)
            bounds.append(min(leave_by, for_later_trips))
        return bounds[::-1]

    def _waits(self, index: int, drives: Sequence[Leg], bounds: Sequence[float]) -> Iterator[float]:
        """Nothing is learnt between two plans, so a leg waits for a plan or not at all."""
        vehicle, outlook = self._problem.vehicles[index], self._outlook
        free, is_on_the_road = vehicle.ready - self._stood[index], bool(vehicle.under_way)
        longest_delay = inf
        for leg, until in zip(drives, bounds, strict=True):
            stands_until = free + outlook.most_standing if is_on_the_road else inf
            until = min(until, stands_until, leg.leave + longest_delay)
            yield (until := (max(0.0, until) + 1e-6) // outlook.interval * outlook.interval)
            leave = max(free, until, leg.leave)
            if leg is drives[0]:
                longest_delay = vehicle.max_work - outlook.margin - (drives[-1].finish - leave)
            free, is_on_the_road = leave + _seconds(leg), leg.to >= 0


def _seconds(leg: Leg) -> float:
    return leg.finish - leg.leave


def _trips_of(legs: Sequence[Leg]) -> list[Sequence[Leg]]:
    """Each ends with its return, if it has one."""
    ends = [index + 1 for index, leg in enumerate(legs[:-1]) if leg.to in (DEPOT, FINISH)]
    return [legs[start:end] for start, end in pairwise([0, *ends, len(legs)]) if start < end]


def _without_breaks(legs: Sequence[Leg]) -> list[Leg]:
    """The driving before a break counts for the leg that follows it."""
    drives, driven = [], 0.0
    for leg in legs:
        if leg.to != BREAK:
            drives.append(leg._replace(leave=leg.leave - driven) if driven else leg)
        driven = driven + leg.arrive - leg.leave if leg.to == BREAK else 0.0
    return drives
