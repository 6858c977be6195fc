"""What a route must obey, and the summaries that check an insertion in constant time."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import Records, compiled, inlined
from antfleet.colony.kernel.network import duration
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    is_order,
    next_of,
    place_of,
    previous_of,
    start_of,
    start_time,
    vehicle_of,
)
from antfleet.colony.problem import Loading

AT_DEPOT, ABOARD = int(Loading.AT_DEPOT), int(Loading.ABOARD)


@inlined
def may_load(problem: PackedProblem, order: int, vehicle: int) -> bool:
    """Whether a trip that the vehicle has yet to load may carry the order."""
    details = problem.orders[order]
    return bool(problem.qualified[details.needs, vehicle] and details.loading != ABOARD)


@inlined
def may_join_under_way(problem: PackedProblem, order: int, vehicle: int) -> bool:
    details, driver = problem.orders[order], problem.vehicles[vehicle]
    return bool(
        driver.under_way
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
    for gap in range(details.first_gap, details.end_gap):
        if problem.gaps[gap, 0] + TOLERANCE < start < problem.gaps[gap, 1]:
            start = problem.gaps[gap, 1]
    return float(start) if start <= details.closes + TOLERANCE else inf


@inlined
def latest_service_start(problem: PackedProblem, order: int, deadline: float) -> float:
    details = problem.orders[np.uint32(order)]
    start = min(deadline, details.closes)
    for gap in range(details.first_gap, details.end_gap):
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


@inlined
def refresh_route(problem: PackedProblem, routes: Routes, vehicle: int) -> bool:
    """Bring a route's summaries up to date, and tell whether it is legal.

    The constant-time checks are exact for single windows on a metric network. This has the last
    word, since with gaps between windows, or a matrix with shortcuts, they can be too kind.
    """
    route, legal = routes.of_vehicle[vehicle], True
    if problem.has.windows:
        _summarise_times(problem, routes, vehicle)
    if problem.has.pickups:
        legal = _summarise_loads(problem, routes, vehicle)
    # A vehicle with nothing to do is legal however late it gets home.
    on_time = route.finish <= problem.vehicles[vehicle].latest_return + TOLERANCE
    route.legal = route.orders == 0 or (legal and on_time and route.finish < inf)
    return bool(route.legal)


@inlined
def _summarise_times(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    node, end = start_of(problem, vehicle), end_of(problem, vehicle)
    clock, elapsed = start_time(problem, vehicle), 0.0
    while node != end:
        times, following = routes.times[np.uint32(node)], next_of(routes, node)
        leg = routes.nodes[np.uint32(node)].leg
        drive = duration(problem.network, place_of(routes, node), place_of(routes, following), leg)
        times.depart, times.elapsed, times.remaining = clock, elapsed, drive
        node, clock = following, clock + drive
        if is_order(problem, node):
            service = problem.orders[np.uint32(node)].service
            clock = service_start(problem, node, clock) + service
            elapsed += drive + service
        elif node != end:
            clock = max(clock + problem.reload, _trip_release(problem, routes, node))
            elapsed = 0.0
    routes.of_vehicle[vehicle].finish = clock

    latest, remaining = problem.vehicles[vehicle].latest_return, 0.0
    while node != start_of(problem, vehicle):
        times = routes.times[np.uint32(node)]
        if node != end:
            stay = (
                problem.orders[np.uint32(node)].service
                if is_order(problem, node)
                else problem.reload
            )
            latest -= stay + times.remaining  # the way out left the leg's duration there
            remaining += stay + times.remaining
            if is_order(problem, node):
                latest = latest_service_start(problem, node, latest)
        times.latest, times.remaining = latest, remaining
        node = previous_of(routes, node)


@inlined
def _trip_release(problem: PackedProblem, routes: Routes, head: int) -> float:
    release, node = -inf, next_of(routes, head)
    while problem.has.releases and is_order(problem, node):
        release = max(release, problem.orders[np.uint32(node)].release)
        node = next_of(routes, node)
    return release


@compiled
def _summarise_loads(problem: PackedProblem, routes: Routes, vehicle: int) -> bool:
    legal = True
    for dimension in range(routes.room.shape[1]):
        node, spare, least = start_of(problem, vehicle), problem.headroom[vehicle, dimension], inf
        while node != end_of(problem, vehicle):
            if is_order(problem, node):
                spare += problem.delivery[node, dimension] - problem.pickup[node, dimension]
            elif is_loading(problem, node):
                spare, least = routes.room[node, dimension], inf
            least = min(least, spare)
            routes.spare_before[node, dimension] = least
            routes.spare_after[node, dimension] = spare
            legal &= spare >= -TOLERANCE
            node = next_of(routes, node)
        while node != start_of(problem, vehicle):
            before = previous_of(routes, node)
            if is_order(problem, node):
                later = routes.spare_after[node, dimension]
                routes.spare_after[before, dimension] = min(
                    routes.spare_after[before, dimension], later
                )
            node = before
    return legal
