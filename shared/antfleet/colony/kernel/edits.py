"""The only ways in which routes change. Each edit is journalled until it is kept or undone."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Ints
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, inlined
from antfleet.colony.kernel.evaluation import evaluate_route
from antfleet.colony.kernel.objective import price_on_trip
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    add_waiting,
    drop_waiting,
    end_of,
    is_loading,
    is_order,
    next_of,
    place_of,
    previous_of,
    start_of,
    times_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.rules.stays import stay_at
from antfleet.colony.kernel.travel import Way, travel_cost, way_between


@compiled
def clear(problem: PackedProblem, routes: Routes, scope: Ints) -> None:
    """Empty every route, and leave the orders in `scope` waiting."""
    totals = routes.totals[0]
    totals.cost = totals.waiting = totals.spare_loadings = totals.changes = totals.touched = 0
    totals.fragmentation = totals.lateness = 0.0
    routes.waiting_slot[:] = NONE
    routes.waiting_by_rank[:] = 0
    for node in range(len(routes.nodes) - 1, -1, -1):
        links, times = routes.nodes[node], routes.times[node]
        links.place, links.trip = node, NONE if is_order(problem, node) else node
        links.leg = times.length = times.drive = times.stay = 0.0
        routes.trips[node].size, routes.stretches[node].next = 0, NONE
        routes.pauses[node].not_before = -inf
        if is_loading(problem, node):
            routes.spare_loadings[totals.spare_loadings] = node
            totals.spare_loadings += 1
    for order in scope:
        add_waiting(problem, routes, as_int64(order))
    for vehicle in range(len(problem.vehicles)):
        _empty_route(problem, routes, vehicle)
        evaluate_route(problem, routes, vehicle)


@inlined
def _empty_route(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    start, end = start_of(problem, vehicle), end_of(problem, vehicle)
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    routes.nodes[start].place, routes.nodes[end].place = driver.start, driver.end
    routes.trips[start].vehicle = routes.trips[end].vehicle = vehicle
    routes.times[start].start = routes.times[start].depart = driver.ready
    routes.times[end].latest = min(driver.latest_return, driver.work_until)
    for dimension in range(routes.room.shape[1]):
        routes.room[start, dimension] = problem.stock[vehicle, dimension]
    route.orders = route.trips = 0
    route.length = route.driving = route.service = route.busy = 0.0
    route.other_cost = route.lateness = 0.0
    route.touched, route.unsaved = False, True
    _connect(problem, routes, vehicle, start, end)


@inlined
def insert(problem: PackedProblem, routes: Routes, node: int, after: int) -> None:
    _note(routes, node, NONE, vehicle_of(routes, trip_of(routes, after)))
    _link(problem, routes, node, after)


@inlined
def open_trip(problem: PackedProblem, routes: Routes, after: int) -> int:
    """Begin an empty trip after the last node of another, and return its head."""
    head = as_int64(routes.spare_loadings[routes.totals[0].spare_loadings - 1])
    insert(problem, routes, head, after)
    return head


@inlined
def remove(problem: PackedProblem, routes: Routes, order: int) -> None:
    """Take an order out, and with it a trip that it leaves empty."""
    trip = trip_of(routes, order)
    detach(problem, routes, order)
    close_if_empty(problem, routes, trip)


@inlined
def detach(problem: PackedProblem, routes: Routes, node: int) -> None:
    _note(routes, node, previous_of(routes, node), vehicle_of(routes, trip_of(routes, node)))
    _unlink(problem, routes, node)


@inlined
def close_if_empty(problem: PackedProblem, routes: Routes, trip: int) -> None:
    if routes.trips[trip].size == 0 and is_loading(problem, trip):
        detach(problem, routes, trip)


@compiled
def evaluate_touched(problem: PackedProblem, routes: Routes) -> bool:
    """Evaluate the edited routes, and tell whether they are all legal."""
    legal = True
    for slot in range(routes.totals[0].touched):
        legal &= evaluate_route(problem, routes, as_int64(routes.touched[slot]))
    return legal


@inlined
def keep(routes: Routes) -> None:
    for slot in range(routes.totals[0].touched):
        routes.of_vehicle[routes.touched[slot]].unsaved = True
    _close_journal(routes)


@compiled
def undo(problem: PackedProblem, routes: Routes) -> None:
    roll_back(problem, routes, 0)
    evaluate_touched(problem, routes)
    _close_journal(routes)


@inlined
def roll_back(problem: PackedProblem, routes: Routes, changes: int) -> None:
    """Undo all but the journal's first so many changes. The routes must then be evaluated."""
    for entry in range(routes.totals[0].changes - 1, changes - 1, -1):
        node, was_after = routes.journal[entry].node, routes.journal[entry].was_after
        if was_after == NONE:
            _unlink(problem, routes, as_int64(node))
        else:
            _link(problem, routes, as_int64(node), as_int64(was_after))
    routes.totals[0].changes = changes


