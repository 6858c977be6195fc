"""A plain-Python judge of tours, which shares none of the search's code."""

from math import asin, dist, floor, hypot, inf
from typing import NamedTuple

from antfleet.colony import DEPOT, Coordinates, Loading, Matrix, Order, Problem, Vehicle
from antfleet.colony.problem import ANY_VEHICLE, Tour

TOLERANCE = 1e-5


class IllegalPlanError(Exception):
    pass


class Verdict(NamedTuple):
    """Sorts as the objective does."""

    unserved_by_priority: tuple[int, ...]  # the highest first
    max_overtime: float
    distance: float


def judge(problem: Problem, tours: list[Tour]) -> Verdict:
    served = [stop for tour in tours for stop in tour if stop != DEPOT]
    _require(len(served) == len(set(served)), "an order is served twice")
    _require(not any(tours[len(problem.vehicles) :]), "too many vehicles are used")
    drives = [
        drive(problem, index, tour) for index, tour in enumerate(tours[: len(problem.vehicles)])
    ]
    left = [problem.orders[i].priority for i in set(range(len(problem.orders))) - set(served)]
    priorities = sorted({order.priority for order in problem.orders}, reverse=True)
    return Verdict(
        tuple(map(left.count, priorities)),
        round(max((overtime for _, overtime in drives), default=0.0), 5),
        sum(distance for distance, _ in drives),
    )


def drive(problem: Problem, index: int, tour: Tour) -> tuple[float, float]:
    """One vehicle's distance and overtime."""
    vehicle, depot = problem.vehicles[index], len(problem.orders)
    trips: list[list[int]] = [[]]
    for stop in tour:
        trips.append([]) if stop == DEPOT else trips[-1].append(stop)
    _require(vehicle.under_way or not trips[0], "a parked vehicle has a trip under way")
    _require(vehicle.max_trips is None or len(trips) - 1 <= vehicle.max_trips, "too many trips")
    place = vehicle.under_way.place if vehicle.under_way else depot
    distance, free, home = 0.0, vehicle.ready, -inf
    for number, trip in list(enumerate(trips))[0 if vehicle.under_way else 1 :]:
        orders = [problem.orders[stop] for stop in trip]
        _check_cargo(vehicle, index, orders, is_under_way=number == 0)
        is_carried_back = number and any(order.loading == Loading.ABOARD for order in orders)
        _require(not is_carried_back or problem.carry_back_price < inf, "a parcel is carried back")
        clock = max([free, *(order.release for order in orders)])
        _require(number or clock == free, "the trip under way has an order that is not released")
        for stop in [*trip, depot]:
            length, time = _travel(problem.space, place, stop)
            distance, clock, place = distance + length, clock + time, stop
            if stop != depot:
                clock = _start(problem.orders[stop], clock) + problem.orders[stop].service
        home, free = clock, clock + problem.reload
    overtime = max(0.0, home - vehicle.shift_end)
    _require(not tour or overtime <= vehicle.max_overtime + TOLERANCE, "illegal overtime")
    return distance, overtime


def _check_cargo(vehicle: Vehicle, index: int, orders: list[Order], *, is_under_way: bool) -> None:
    for order in orders:
        _require(order.skills <= vehicle.skills, "a skill is missing")
        _require(order.vehicle in (ANY_VEHICLE, index), "an order is on the wrong vehicle")
        _require(not (is_under_way and order.loading == Loading.AT_DEPOT), "a parcel is not aboard")
    for dimension, capacity in enumerate(vehicle.capacity):
        deliveries = [order.delivery[dimension] if order.delivery else 0 for order in orders]
        pickups = [order.pickup[dimension] if order.pickup else 0 for order in orders]
        load = sum(deliveries)
        if is_under_way and vehicle.under_way:
            _require(load <= vehicle.under_way.stock[dimension] + TOLERANCE, "out of stock")
            load = vehicle.under_way.load[dimension]
        for delivery, pickup in [(0, 0), *zip(deliveries, pickups, strict=True)]:
            load += pickup - delivery
            _require(load <= capacity + TOLERANCE, "overloaded")


def _start(order: Order, arrival: float) -> float:
    starts = [
        max(arrival, opens) for opens, closes in order.windows if arrival <= closes + TOLERANCE
    ]
    _require(starts or not order.windows, "late")
    return min(starts, default=arrival)


def _travel(space: Coordinates | Matrix, origin: int, destination: int) -> tuple[float, float]:
    if origin == destination:
        return 0.0, 0.0
    if isinstance(space, Matrix):
        return space.distance[origin, destination], space.duration[origin, destination]
    length = dist(space.points[origin], space.points[destination])
    if space.points.shape[1] == 3:
        diameter = 2 * hypot(*space.points[0])
        length = diameter * asin(length / diameter)
    length *= space.detour_factor
    if space.rounding == "nearest":
        length = floor(length + 0.5)
    elif space.rounding == "dimacs":
        length = floor(length * 10 + 1e-9) / 10
    return length, length * space.time_per_distance


def _require(holds: object, cause: str) -> None:
    if not holds:
        raise IllegalPlanError(cause)
