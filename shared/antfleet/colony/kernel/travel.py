"""A vehicle's travel between two places. All times on the road are worked out here."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import Records, as_int64, entry_point, inlined
from antfleet.colony.kernel.network import distance, duration
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.problem import NOWHERE


class Way(NamedTuple):
    length: float
    drive: float


@inlined
def way_between(problem: PackedProblem, driver: Records, origin: int, to: int) -> Way:
    if (origin | to) == NOWHERE:  # That number has every bit set.
        return Way(0.0, 0.0)
    row = origin + driver.first_row
    length = distance(problem.network, row, to)
    return Way(length, duration(problem.network, row, to, length) * driver.pace)


@inlined
def arrival_after(way: Way | Records, leave: float) -> float:
    return float(leave + way.drive)


@inlined
def leave_for(way: Way | Records, arrival: float) -> float:
    """The inverse of `arrival_after`."""
    return float(arrival - way.drive)


@inlined
def travel_cost(problem: PackedProblem, driver: Records, origin: int, to: int) -> float:
    if (origin | to) == NOWHERE:
        return 0.0
    row = origin + driver.first_row
    length = distance(problem.network, row, to)
    cost = driver.distance_cost * length
    if problem.has.driving_costs:
        cost += driver.driving_cost * duration(problem.network, row, to, length) * driver.pace
    return float(cost)


@inlined
def is_symmetric(problem: PackedProblem) -> bool:
    return problem.network.symmetric and not problem.has.driving_costs


@inlined
def cost_to(problem: PackedProblem, driver: Records, origin: int, order: int) -> float:
    """The same as `travel_cost`, from the order's own row where that will do, as it is cached."""
    row, to = (order, origin) if is_symmetric(problem) else (origin, order)
    return travel_cost(problem, driver, row, to)


@inlined
def cost_from_depot(problem: PackedProblem, driver: Records, order: int) -> float:
    """Of driving there, by way of its origin if it has one."""
    origin, depot = as_int64(problem.orders[order].origin), as_int64(driver.depot)
    if origin == NONE:
        return travel_cost(problem, driver, depot, order)
    return travel_cost(problem, driver, depot, origin) + travel_cost(problem, driver, origin, order)


@entry_point
def note_least_trip_costs(
    problem: PackedProblem, vehicles: NDArray[np.int64], is_only_trip: bool
) -> None:
    """Notes the least that a trip for each order alone can add to any of these vehicles' routes."""
    for order in range(len(problem.orders)):
        least = inf
        for vehicle in vehicles:
            driver = problem.vehicles[vehicle]
            depot, end = as_int64(driver.depot), as_int64(driver.end)
            cost = cost_from_depot(problem, driver, order) + travel_cost(
                problem, driver, order, end
            )
            cost += driver.fixed_cost * is_only_trip
            least = min(least, cost - travel_cost(problem, driver, depot, end))
        problem.orders[order].least_trip_cost = least
