"""The trips in which an ant tries an order: the near ones, and others only if need be."""

from math import inf

import numpy as np

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import uniform
from antfleet.colony.kernel.routes import AT_DEPOT, Routes, end_of, previous_of, start_of, trip_of

NEAR, FARTHER, EVERYWHERE = range(3)

NEAR_NEIGHBOURS = 20
# Without time windows, a trip beyond this neighbour hardly ever beats the plan's cost.
FARTHEST_CHEAP_NEIGHBOUR = 28
# How often an ant that is about to give up tries every other trip first.
FAR_SEARCH_SHARE = 0.1


@inlined
def list_candidates(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    reach: int,
    most_cost: float,
    stamp: int,
) -> int:
    """Lists a node of each trip within that reach which lacks the stamp. Returns their number."""
    if reach == EVERYWHERE:
        is_worth_it = most_cost == inf or uniform(ant.random) < FAR_SEARCH_SHARE
        return _list_all(problem, routes, ant, stamp) if is_worth_it else 0
    count, first, end = 0, NEAR_NEIGHBOURS + 1, problem.neighbours.shape[1]
    if reach == NEAR:
        first, end = 1, min(first, end)
        for slot in range(ant.state[0].cut_trips):
            # A crossing can have emptied a trip since it was cut.
            if routes.trips[ant.cut_trips[slot]].size:
                count = _list(routes, ant, as_int64(ant.cut_trips[slot]), stamp, count)
        if problem.has.restrictions and problem.orders[order].loading != AT_DEPOT and end > 1:
            count = _list_empty_starts(problem, routes, ant, stamp, count)
    elif most_cost < inf and not problem.has.windows:
        end = min(end, FARTHEST_CHEAP_NEIGHBOUR)
    origin = as_int64(problem.orders[order].origin)
    for slot in range(first, end):
        near = problem.neighbours[np.uint32(order), np.uint32(slot)]
        if origin != NONE:
            near = problem.neighbours[origin if slot % 2 else order, (slot + 1) // 2]
        count = _list(routes, ant, as_int64(near), stamp, count)
    return count


@inlined
def _list_empty_starts(
    problem: PackedProblem, routes: Routes, ant: Ant, stamp: int, count: int
) -> int:
    """A vehicle that starts away may have no order by which a neighbour could lead to it."""
    for vehicle in range(len(problem.vehicles)):
        start = start_of(problem, vehicle)
        if routes.trips[start].size == 0 and problem.vehicles[vehicle].starts_away:
            count = _list(routes, ant, start, stamp, count)
    return count


@compiled
def _list_all(problem: PackedProblem, routes: Routes, ant: Ant, stamp: int) -> int:
    count = 0
    for vehicle in range(len(problem.vehicles)):
        trip = trip_of(routes, previous_of(routes, end_of(problem, vehicle)))
        while trip != start_of(problem, vehicle):
            count = _list(routes, ant, trip, stamp, count)
            trip = trip_of(routes, previous_of(routes, trip))
        if problem.vehicles[vehicle].starts_away:
            count = _list(routes, ant, trip, stamp, count)
    return count


@inlined
def _list(routes: Routes, ant: Ant, node: int, stamp: int, count: int) -> int:
    """It has no branch, as none could be predicted. An order that waits marks itself in vain."""
    trip = trip_of(routes, node)
    head = routes.trips[np.uint32(node if trip == NONE else trip)]
    is_new = (trip != NONE) & (head.seen != stamp)
    head.seen, ant.candidates[np.uint32(count)] = stamp, node
    return count + as_int64(is_new)
