"""The plan under construction: one linked list per vehicle, with a journal for undoing changes.

A route reads: start, the orders of the trip under way, then for each further trip a loading node
and its orders, and at last the end. A trip is known by its head, the start or loading node.
Nodes are numbered: orders, starts, ends, loading nodes.
"""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records, as_int64, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.reference import by_reference
from antfleet.colony.problem import Loading

AT_DEPOT, ABOARD = int(Loading.AT_DEPOT), int(Loading.ABOARD)

NODE = record(
    leg=np.float64,  # the cost of going on to the next node
    next=np.uint32,
    previous=np.uint32,
    place=np.int32,
    trip=np.int32,  # NONE for an order that is not served
)
TRIP = record(
    seen=np.int64,
    vehicle=np.uint32,
    size=np.int32,
    holding_price=np.float64,  # what its orders would pay more if it waited for the next plan
    leaves=np.bool_,  # before the next plan
    is_due=np.bool_,  # it cannot wait for that
    stands_too_long=np.bool_,
)
TIMES = record(
    length=np.float64,  # of the leg to the next node
    drive=np.float64,
    stay=np.float64,
    start=np.float64,  # of the stay
    depart=np.float64,  # no schedule leaves the node earlier
    latest=np.float64,  # no later arrival keeps the rest of the route legal
    elapsed=np.float64,  # the driving and the stays from the route's start until it leaves the node
    sets_off_by=np.float64,  # the latest start of the route that is in time up to here
)
# A delay passes unchanged along a stretch of nodes, up to the next at which the vehicle waits.
STRETCH = record(wait=np.float64, delay_price=np.float64, next=np.int64)
PAUSES = record(
    not_before=np.float64,  # when the vehicle may leave the node
    rested=np.float64,  # the time of the breaks on the leg to the node
    breaks=np.int64,  # how many have been taken by then
)
# When a node can be left with a given number of breaks taken, and the way to the earliest time.
SCHEDULE = record(earliest=np.float64, latest=np.float64, price=np.float64, earlier_breaks=np.int64)
ROUTE = record(
    finish=np.float64,
    length=np.float64,
    driving=np.float64,
    service=np.float64,
    busy=np.float64,  # the driving and all the stays
    departure=np.float64,  # the cheapest, where work has a cost or a limit
    other_cost=np.float64,  # all but that of its legs and of its orders' places in the plan
    lateness=np.float64,
    finish_before=np.float64,  # as the journal found it
    orders=np.int32,
    orders_before=np.int32,
    trips=np.int32,
    broken=np.int32,  # the first rule that it breaks, or LEGAL
    touched=np.bool_,  # since the journal was opened
    unsaved=np.bool_,  # since the best plan was saved
)
CHANGE = record(node=np.uint32, was_after=np.int32)  # NONE if the node was linked in
TOTALS = record(
    cost=np.float64,
    fragmentation=np.float64,  # the sum of the square roots of the trips' sizes, with windows
    lateness=np.float64,
    waiting=np.int64,
    spare_loadings=np.int64,
    changes=np.int64,
    touched=np.int64,
    stamp=np.int64,
)


@by_reference
class Routes(NamedTuple):
    """Arrays by node are kept up to date only for a problem that needs them."""

    nodes: Records
    trips: Records  # by head node
    times: Records
    stretches: Records
    pauses: Records
    schedules: Records  # [node, breaks]
    room: Floats  # [head, dimension]: what more the trip can deliver
    spare: Floats  # [node, dimension]: the free capacity after the node,
    spare_before: Floats  # the least up to there, and the least
    spare_after: Floats  # from there on
    of_vehicle: Records
    waiting: Ints  # the orders that are not served, in no order
    waiting_slot: Ints  # NONE for an order that is served, or another thread's
    waiting_by_rank: Ints
    spare_loadings: Ints
    journal: Records
    touched: Ints
    totals: Records  # one record
    fragmentation_step: Floats  # what one more order adds, by the size of its trip


def allocate_routes(problem: PackedProblem) -> Routes:
    order_count, vehicle_count = len(problem.orders), len(problem.vehicles)
    loading_count = order_count + 2
    node_count = order_count + 2 * vehicle_count + loading_count
    by_dimension = (node_count, problem.capacity.shape[1])
    by_breaks = (node_count, problem.vehicles["break_count"].max(initial=0) + 1)
    return Routes(
        nodes=np.zeros(node_count, NODE),
        trips=np.zeros(node_count, TRIP),
        times=np.zeros(node_count, TIMES),
        stretches=np.zeros(node_count, STRETCH),
        pauses=np.zeros(node_count, PAUSES),
        schedules=np.zeros(by_breaks, SCHEDULE),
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
def times_of(routes: Routes, node: int) -> Records:
    return routes.times[np.uint32(node)]


@inlined
def trip_of(routes: Routes, node: int) -> int:
    return as_int64(routes.nodes[np.uint32(node)].trip)


@inlined
def vehicle_of(routes: Routes, trip: int) -> int:
    return as_int64(routes.trips[np.uint32(trip)].vehicle)


@inlined
def new_stamp(routes: Routes) -> int:
    """Returns a number with which to mark what one step has seen, in `trips[node].seen`."""
    routes.totals[0].stamp += 1
    return as_int64(routes.totals[0].stamp)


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
