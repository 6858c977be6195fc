"""The transition rule: where an ant puts an order, and its origin with it.

A position attracts by pheromone times visibility, where visibility is one over what it adds to the
plan's cost. So the ant looks for the least cost per unit of pheromone, its `score`. Most positions
fall to their travel alone, and the rest are estimated as detours.
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.candidates import EVERYWHERE, list_candidates
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, inlined
from antfleet.colony.kernel.detour import Detour, branch_off, pass_next, rejoin, visit
from antfleet.colony.kernel.evaluation import fixed_cost
from antfleet.colony.kernel.new_trips import best_new_trip
from antfleet.colony.kernel.objective import price_on_trip
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.position import Choice, Position, attraction, release_of, true_cost
from antfleet.colony.kernel.random import uniform
from antfleet.colony.kernel.routes import (
    Routes,
    is_loading,
    is_order,
    new_stamp,
    next_of,
    place_of,
    previous_of,
    times_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.rules.admission import trip_accepts
from antfleet.colony.kernel.rules.departures import price_of_joining
from antfleet.colony.kernel.rules.load import has_room_after, load_fits
from antfleet.colony.kernel.travel import cost_to, is_symmetric, travel_cost

# In a trip longer than this, the positions that are in time are found from the neighbour.
LONG_TRIP = 16


@inlined
def choose_position(
    problem: PackedProblem, routes: Routes, ant: Ant, choice: Choice, best: Position
) -> Position:
    """Returns a position that beats `best`, or else that one."""
    stamp, most_cost = new_stamp(routes), best.score
    for reach in range(EVERYWHERE + 1):
        count = list_candidates(problem, routes, ant, choice.order, reach, most_cost, stamp)
        for slot in range(count):
            best = _best_in_trip(problem, routes, ant, choice, as_int64(ant.candidates[slot]), best)
        if best.after != NONE:
            break
    return best_new_trip(problem, routes, ant, choice, most_cost < inf, best)


@inlined
def _best_in_trip(
    problem: PackedProblem, routes: Routes, ant: Ant, choice: Choice, near: int, best: Position
) -> Position:
    trip, price = trip_of(routes, near), 0.0
    if not trip_accepts(problem, routes, choice.order, trip):
        return best
    vehicle, head = vehicle_of(routes, trip), routes.trips[np.uint32(trip)]
    for stop in (choice.order, choice.origin):
        if stop != NONE:
            price += price_on_trip(problem, stop, vehicle, is_loading(problem, trip))
            price += price_of_joining(problem, routes, stop, trip)
            if problem.has.windows:
                price += ant.state[0].trip_price * routes.fragmentation_step[np.uint32(head.size)]
    if routes.of_vehicle[np.uint32(vehicle)].orders == 0:
        price += fixed_cost(problem.vehicles[vehicle])
    release = release_of(problem, choice) if is_loading(problem, trip) else -inf
    times = times_of(routes, trip)
    is_too_late = problem.has.releases and release > times.latest + times.stay + TOLERANCE
    if is_too_late or price >= best.score * ant.parameters.deposit:
        return best
    if choice.origin == NONE:
        return _best_for_stop(problem, routes, ant, choice, near, price, release, best)
    if not trip_accepts(problem, routes, choice.origin, trip):
        return best
    return _best_for_pair(problem, routes, ant, choice, trip, price, release, best)


@inlined
def _best_for_stop(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    choice: Choice,
    near: int,
    price: float,
    release: float,
    best: Position,
) -> Position:
    order, trip = choice.order, trip_of(routes, near)
    vehicle, after = vehicle_of(routes, trip), _first_position(problem, routes, order, trip, near)
    driver = problem.vehicles[np.uint32(vehicle)]
    while after != NONE:
        most_cost = best.score * ant.parameters.deposit - price
        after, cost = _next_cheap_position(problem, routes, driver, order, after, most_cost)
        if after == NONE:
            break
        if load_fits(problem, routes, order, after, trip):
            cost += price
            if problem.has.sums:
                detour = branch_off(problem, routes, after, trip, release)
                detour = visit(problem, routes, driver, detour, order)
                cost += rejoin(problem, routes, ant, vehicle, detour, 1)
            position = Position(after, after, False, cost, 0.0)
            best = _better(problem, routes, ant, choice, position, best)
        after = _next_in_trip(problem, routes, after)
    return best


@compiled
def _best_for_pair(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    choice: Choice,
    trip: int,
    price: float,
    release: float,
    best: Position,
) -> Position:
    origin, vehicle = choice.origin, vehicle_of(routes, trip)
    before = _first_position(problem, routes, origin, trip, trip)
    driver = problem.vehicles[np.uint32(vehicle)]
    while before != NONE:
        most_cost = best.score * ant.parameters.deposit - price
        before, cost = _next_cheap_position(problem, routes, driver, origin, before, most_cost)
        if before == NONE:
            break
        detour = branch_off(problem, routes, before, trip, release)
        detour = visit(problem, routes, driver, detour, origin)
        best = _best_delivery(problem, routes, ant, choice, detour, price + cost, best)
        before = _next_in_trip(problem, routes, before)
    return best


@inlined
def _best_delivery(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    choice: Choice,
    detour: Detour,
    cost_so_far: float,
    best: Position,
) -> Position:
    """The goods ride past one stop after another, while there is room and time for that."""
    order, before = choice.order, detour.after
    vehicle = vehicle_of(routes, trip_of(routes, before))
    driver = problem.vehicles[np.uint32(vehicle)]
    while has_room_after(problem, routes, choice.origin, detour.after):
        after, following = detour.after, next_of(routes, detour.after)
        to = place_of(routes, following)
        cost = cost_so_far + cost_to(problem, driver, detour.place, order)
        cost += travel_cost(problem, driver, order, to)
        cost -= travel_cost(problem, driver, detour.place, to)
        if cost < best.score * ant.parameters.deposit:
            if problem.has.sums:
                delivered = visit(problem, routes, driver, detour, order)
                cost += rejoin(problem, routes, ant, vehicle, delivered, 2)
            position = Position(after, before, False, cost, 0.0)
            best = _better(problem, routes, ant, choice, position, best)
        if not is_order(problem, following) or _is_past(problem, routes, order, following):
            break
        detour, passed = pass_next(problem, routes, driver, detour), times_of(routes, following)
        if problem.has.timing and detour.free > passed.latest + passed.stay + TOLERANCE:
            break
    return best


@inlined
def _first_position(
    problem: PackedProblem, routes: Routes, order: int, trip: int, near: int
) -> int:
    """The trip's first position after which the order's service can end in time, or NONE."""
    if not problem.has.windows:
        return trip
    after = trip if routes.trips[np.uint32(trip)].size <= LONG_TRIP else near
    while after != trip and not _is_too_soon(problem, routes, order, after):
        after = previous_of(routes, after)
    while after != NONE and _is_too_soon(problem, routes, order, next_of(routes, after)):
        after = _next_in_trip(problem, routes, after)
    return after


@inlined
def _is_too_soon(problem: PackedProblem, routes: Routes, order: int, following: int) -> bool:
    details = problem.orders[np.uint32(order)]
    return bool(times_of(routes, following).latest + TOLERANCE < details.opens + details.service)


@inlined
def _is_past(problem: PackedProblem, routes: Routes, order: int, after: int) -> bool:
    closes = problem.orders[np.uint32(order)].closes
    return bool(problem.has.windows and times_of(routes, after).depart > closes + TOLERANCE)


@inlined
def _next_in_trip(problem: PackedProblem, routes: Routes, node: int) -> int:
    following = next_of(routes, node)
    return following if is_order(problem, following) else NONE


@inlined
def _next_cheap_position(
    problem: PackedProblem,
    routes: Routes,
    driver: Records,
    order: int,
    after: int,
    most_cost: float,
) -> tuple[int, float]:
    """The trip's first position from here on that is not too late and adds less travel, or NONE."""
    if _is_past(problem, routes, order, after):
        return NONE, inf
    there = cost_to(problem, driver, place_of(routes, after), order)
    while True:
        following = next_of(routes, after)
        onward = travel_cost(problem, driver, order, place_of(routes, following))
        cost = there + onward - routes.nodes[np.uint32(after)].leg
        if cost < most_cost:
            return after, cost
        if not is_order(problem, following) or _is_past(problem, routes, order, following):
            return NONE, inf
        # Where the way back from a stop is as long as the way to it, one look-up serves twice.
        after, there = following, onward
        if not is_symmetric(problem):
            there = travel_cost(problem, driver, following, order)


@inlined
def _better(
    problem: PackedProblem, routes: Routes, ant: Ant, choice: Choice, new: Position, best: Position
) -> Position:
    """With chance 1 - q0, the ant overlooks the new position."""
    if new.cost >= best.score * ant.parameters.deposit:
        return best
    ends = place_of(routes, new.after), place_of(routes, next_of(routes, new.after))
    appeal, cost = attraction(problem, ant, choice.order, *ends), new.cost
    # Rounding must not break ties, or a term that binds nothing could change the choice.
    if cost / appeal >= best.score - TOLERANCE or uniform(ant.random) >= choice.q0:
        return best
    if choice.is_careful:
        cost = true_cost(problem, routes, ant, choice.order, new)
    found = Position(new.after, new.origin_after, False, cost, cost / appeal)
    return found if found.score < best.score - TOLERANCE else best
