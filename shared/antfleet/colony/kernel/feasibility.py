"""What a route must obey, and what its finish costs."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import Records, inlined
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import AT_DEPOT, Routes, carry_back_price, is_loading, vehicle_of


@inlined
def may_load(problem: PackedProblem, order: int, vehicle: int) -> bool:
    """Whether a trip that the vehicle has yet to load may carry the order."""
    is_qualified = problem.qualified[problem.orders[order].needs, vehicle]
    return bool(is_qualified and carry_back_price(problem, order, True) < inf)


@inlined
def may_join_under_way(problem: PackedProblem, order: int, vehicle: int) -> bool:
    details, driver = problem.orders[order], problem.vehicles[vehicle]
    return bool(
        driver.starts_away
        and problem.qualified[details.needs, vehicle]
        and details.loading != AT_DEPOT
        and details.release <= driver.ready
    )


@inlined
def trip_accepts(problem: PackedProblem, routes: Routes, order: int, trip: int) -> bool:
    """The checks that hold for every position of a trip."""
    for dimension in range(routes.room.shape[1]):
        if problem.delivery[order, dimension] > routes.room[trip, dimension] + TOLERANCE:
            return False
    return may_carry(problem, routes, order, trip)


@inlined
def may_carry(problem: PackedProblem, routes: Routes, order: int, trip: int) -> bool:
    if not is_loading(problem, trip):
        return may_join_under_way(problem, order, vehicle_of(routes, trip))
    return not problem.has.restrictions or may_load(problem, order, vehicle_of(routes, trip))


@inlined
def new_trip_accepts(problem: PackedProblem, routes: Routes, order: int, vehicle: int) -> bool:
    if routes.of_vehicle[vehicle].trips >= problem.vehicles[vehicle].max_trips:
        return False
    for dimension in range(routes.room.shape[1]):
        amount = max(problem.delivery[order, dimension], problem.pickup[order, dimension])
        if amount > problem.capacity[vehicle, dimension] + TOLERANCE:
            return False
    return may_load(problem, order, vehicle)


@inlined
def load_fits(problem: PackedProblem, routes: Routes, order: int, after: int, trip: int) -> bool:
    """Whether a trip with pickups has room for the order at this position."""
    for dimension in range(routes.room.shape[1]):
        delivery, pickup = problem.delivery[order, dimension], problem.pickup[order, dimension]
        if not is_loading(problem, trip):
            # The delivery is aboard in any case, so it only frees room.
            pickup -= delivery
        elif delivery > routes.spare_before[after, dimension] + TOLERANCE:
            return False
        if pickup > max(routes.spare_after[after, dimension], 0.0) + TOLERANCE:
            return False
    return True


@inlined
def service_start(problem: PackedProblem, order: int, arrival: float) -> float:
    """When service can begin; infinite once the last window has closed."""
    details = problem.orders[np.uint32(order)]
    start = max(arrival, details.opens)
    for gap in range(details.first_gap, details.end_gap if len(problem.gaps) else 0):
        if problem.gaps[gap, 0] + TOLERANCE < start < problem.gaps[gap, 1]:
            start = problem.gaps[gap, 1]
    return float(start) if start <= details.closes + TOLERANCE else inf


@inlined
def latest_service_start(problem: PackedProblem, order: int, deadline: float) -> float:
    details = problem.orders[np.uint32(order)]
    start = min(deadline, details.closes)
    for gap in range(details.first_gap, details.end_gap if len(problem.gaps) else 0):
        if problem.gaps[gap, 0] < start < problem.gaps[gap, 1] - TOLERANCE:
            start = problem.gaps[gap, 0]
    return float(start)


@inlined
def overtime(driver: Records, finish: float, order_count: int) -> float:
    if order_count == 0 and not driver.under_way:
        return 0.0
    return float(max(0.0, finish - driver.shift_end))


@inlined
def haste_cost(problem: PackedProblem, driver: Records, finish: float) -> float:
    return float(problem.haste_price * max(0.0, finish - driver.preferred_end))


@inlined
def plan_cost(problem: PackedProblem, routes: Routes) -> float:
    cost = routes.totals[0].cost
    for vehicle in range(len(problem.vehicles) if problem.haste_price else 0):
        cost += haste_cost(problem, problem.vehicles[vehicle], routes.of_vehicle[vehicle].finish)
    return float(cost)


@inlined
def max_overtime(problem: PackedProblem, routes: Routes) -> float:
    most = 0.0
    for vehicle in range(len(problem.vehicles)):
        route = routes.of_vehicle[vehicle]
        most = max(most, overtime(problem.vehicles[vehicle], route.finish, route.orders))
    return most
