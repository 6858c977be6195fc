"""The plan under construction: one linked list per vehicle, with a journal for undoing changes.

A route reads: start, the orders of the trip under way, then for each further trip a loading node
and its orders, and at last the end. A trip is known by its head, the start or loading node.
Nodes are numbered: orders, starts, ends, loading nodes.
"""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, inlined
from antfleet.colony.kernel.network import distance, travel_time
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.worksheet import Worksheet, allocate_worksheet
from antfleet.colony.problem import ANY_VEHICLE, Loading

AT_DEPOT, ABOARD = int(Loading.AT_DEPOT), int(Loading.ABOARD)

NODE = record(
    leg=np.float64,  # the distance to the next node; under further rules, the cost of going there
    drive=np.float64,  # the time to it; kept only for a problem with shifts
    next=np.uint32,
    previous=np.uint32,
    place=np.uint32,
    trip=np.int32,  # NONE for an order that is not served
)
TRIP = record(
    seen=np.int64,
    vehicle=np.uint32,
    size=np.int32,
)
DEPARTURE = record(
    release=np.float64,  # the latest of its orders'
    leave_by=np.float64,  # the earliest of its orders'
    # The departures before which it would wait: at its first stop, before its last order with a
    # `leave_by`, and anywhere. An order's own record has the last for the stops up to that order.
    sets_off=np.float64,
    for_hurried=np.float64,
    for_stops=np.float64,
    hurried_elapsed=np.float64,  # driving and service until that last order is done
    latest=np.float64,
    waiting_cost=np.float64,
    leaves=np.bool_,  # before the next plan
)
TIMES = record(
    depart=np.float64,  # the earliest time to leave the node
    elapsed=np.float64,  # driving and service from the trip's departure until then
    latest=np.float64,  # the latest arrival that keeps the rest of the route legal
    remaining=np.float64,  # driving and service from the arrival to the route's end
)
ROUTE = record(
    finish=np.float64,
    timing_cost=np.float64,
    # These three are kept only under further rules. The first is the cost that its legs leave out.
    rule_cost=np.float64,
    travel_cost=np.float64,
    lateness=np.float64,
    finish_before=np.float64,  # as the journal found it
    orders=np.int32,
    orders_before=np.int32,
    trips=np.int32,
    touched=np.bool_,  # since the journal was opened
    unsaved=np.bool_,  # since the best plan was saved
    legal=np.bool_,
)
CHANGE = record(node=np.uint32, was_after=np.int32)  # NONE if the node was linked in
TOTALS = record(
    cost=np.float64,  # distance, the orders' prices on their trips, and the timing costs
    fragmentation=np.float64,  # the sum of the square roots of the trips' sizes, with windows
    lateness=np.float64,
    waiting=np.int64,
    spare_loadings=np.int64,
    changes=np.int64,
    touched=np.int64,
)


class Routes(NamedTuple):
    nodes: Records
    trips: Records  # by head node
    times: Records  # kept only for a problem with time windows
    departures: Records  # by head node; kept only for a problem with timing costs
    room: Floats  # [head, dimension]: what more the trip can deliver
    spare: Floats  # [node, dimension]: the free capacity after the node,
    spare_before: Floats  # the least up to there, and the least
    spare_after: Floats  # from there on; kept only for a problem with pickups
    of_vehicle: Records
    waiting: Ints  # the orders that are not served, in no order
    waiting_slot: Ints  # NONE for an order that is served, or another thread's
    waiting_by_rank: Ints
    spare_loadings: Ints
    journal: Records
    touched: Ints
    totals: Records  # one record
    fragmentation_step: Floats  # what one more order adds, by the size of its trip
    worksheet: Worksheet


def allocate_routes(problem: PackedProblem) -> Routes:
    order_count, vehicle_count = len(problem.orders), len(problem.vehicles)
    loading_count = order_count + 2
    node_count = order_count + 2 * vehicle_count + loading_count
    by_dimension = (node_count, problem.capacity.shape[1])
    return Routes(
        nodes=np.zeros(node_count, NODE),
        trips=np.zeros(node_count, TRIP),
        times=np.zeros(node_count, TIMES),
        departures=np.zeros(node_count, DEPARTURE),
        room=np.zeros(by_dimension),
        spare=np.zeros(by_dimension),
        spare_before=np.zeros(by_dimension),
        spare_after=np.zeros(by_dimension),
        of_vehicle=np.zeros(vehicle_count, ROUTE),
        waiting=np.zeros(order_count, np.int32),
        waiting_slot=np.zeros(order_count, np.int32),
        waiting_by_rank=np.zeros(problem.orders["rank"].max(initial=0) + 1, np.int32),
        spare_loadings=np.zeros(loading_count, np.int32),
        # Between two commits an order comes and goes at most five times, its trip with it.
        journal=np.zeros(10 * loading_count, CHANGE),
        touched=np.zeros(vehicle_count, np.int32),
        totals=np.zeros(1, TOTALS),
        fragmentation_step=np.diff(np.sqrt(np.arange(order_count + 2.0))),
        worksheet=allocate_worksheet(problem),
    )


