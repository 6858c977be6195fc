"""The only ways in which routes change. Each edit is journalled until it is kept or undone."""

import numpy as np

from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.network import distance, duration
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    add_waiting,
    carry_back_price,
    drop_waiting,
    is_loading,
    is_order,
    move_price,
    next_of,
    place_of,
    previous_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.summaries import refresh_route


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


@inlined
def refresh_touched(problem: PackedProblem, routes: Routes) -> bool:
    """Bring the edited routes' summaries up to date, and tell whether they are all legal."""
    legal = True
    for slot in range(routes.totals[0].touched):
        legal &= refresh_route(problem, routes, as_int64(routes.touched[slot]))
    return legal


@inlined
def keep(routes: Routes) -> None:
    for slot in range(routes.totals[0].touched):
        routes.of_vehicle[routes.touched[slot]].unsaved = True
    _close_journal(routes)


@compiled
def undo(problem: PackedProblem, routes: Routes) -> None:
    for entry in range(routes.totals[0].changes - 1, -1, -1):
        node, was_after = routes.journal[entry].node, routes.journal[entry].was_after
        if was_after == NONE:
            _unlink(problem, routes, as_int64(node))
        else:
            _link(problem, routes, as_int64(node), as_int64(was_after))
    refresh_touched(problem, routes)
    _close_journal(routes)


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


@inlined
def _link(problem: PackedProblem, routes: Routes, node: int, after: int) -> None:
    following, trip = next_of(routes, after), trip_of(routes, after)
    vehicle, old = vehicle_of(routes, trip), routes.nodes[np.uint32(after)]
    shortcut, shortcut_drive = old.leg, old.drive
    _connect(problem, routes, after, node)
    _connect(problem, routes, node, following)
    if is_order(problem, node):
        routes.nodes[np.uint32(node)].trip = trip
        drop_waiting(problem, routes, node)
    else:
        routes.trips[node].vehicle = vehicle
        routes.totals[0].spare_loadings -= 1
        for dimension in range(routes.room.shape[1]):
            routes.room[node, dimension] = problem.capacity[vehicle, dimension]
    there, onward = routes.nodes[np.uint32(after)], routes.nodes[np.uint32(node)]
    detour = there.leg + onward.leg - shortcut
    _account(problem, routes, node, detour, there.drive + onward.drive - shortcut_drive, 1)


@inlined
def _unlink(problem: PackedProblem, routes: Routes, node: int) -> None:
    after = previous_of(routes, node)
    there, onward = routes.nodes[np.uint32(after)], routes.nodes[np.uint32(node)]
    length, drive = there.leg + onward.leg, there.drive + onward.drive
    _connect(problem, routes, after, next_of(routes, node))
    _account(problem, routes, node, length - there.leg, drive - there.drive, -1)
    if is_order(problem, node):
        onward.trip = NONE
        add_waiting(problem, routes, node)
    else:
        routes.spare_loadings[routes.totals[0].spare_loadings] = node
        routes.totals[0].spare_loadings += 1


@inlined
def _connect(problem: PackedProblem, routes: Routes, node: int, following: int) -> None:
    origin, destination = place_of(routes, node), place_of(routes, following)
    links = routes.nodes[np.uint32(node)]
    links.next, routes.nodes[np.uint32(following)].previous = following, node
    links.leg = distance(problem.network, origin, destination)
    if problem.has.shifts:
        links.drive = duration(problem.network, origin, destination, links.leg)


@inlined
def _account(
    problem: PackedProblem, routes: Routes, node: int, detour: float, extra_drive: float, sign: int
) -> None:
    """Adds a node to the running sums or, with a sign of -1, takes it from them."""
    trip, totals = np.uint32(trip_of(routes, node)), routes.totals[0]
    vehicle = vehicle_of(routes, trip_of(routes, node))
    route, cost, stay = routes.of_vehicle[np.uint32(vehicle)], detour, problem.reload
    if is_order(problem, node):
        cost += move_price(problem, node, vehicle)
        cost += carry_back_price(problem, node, is_loading(problem, trip_of(routes, node)))
        stay = problem.orders[np.uint32(node)].service
        route.orders += sign
        if problem.has.windows:
            smaller_size = np.uint32(routes.trips[trip].size + min(sign, 0))
            totals.fragmentation += sign * routes.fragmentation_step[smaller_size]
        routes.trips[trip].size += sign
        for dimension in range(routes.room.shape[1]):
            routes.room[trip, dimension] -= sign * problem.delivery[np.uint32(node), dimension]
    else:
        route.trips += sign
    totals.cost += sign * cost
    if problem.has.shifts and not problem.has.windows:
        # No one ever waits, so a route's time is a plain sum.
        route.finish += sign * (stay + extra_drive)
