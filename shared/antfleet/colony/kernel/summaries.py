"""The summaries of each route's times and loads, which check an insertion in constant time.

A node's summary covers the route up to it and from it on. Together they give a route's earliest
finish and latest start, and so its shortest duration.
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.assessment import assess, lateness_cost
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
    site_of,
    start_of,
    start_time,
)
from antfleet.colony.kernel.timing_costs import price_timing
from antfleet.colony.problem import DEPOT, NOWHERE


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
    if problem.has.rules:
        return _refresh_under_rules(problem, routes, vehicle)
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


@compiled
def _refresh_under_rules(problem: PackedProblem, routes: Routes, vehicle: int) -> bool:
    """The summaries know nothing of breaks or setups, so they bound the times from outside."""
    route, totals, sheet = routes.of_vehicle[vehicle], routes.totals[0], routes.worksheet
    start, end = start_of(problem, vehicle), end_of(problem, vehicle)
    size, node = 0, next_of(routes, start)
    while node != end:
        sheet.tour[size] = node if is_order(problem, node) else DEPOT
        size, node = size + 1, next_of(routes, node)
    found = assess(problem, sheet, vehicle, size)

    node = start
    for index in range(size + 1):
        links, step = routes.nodes[node], sheet.steps[index]
        totals.cost += step.cost - links.leg
        links.leg, links.drive, node = step.cost, step.drive, next_of(routes, node)
        if not is_order(problem, node) and site_of(problem, vehicle, node) != NOWHERE:
            routes.nodes[node].place = site_of(problem, vehicle, node)
    rule_cost = found.other_cost + lateness_cost(problem, found.lateness)
    totals.cost += rule_cost - route.rule_cost
    totals.lateness += found.lateness - route.lateness
    route.rule_cost, route.travel_cost, route.lateness = (
        rule_cost,
        found.travel_cost,
        found.lateness,
    )

    if problem.has.windows:
        _summarise_forwards(problem, routes, vehicle, start)
        _summarise_backwards(problem, routes, vehicle, end)
        if problem.has.priced_waiting:
            price_timing(problem, routes, vehicle)
    fits = not problem.has.pickups or _summarise_loads(problem, routes, vehicle)
    route.finish, route.legal = found.finish, route.orders == 0 or (fits and found.is_legal)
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
            # A vehicle that is overloaded as it goes on may still make stops that add no load.
            if is_order(problem, node):
                freed = problem.delivery[node, dimension] - problem.pickup[node, dimension]
                spare += freed
                legal &= max(spare, freed) >= -TOLERANCE
            elif is_loading(problem, node):
                spare, least = routes.room[node, dimension], inf
                legal &= spare >= -TOLERANCE
            least = min(least, spare)
            routes.spare_before[node, dimension] = least
            routes.spare[node, dimension] = routes.spare_after[node, dimension] = spare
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