@inlined
def start_of(problem: PackedProblem, vehicle: int) -> int:
    return problem.depot + as_int64(vehicle)


@inlined
def end_of(problem: PackedProblem, vehicle: int) -> int:
    return start_of(problem, vehicle) + len(problem.vehicles)


@inlined
def is_order(problem: PackedProblem, node: int) -> bool:
    return node < problem.depot


@inlined
def is_loading(problem: PackedProblem, node: int) -> bool:
    return node >= problem.depot + 2 * len(problem.vehicles)


@inlined
def next_of(routes: Routes, node: int) -> int:
    return as_int64(routes.nodes[np.uint32(node)].next)


@inlined
def previous_of(routes: Routes, node: int) -> int:
    return as_int64(routes.nodes[np.uint32(node)].previous)


@inlined
def place_of(routes: Routes, node: int) -> int:
    return as_int64(routes.nodes[np.uint32(node)].place)


@inlined
def site_of(problem: PackedProblem, vehicle: int, node: int) -> int:
    """The place of a node in that vehicle's route under further rules, which may be NOWHERE."""
    if is_order(problem, node):
        return node
    terms = problem.rules.vehicles[vehicle]
    if is_loading(problem, node):
        return as_int64(terms.depot)
    return as_int64(terms.start if node == start_of(problem, vehicle) else terms.end)


@inlined
def trip_of(routes: Routes, node: int) -> int:
    return as_int64(routes.nodes[np.uint32(node)].trip)


@inlined
def vehicle_of(routes: Routes, trip: int) -> int:
    return as_int64(routes.trips[np.uint32(trip)].vehicle)


@inlined
def move_price(problem: PackedProblem, order: int, vehicle: int) -> float:
    if problem.move_price == 0.0:
        return 0.0
    announced = as_int64(problem.orders[order].announced_vehicle)
    return 0.0 if announced in (ANY_VEHICLE, vehicle) else problem.move_price


@inlined
def carry_back_price(problem: PackedProblem, order: int, is_new_load: bool) -> float:
    is_carried_back = (
        problem.has.restrictions and is_new_load and problem.orders[order].loading == ABOARD
    )
    return problem.carry_back_price if is_carried_back else 0.0


@inlined
def start_time(problem: PackedProblem, vehicle: int) -> float:
    """Every loading node takes the reload time, but a parked vehicle is ready when loaded."""
    details = problem.vehicles[vehicle]
    return float(details.ready if details.starts_away else details.ready - problem.reload)


@inlined
def add_waiting(problem: PackedProblem, routes: Routes, order: int) -> None:
    totals = routes.totals[0]
    routes.waiting[totals.waiting] = order
    routes.waiting_slot[order] = totals.waiting
    routes.waiting_by_rank[problem.orders[order].rank] += 1
    totals.waiting += 1


@inlined
def drop_waiting(problem: PackedProblem, routes: Routes, order: int) -> None:
    totals = routes.totals[0]
    totals.waiting -= 1
    slot, last = routes.waiting_slot[order], routes.waiting[totals.waiting]
    routes.waiting[slot], routes.waiting_slot[last] = last, slot
    routes.waiting_slot[order] = NONE
    routes.waiting_by_rank[problem.orders[order].rank] -= 1


@compiled
def clear(problem: PackedProblem, routes: Routes, scope: Ints) -> None:
    """Empty every route, and leave the orders in `scope` waiting."""
    totals = routes.totals[0]
    totals.cost = totals.waiting = totals.spare_loadings = totals.changes = totals.touched = 0
    totals.fragmentation = totals.lateness = 0.0
    routes.waiting_slot[:] = NONE
    routes.waiting_by_rank[:] = 0
    for node in range(len(routes.nodes) - 1, -1, -1):
        routes.nodes[node].place = min(node, problem.depot)
        routes.nodes[node].trip = NONE if is_order(problem, node) else node
        routes.trips[node].size = 0
        if is_loading(problem, node):
            routes.spare_loadings[totals.spare_loadings] = node
            totals.spare_loadings += 1
    for order in scope:
        add_waiting(problem, routes, as_int64(order))
    for vehicle in range(len(problem.vehicles)):
        _empty_route(problem, routes, vehicle)


@inlined
def _empty_route(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    start, end = start_of(problem, vehicle), end_of(problem, vehicle)
    place = as_int64(problem.vehicles[vehicle].place)
    way_home = distance(problem.network, place, problem.depot)
    routes.nodes[start].place = place
    routes.nodes[start].next = end
    routes.nodes[start].leg = way_home
    routes.nodes[start].drive = travel_time(problem.network, place, problem.depot)
    routes.nodes[end].previous = start
    routes.trips[start].vehicle = routes.trips[end].vehicle = vehicle
    routes.totals[0].cost += way_home
    for dimension in range(routes.room.shape[1]):
        routes.room[start, dimension] = problem.stock[vehicle, dimension]
    route = routes.of_vehicle[vehicle]
    route.finish = start_time(problem, vehicle) + routes.nodes[start].drive
    route.orders = route.trips = 0
    route.timing_cost = route.rule_cost = route.lateness = 0.0
    route.touched = False
    route.unsaved = route.legal = True
