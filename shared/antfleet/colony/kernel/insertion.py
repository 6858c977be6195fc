"""Greedy insertion, with which both colonies complete a plan that leaves orders out."""

from math import inf

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, Ints
from antfleet.colony.kernel.best import Best, save_best
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.edits import insert, keep, open_trip, undo
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.placement import place
from antfleet.colony.kernel.routes import (
    Routes,
    is_loading,
    next_of,
    previous_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.summaries import refresh_between
from antfleet.colony.kernel.tours import adopt
from antfleet.colony.kernel.transition import Position, choose_position


@inlined
def insert_at(problem: PackedProblem, routes: Routes, order: int, position: Position) -> int:
    """Insert the order, and return the node before it."""
    after = open_trip(problem, routes, position.after) if position.opens_trip else position.after
    insert(problem, routes, order, after)
    trip = trip_of(routes, order)
    # An order that is released late holds back its whole trip.
    is_held = problem.has.releases and problem.orders[order].release > routes.times[trip].depart
    first = previous_of(routes, trip) if is_held and is_loading(problem, trip) else position.after
    refresh_between(problem, routes, vehicle_of(routes, trip), first, next_of(routes, order))
    return after


@entry_point
def start_from(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    best: Best,
    flat: Ints,
    scope: Ints,
    fill: bool,
) -> None:
    """Start from earlier tours. With `fill`, first add what they lack, in the order of `scope`."""
    adopt(problem, routes, flat, scope)
    ant.state[0].cut_trips = 0
    if fill:
        place_waiting(problem, routes, ant, scope)
    save_best(problem, routes, best)


@compiled
def place_waiting(problem: PackedProblem, routes: Routes, ant: Ant, scope: Ints) -> None:
    for slot in range(len(scope)):
        order = as_int64(scope[slot])
        if routes.waiting_slot[order] == NONE:
            continue
        if problem.has.rules:
            is_placed = place(problem, routes, ant, order, 1.0, inf)
        else:
            position = choose_position(problem, routes, ant, order, 1.0, inf)
            is_placed = position.after != NONE
            if is_placed:
                insert_at(problem, routes, order, position)
        if is_placed:
            if routes.of_vehicle[routes.touched[0]].legal:
                keep(routes)
            else:
                undo(problem, routes)
