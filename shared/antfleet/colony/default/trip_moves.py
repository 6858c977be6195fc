"""Trips change vehicle or turn, or split, which rebuilding stop by stop would hardly ever find."""

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, Ints
from antfleet.colony.kernel.compiled import as_int64, compiled
from antfleet.colony.kernel.edits import insert, open_trip, remove
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import below, uniform
from antfleet.colony.kernel.routes import (
    Routes,
    is_loading,
    is_order,
    next_of,
    previous_of,
    start_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.rules.admission import has_trip_left, trip_accepts

# Where customers wait, it matters which way round a trip goes. This share of moves turns it.
TURNING_SHARE = 0.3


@compiled
def move_trip(problem: PackedProblem, routes: Routes, ant: Ant, order: int) -> bool:
    """Give the order's trip a random turn with a random vehicle, or swap it with the trip there.

    Returns whether the vehicles can carry what they got. Times are for the caller to check.
    """
    trip = trip_of(routes, order)
    if trip != NONE and problem.has.wait_costs and uniform(ant.random) < TURNING_SHARE:
        _turn_round(problem, routes, trip)
        return True
    if trip == NONE or not is_loading(problem, trip):
        return False
    vehicle, other_vehicle = vehicle_of(routes, trip), below(ant.random, len(problem.vehicles))
    announced = as_int64(problem.orders[order].announced_vehicle)
    if announced >= 0 and announced != vehicle:
        other_vehicle = announced
    turn = _turn_of(problem, routes, vehicle, trip)
    lifted = ant.removed[ant.state[0].removed :]
    size = _lift_rest(problem, routes, trip, lifted)

    other_trips = as_int64(routes.of_vehicle[other_vehicle].trips)
    other_turn = below(ant.random, other_trips + 1)
    if other_vehicle != vehicle and other_trips and uniform(ant.random) < 0.5:
        other_turn = below(ant.random, other_trips)
        other_trip = next_of(routes, _before_turn(problem, routes, other_vehicle, other_turn))
        other_size = _lift_rest(problem, routes, other_trip, lifted[size:])
        if not _lay_trip(problem, routes, lifted[size : size + other_size], vehicle, turn):
            return False
    return _lay_trip(problem, routes, lifted[:size], other_vehicle, other_turn)


@compiled
def split_trip(problem: PackedProblem, routes: Routes, ant: Ant, order: int) -> bool:
    """Has the vehicle pass the depot before this order. Returns whether it may."""
    trip, before = trip_of(routes, order), previous_of(routes, order)
    if is_loading(problem, before):
        return False
    vehicle = vehicle_of(routes, trip)
    turn = _turn_of(problem, routes, vehicle, trip) + is_loading(problem, trip)
    size = _lift_rest(problem, routes, before, ant.removed)
    ant.state[0].removed = ant.state[0].cut_trips = 0
    return _lay_trip(problem, routes, ant.removed[:size], vehicle, turn)


@compiled
def _turn_round(problem: PackedProblem, routes: Routes, trip: int) -> None:
    last = next_of(routes, trip)
    while is_order(problem, next_of(routes, last)):
        order = next_of(routes, last)
        remove(problem, routes, order)
        insert(problem, routes, order, trip)


@compiled
def _turn_of(problem: PackedProblem, routes: Routes, vehicle: int, trip: int) -> int:
    turn, node = 0, start_of(problem, vehicle)
    while node != trip:
        turn += is_loading(problem, node)
        node = next_of(routes, node)
    return turn


@compiled
def _before_turn(problem: PackedProblem, routes: Routes, vehicle: int, turn: int) -> int:
    """The last node before the vehicle's trip of that number."""
    node = start_of(problem, vehicle)
    while turn or is_order(problem, next_of(routes, node)):
        node = next_of(routes, node)
        turn -= is_loading(problem, node)
    return node


@compiled
def _lift_rest(problem: PackedProblem, routes: Routes, after: int, into: Ints) -> int:
    """Removes the orders that follow a node in its trip, and returns their number."""
    size, order = 0, next_of(routes, after)
    while is_order(problem, order):
        following = next_of(routes, order)
        into[size] = order
        remove(problem, routes, order)
        size, order = size + 1, following
    return size


@compiled
def _lay_trip(
    problem: PackedProblem, routes: Routes, orders: Ints, vehicle: int, turn: int
) -> bool:
    if not has_trip_left(problem, routes, vehicle):
        return False
    after = trip = open_trip(problem, routes, _before_turn(problem, routes, vehicle, turn))
    for slot in range(len(orders)):
        order = as_int64(orders[slot])
        if not trip_accepts(problem, routes, order, trip):
            return False
        insert(problem, routes, order, after)
        after = order
    return True
