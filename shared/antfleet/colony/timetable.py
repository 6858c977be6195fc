"""Tours as legs with their times, when every vehicle goes as early as it usefully can."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.network import measure
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.timing import LEG, write_legs
from antfleet.colony.kernel.worksheet import allocate_worksheet
from antfleet.colony.problem import DEPOT, Order, Problem, Tour, Vehicle


class Leg(NamedTuple):
    to: int  # an order, DEPOT, BREAK or FINISH
    leave: float
    arrive: float
    finish: float  # when service ends
    distance: float


def timetable(
    problem: Problem, tours: Sequence[Tour], not_before: Sequence[Sequence[float]] | None = None
) -> list[list[Leg]]:
    """`not_before` holds back the legs: it has a time for each that this returns without it."""
    depot = len(problem.orders)
    stops = [_stops(vehicle, tour) for vehicle, tour in zip(problem.vehicles, tours, strict=True)]
    origins, destinations = [], []
    for vehicle, route in zip(problem.vehicles, stops, strict=True):
        places = [vehicle.under_way.place if vehicle.under_way else depot]
        places += [depot if stop == DEPOT else stop for stop in route]
        origins += places[:-1]
        destinations += places[1:]
    lengths, durations = measure(problem.space, origins, destinations)
    travel = zip(lengths.tolist(), durations.tolist(), strict=True)
    not_before = not_before or [[-inf] * len(route) for route in stops]
    return [
        _drive(problem, vehicle, route, times, travel)
        for vehicle, route, times in zip(problem.vehicles, stops, not_before, strict=True)
    ]


class TimedTour(NamedTuple):
    legs: list[Leg]  # none if it misses a time window
    cost: float
    lateness: float
    is_legal: bool  # leaving aside its load and its skills


class TourTimer:
    """Times the tours of a problem with further rules, just as the search does.

    A break is a leg of no length, whose time before `arrive` is driving towards the next stop.
    Breaks that are left for after a route's end have no leg.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._packed = problem, pack(problem, 1, under_rules=True)
        self._sheet = allocate_worksheet(self._packed)
        self._legs = np.zeros(len(self._sheet.tour) + self._sheet.progress.shape[1], LEG)

    def time(self, vehicle: int, tour: Tour, leave: float | None = None) -> TimedTour:
        """The tour begins at `leave`, or else as late as costs nothing."""
        ready = self._problem.vehicles[vehicle].ready
        self._packed.vehicles["ready"][vehicle] = ready if leave is None else max(ready, leave)
        self._sheet.tour[: len(tour)] = tour
        count, cost, lateness, is_legal = write_legs(
            self._packed, self._sheet, vehicle, len(tour), leave is not None, self._legs
        )
        return TimedTour(
            [Leg(*leg) for leg in self._legs[:count].tolist()], cost, lateness, is_legal
        )


def service_start(order: Order, arrival: float) -> float:
    """When service can begin; infinite once the last window has closed."""
    earliest = inf if order.windows else arrival
    for start, end in order.windows:
        if arrival <= end + 2 * TOLERANCE and start < earliest:
            earliest = start
    return arrival if earliest < arrival else earliest


def _stops(vehicle: Vehicle, tour: Tour) -> list[int]:
    """Where the vehicle drives to, which leaves out the first loading of one that is parked."""
    if vehicle.under_way:
        return [*tour, DEPOT]
    return [*tour[1:], DEPOT] if tour else []


def _drive(
    problem: Problem,
    vehicle: Vehicle,
    stops: list[int],
    not_before: Sequence[float],
    travel: Iterator[tuple[float, float]],
) -> list[Leg]:
    legs: list[Leg] = []
    free, at_depot, orders = vehicle.ready, vehicle.under_way is None, problem.orders
    for index, (stop, (length, duration)) in enumerate(zip(stops, travel, strict=False)):
        if not_before[index] > free:
            free = not_before[index]
        if stop == DEPOT:
            legs.append(Leg(DEPOT, free, free + duration, free + duration, length))
            free, at_depot = free + duration + problem.reload, True
            continue
        if at_depot:
            trip = stops[index : stops.index(DEPOT, index)]
            free, at_depot = max(free, *[orders[order].release for order in trip]), False
        # Waiting before the leg rather than after it commits the vehicle later, at no cost.
        start = service_start(orders[stop], free + duration)
        leave = max(free, start - duration)
        free = start + orders[stop].service
        legs.append(Leg(stop, leave, start, free, length))
    return legs
