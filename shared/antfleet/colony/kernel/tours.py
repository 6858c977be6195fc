"""Tours into routes and back. Compiled code sees all tours as one array, each ending in END."""

from collections.abc import Sequence

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Ints
from antfleet.colony.kernel.best import Best
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point
from antfleet.colony.kernel.edits import clear, insert, keep, open_trip, remove, undo
from antfleet.colony.kernel.evaluation import evaluate_route
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_order,
    next_of,
    previous_of,
    start_of,
    trip_of,
)
from antfleet.colony.kernel.rules.admission import new_trip_accepts, trip_accepts
from antfleet.colony.problem import DEPOT, Tour

END = -2


def flatten(tours: Sequence[Tour]) -> Ints:
    return np.array([stop for tour in tours for stop in (*tour, END)], np.int32)


def unflatten(flat: Ints) -> list[Tour]:
    ends = np.flatnonzero(flat == END).tolist()
    stops = flat.tolist()
    return [stops[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]


def tours_buffer(problem: PackedProblem) -> Ints:
    return np.empty(2 * len(problem.orders) + 2 * len(problem.vehicles), np.int32)


def best_tours(problem: PackedProblem, best: Best) -> Ints:
    return _tours(problem, best.links["next"])


def current_tours(problem: PackedProblem, routes: Routes) -> Ints:
    return _tours(problem, routes.nodes["next"])


def _tours(problem: PackedProblem, next_node: Ints) -> Ints:
    flat = tours_buffer(problem)
    return flat[: _write_tours(problem, next_node.astype(np.int32), flat)]


@entry_point
def _write_tours(problem: PackedProblem, next_node: Ints, flat: Ints) -> int:
    length = 0
    for vehicle in range(len(problem.vehicles)):
        node = as_int64(next_node[start_of(problem, vehicle)])
        while node != end_of(problem, vehicle):
            flat[length] = node if is_order(problem, node) else DEPOT
            node, length = as_int64(next_node[node]), length + 1
        flat[length] = END
        length += 1
    return length


@compiled
def adopt(problem: PackedProblem, routes: Routes, flat: Ints, scope: Ints) -> None:
    """Make the routes follow the tours as far as that is legal. Other orders of `scope` wait."""
    clear(problem, routes, scope)
    first = 0
    for vehicle in range(len(problem.vehicles)):
        end = first
        while end < len(flat) and flat[end] != END:
            end += 1
        for check_each_stop in (False, True):
            _append(problem, routes, vehicle, flat[first:end], check_each_stop)
            if problem.has.pairs:
                _remove_lone_origins(problem, routes, vehicle)
            if evaluate_route(problem, routes, vehicle):
                break
            undo(problem, routes)
        keep(routes)
        first = end + 1


@compiled
def _append(
    problem: PackedProblem, routes: Routes, vehicle: int, tour: Ints, check_each_stop: bool
) -> None:
    end, reload_next = end_of(problem, vehicle), False
    for slot in range(len(tour)):
        order = as_int64(tour[slot])
        if order == DEPOT:
            reload_next = True
        elif routes.waiting_slot[order] != NONE:
            last = previous_of(routes, end)
            trip = NONE if reload_next else trip_of(routes, last)
            if reload_next and new_trip_accepts(problem, routes, order, vehicle):
                last = open_trip(problem, routes, last)
            elif reload_next or not trip_accepts(problem, routes, order, trip):
                continue
            insert(problem, routes, order, last)
            if check_each_stop and not evaluate_route(problem, routes, vehicle):
                remove(problem, routes, order)
                continue
            reload_next = False


@compiled
def _remove_lone_origins(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    node = next_of(routes, start_of(problem, vehicle))
    while node != end_of(problem, vehicle):
        stop, node = node, next_of(routes, node)
        destination = problem.orders[stop].destination if is_order(problem, stop) else NONE
        if destination != NONE and trip_of(routes, destination) == NONE:
            remove(problem, routes, stop)
