"""Tours as legs with their times, when every vehicle goes as early as it usefully can."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import inf
from typing import NamedTuple

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import DEPOT, Order, Problem, Tour, Vehicle


class Leg(NamedTuple):
    to: int  # an order, or DEPOT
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


def service_start(order: Order, arrival: float) -> float:
    """When service can begin; infinite once the last window has closed."""
    if not order.windows:
        return arrival
    starts = (max(arrival, start) for start, end in order.windows if arrival <= end + 2 * TOLERANCE)
    return min(starts, default=inf)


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
    free, at_depot = vehicle.ready, vehicle.under_way is None
    for index, (stop, (length, duration)) in enumerate(zip(stops, travel, strict=False)):
        free = max(free, not_before[index])
        if stop == DEPOT:
            legs.append(Leg(DEPOT, free, free + duration, free + duration, length))
            free, at_depot = free + duration + problem.reload, True
            continue
        if at_depot:
            trip = takewhile(lambda order: order != DEPOT, stops[index:])
            free, at_depot = max(free, *(problem.orders[order].release for order in trip)), False
        # Waiting before the leg rather than after it commits the vehicle later, at no cost.
        start = service_start(problem.orders[stop], free + duration)
        leave = max(free, start - duration)
        free = start + problem.orders[stop].service
        legs.append(Leg(stop, leave, start, free, length))
    return legs
