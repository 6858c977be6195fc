"""A position for an order and its origin, and what the evaluation makes of it."""

from math import inf
from typing import NamedTuple

from antfleet.colony.kernel.ant import INITIAL_PHEROMONE, Ant
from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.edits import insert, open_trip, roll_back
from antfleet.colony.kernel.evaluation import evaluate_change, evaluate_route
from antfleet.colony.kernel.objective import priced_cost
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import level
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    next_of,
    previous_of,
    times_of,
    trip_of,
    vehicle_of,
)


class Choice(NamedTuple):
    """What an ant is placing, and how."""

    order: int
    origin: int
    q0: float
    is_careful: bool  # every position that looks best so far is put to the evaluation


class Position(NamedTuple):
    after: int  # NONE if the order fits nowhere
    origin_after: int  # the same node if nothing lies between the order and its origin
    opens_trip: bool
    cost: float
    score: float  # its cost for each unit of pheromone


@inlined
def release_of(problem: PackedProblem, choice: Choice) -> float:
    if not problem.has.releases:
        return -inf
    release = float(problem.orders[choice.order].release)
    return release if choice.origin == NONE else max(release, problem.orders[choice.origin].release)


@inlined
def attraction(
    problem: PackedProblem, ant: Ant, order: int, origin: int, destination: int
) -> float:
    if ant.parameters.deposit == INITIAL_PHEROMONE:
        return INITIAL_PHEROMONE
    there = level(problem, ant.pheromone, order, origin, INITIAL_PHEROMONE)
    onward = level(problem, ant.pheromone, order, destination, INITIAL_PHEROMONE)
    return (there + onward) / 2


@compiled
def insert_at(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, position: Position
) -> float:
    """Inserts the order, and returns what that really adds: infinity if it breaks a rule."""
    cost, origin = priced_cost(problem, routes, ant), as_int64(problem.orders[order].origin)
    after, first = position.after, position.origin_after
    vehicle, last = vehicle_of(routes, trip_of(routes, after)), next_of(routes, after)
    after = open_trip(problem, routes, after) if position.opens_trip else after
    insert(problem, routes, order, after)
    if origin != NONE:
        insert(problem, routes, origin, after if position.opens_trip else first)
    # A late release holds back the whole trip, and the next node's stay may have changed too.
    trip = trip_of(routes, order)
    if problem.has.releases and is_loading(problem, trip):
        is_held = origin != NONE or problem.orders[order].release > times_of(routes, trip).depart
        first = previous_of(routes, trip) if is_held else first
    last = last if last == end_of(problem, vehicle) else next_of(routes, last)
    if not evaluate_change(problem, routes, vehicle, first, last):
        return inf
    return priced_cost(problem, routes, ant) - cost


@compiled
def take_back(problem: PackedProblem, routes: Routes, position: Position, changes: int) -> None:
    """Undoes an insertion. `changes` is the length that the journal had before it."""
    roll_back(problem, routes, changes)
    evaluate_route(problem, routes, vehicle_of(routes, trip_of(routes, position.after)))


@compiled
def true_cost(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, position: Position
) -> float:
    changes = as_int64(routes.totals[0].changes)
    cost = insert_at(problem, routes, ant, order, position)
    take_back(problem, routes, position, changes)
    return cost
