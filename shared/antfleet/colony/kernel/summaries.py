"""The summaries of each route's times and loads, which check an insertion in constant time.

A node's summary covers the route up to it and from it on. Together they give a route's earliest
finish and latest start, and so its shortest duration.
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import compiled, inlined
from antfleet.colony.kernel.feasibility import (
    latest_service_start,
    service_start,
)
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    is_order,
    next_of,
    previous_of,
    start_of,
    start_time,
)
from antfleet.colony.kernel.timing_costs import price_timing


@inlined
def refresh_route(problem: PackedProblem, routes: Routes, vehicle: int) -> bool:
    """Brings a route's summaries up to date, and tells whether it is legal."""
    start = start_of(problem, vehicle)
    routes.times[start].depart = start_time(problem, vehicle)
    end = end_of(problem, vehicle)
    routes.times[end].latest = problem.vehicles[vehicle].latest_return
    return refresh_between(problem, routes, vehicle, start, end)


@inlined
def refresh_between(
    problem: PackedProblem, routes: Routes, vehicle: int, first: int, last: int
) -> bool:
    """Does the same for a route that has changed only between two of its nodes.

    The constant-time checks are exact for single windows on a metric network. This has the last
    word, since with gaps between windows, or a matrix with shortcuts, they can be too kind.
    """
    route, legal = routes.of_vehicle[vehicle], True
    if problem.has.windows:
        _summarise_forwards(problem, routes, vehicle, first)
        _summarise_backwards(problem, routes, vehicle, last)
        if problem.has.priced_waiting or problem.next_plan > -inf:
            price_timing(problem, routes, vehicle)
    if problem.has.pickups:
        legal = _summarise_loads(problem, routes, vehicle)
    # A vehicle with nothing to do is legal however late it gets home.
    on_time = route.finish <= problem.vehicles[vehicle].latest_return + TOLERANCE
    route.legal = route.orders == 0 or (legal and on_time and route.finish < inf)
    return bool(route.legal)


@inlined
def _summarise_forwards(problem: PackedProblem, routes: Routes, vehicle: int, node: int) -> None:
    end, times = end_of(problem, vehicle), routes.times[np.uint32(node)]
    clock, elapsed = times.depart, times.elapsed
    while node != end:
        drive, node = routes.nodes[np.uint32(node)].drive, next_of(routes, node)
        clock += drive
        if is_order(problem, node):
            service = problem.orders[np.uint32(node)].service
            clock = service_start(problem, node, clock) + service
            elapsed += drive + service
        elif node != end:
            clock = max(clock + problem.reload, _trip_release(problem, routes, node))
            elapsed = 0.0
        times = routes.times[np.uint32(node)]
        times.depart, times.elapsed = clock, elapsed
    routes.of_vehicle[vehicle].finish = clock


@inlined
def _summarise_backwards(problem: PackedProblem, routes: Routes, vehicle: int, node: int) -> None:
    start, times = start_of(problem, vehicle), routes.times[np.uint32(node)]
    latest, remaining = times.latest, times.remaining
    node = previous_of(routes, node)
    while node != start:
        onward = routes.nodes[np.uint32(node)].drive
        if is_order(problem, node):
            onward += problem.orders[np.uint32(node)].service
            latest = latest_service_start(problem, node, latest - onward)
        else:
            onward += problem.reload
            latest -= onward
        remaining += onward
        times = routes.times[np.uint32(node)]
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