@inlined
def _close_journal(routes: Routes) -> None:
    totals = routes.totals[0]
    for slot in range(totals.touched):
        routes.of_vehicle[routes.touched[slot]].touched = False
    totals.changes = totals.touched = 0


@inlined
def _note(routes: Routes, node: int, was_after: int, vehicle: int) -> None:
    totals, route = routes.totals[0], routes.of_vehicle[vehicle]
    change = routes.journal[totals.changes]
    change.node, change.was_after = node, was_after
    totals.changes += 1
    if not route.touched:
        route.touched, route.finish_before, route.orders_before = True, route.finish, route.orders
        routes.touched[totals.touched] = vehicle
        totals.touched += 1


@compiled
def _link(problem: PackedProblem, routes: Routes, node: int, after: int) -> None:
    following, trip = next_of(routes, after), trip_of(routes, after)
    vehicle = vehicle_of(routes, trip)
    if is_order(problem, node):
        routes.nodes[np.uint32(node)].trip = trip
        drop_waiting(problem, routes, node)
    else:
        routes.nodes[node].place = problem.vehicles[vehicle].depot
        routes.trips[node].vehicle = vehicle
        routes.totals[0].spare_loadings -= 1
        for dimension in range(routes.room.shape[1]):
            routes.room[node, dimension] = problem.capacity[vehicle, dimension]
    _connect(problem, routes, vehicle, after, node)
    _connect(problem, routes, vehicle, node, following)
    _count(problem, routes, vehicle, node, 1)


@compiled
def _unlink(problem: PackedProblem, routes: Routes, node: int) -> None:
    vehicle, links = vehicle_of(routes, trip_of(routes, node)), routes.nodes[np.uint32(node)]
    _connect(problem, routes, vehicle, previous_of(routes, node), next_of(routes, node))
    _count(problem, routes, vehicle, node, -1)
    routes.totals[0].cost -= links.leg
    links.leg = 0.0
    if problem.has.sums:
        _sum_up(problem, routes, routes.of_vehicle[vehicle], node, Way(0.0, 0.0), node, 0.0)
    if is_order(problem, node):
        links.trip = NONE
        add_waiting(problem, routes, node)
    else:
        routes.spare_loadings[routes.totals[0].spare_loadings] = node
        routes.totals[0].spare_loadings += 1


@inlined
def _connect(
    problem: PackedProblem, routes: Routes, vehicle: int, node: int, following: int
) -> None:
    driver, links = problem.vehicles[np.uint32(vehicle)], routes.nodes[np.uint32(node)]
    links.next, routes.nodes[np.uint32(following)].previous = following, node
    origin, to = place_of(routes, node), place_of(routes, following)
    is_empty = node == start_of(problem, vehicle) and following == end_of(problem, vehicle)
    if is_empty and not driver.under_way:
        to = origin
    cost = travel_cost(problem, driver, origin, to)
    routes.totals[0].cost += cost - links.leg
    links.leg = cost
    if problem.has.sums:
        way = way_between(problem, driver, origin, to)
        stay = stay_at(problem, driver, following, node, way)
        _sum_up(problem, routes, routes.of_vehicle[np.uint32(vehicle)], node, way, following, stay)


@inlined
def _sum_up(
    problem: PackedProblem,
    routes: Routes,
    route: Records,
    node: int,
    way: Way,
    stop: int,
    stay: float,
) -> None:
    """Changes the way on from a node and the stay at a stop, and with them the route's sums."""
    leg, visit = times_of(routes, node), times_of(routes, stop)
    route.length += way.length - leg.length
    route.driving += way.drive - leg.drive
    route.service += (stay - visit.stay) * is_order(problem, stop)
    route.busy += way.drive - leg.drive + stay - visit.stay
    leg.length, leg.drive, visit.stay = way.length, way.drive, stay


@inlined
def _count(problem: PackedProblem, routes: Routes, vehicle: int, node: int, sign: int) -> None:
    """Adds a node to its trip's and its route's counts or, with a sign of -1, takes it away."""
    route, totals = routes.of_vehicle[np.uint32(vehicle)], routes.totals[0]
    if not is_order(problem, node):
        route.trips += sign
        return
    trip = np.uint32(trip_of(routes, node))
    is_new_load = is_loading(problem, trip_of(routes, node))
    totals.cost += sign * price_on_trip(problem, node, vehicle, is_new_load)
    route.orders += sign
    if problem.has.windows:
        smaller_size = np.uint32(routes.trips[trip].size + min(sign, 0))
        totals.fragmentation += sign * routes.fragmentation_step[smaller_size]
    routes.trips[trip].size += sign
    for dimension in range(routes.room.shape[1]):
        routes.room[trip, dimension] -= sign * problem.delivery[np.uint32(node), dimension]
