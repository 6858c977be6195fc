"""The transition rule: where an ant puts an order.

A position attracts by pheromone times visibility, where visibility is one over the cost of
the detour. So the ant looks for the least cost per unit of pheromone, its `score`.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.ant import INITIAL_PHEROMONE, Ant, new_stamp
from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, inlined
from antfleet.colony.kernel.delay import cost_of_finishing, finish_with, finish_with_trip
from antfleet.colony.kernel.feasibility import load_fits, new_trip_accepts, trip_accepts
from antfleet.colony.kernel.network import distance
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.pheromone import level
from antfleet.colony.kernel.random import below, uniform
from antfleet.colony.kernel.routes import (
    AT_DEPOT,
    Routes,
    carry_back_price,
    end_of,
    is_loading,
    is_order,
    move_price,
    next_of,
    place_of,
    previous_of,
    start_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.timing_costs import added_waiting_cost, departure_price

# An order is tried in the trips of this many of its neighbours, and of the rest only if need be.
CANDIDATES = 20
# Without time windows, a trip beyond this neighbour hardly ever beats the plan's cost.
FARTHEST_CHEAP_CANDIDATE = 28

# How often an ant that is about to give up tries every other trip first.
FAR_SEARCH_SHARE = 0.1

# In a trip longer than this, the positions that are in time are found from the neighbour.
LONG_TRIP = 16


class Position(NamedTuple):
    after: int  # NONE if the order fits nowhere
    opens_trip: bool
    score: float


@inlined
def choose_position(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, q0: float, most_cost: float
) -> Position:
    """Tries the trips that the ant has cut, those of the order's neighbours, and a new trip."""
    best, stamp = Position(NONE, False, most_cost), new_stamp(ant)
    reach = problem.neighbours.shape[1]
    if most_cost < inf and not problem.has.windows:
        reach = min(reach, FARTHEST_CHEAP_CANDIDATE)
    for slot in range(1 - ant.state[0].cut_trips, reach):
        if slot > CANDIDATES and best.after != NONE:
            break
        near = _candidate(problem, ant, order, slot)
        trip = trip_of(routes, near)
        if trip != NONE and routes.trips[np.uint32(trip)].seen != stamp:
            routes.trips[np.uint32(trip)].seen = stamp
            # A crossing can have emptied a trip since it was cut.
            if routes.trips[np.uint32(trip)].size:
                best = _best_in_trip(problem, routes, ant, order, trip, near, q0, best)

    looks_everywhere = best.after == NONE and (
        most_cost == inf or uniform(ant.random) < FAR_SEARCH_SHARE
    )
    may_join = problem.has.restrictions and problem.orders[order].loading != AT_DEPOT
    for vehicle in range(len(problem.vehicles) if looks_everywhere or may_join else 0):
        if routes.of_vehicle[vehicle].trips == 0 and not problem.vehicles[vehicle].under_way:
            continue
        trip, end = start_of(problem, vehicle), end_of(problem, vehicle)
        # A trip under way may have no order left by which a neighbour could lead to it.
        while trip != end and (looks_everywhere or routes.trips[trip].size == 0):
            if routes.trips[trip].seen != stamp:
                best = _best_in_trip(problem, routes, ant, order, trip, trip, q0, best)
            trip = _next_head(problem, routes, vehicle, trip) if looks_everywhere else end

    network, depot = problem.network, problem.depot
    round_trip = distance(network, depot, order) + distance(network, order, depot)
    round_trip += ant.state[0].trip_price * routes.fragmentation_step[0]
    round_trip += carry_back_price(problem, order, True)
    if round_trip < best.score * ant.parameters.deposit:
        best = _best_new_trip(problem, routes, ant, order, round_trip, q0, best)
    return best


@inlined
def _candidate(problem: PackedProblem, ant: Ant, order: int, slot: int) -> int:
    """A node that leads to a trip. Slots up to 0 hold the cut trips, and later ones neighbours."""
    if slot > 0:
        return as_int64(problem.neighbours[np.uint32(order), np.uint32(slot)])
    return as_int64(ant.cut_trips[-slot])


@inlined
def _next_head(problem: PackedProblem, routes: Routes, vehicle: int, trip: int) -> int:
    if is_loading(problem, trip) and routes.of_vehicle[vehicle].trips == 1:
        return end_of(problem, vehicle)
    node = next_of(routes, trip)
    while is_order(problem, node):
        node = next_of(routes, node)
    return node


@inlined
def _best_in_trip(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    trip: int,
    near: int,
    q0: float,
    best: Position,
) -> Position:
    if not trip_accepts(problem, routes, order, trip):
        return best
    details, network, vehicle = problem.orders[order], problem.network, vehicle_of(routes, trip)
    release = details.release if is_loading(problem, trip) else -inf
    if problem.has.releases and release > routes.times[trip].latest + problem.reload + TOLERANCE:
        return best
    price = price_of_joining(problem, routes, ant, order, trip)
    if price >= best.score * ant.parameters.deposit:
        return best
    after = _first_position(problem, routes, order, trip, near)
    while True:
        following = next_of(routes, after)
        if (
            problem.has.windows
            and routes.times[np.uint32(after)].depart > details.closes + TOLERANCE
        ):
            return best
        if (
            not problem.has.windows
            or routes.times[np.uint32(following)].latest + TOLERANCE
            >= details.opens + details.service
        ):
            origin, destination = place_of(routes, after), place_of(routes, following)
            onward = distance(network, order, destination)
            there = (
                distance(network, order, origin)
                if network.symmetric
                else distance(network, origin, order)
            )
            cost = there + onward - routes.nodes[np.uint32(after)].leg + price
            if cost < best.score * ant.parameters.deposit:
                if problem.has.shifts:
                    finish = finish_with(
                        problem, routes, order, after, vehicle, release, there, onward
                    )
                    cost += cost_of_finishing(problem, routes, ant, vehicle, finish)
                if problem.has.priced_waiting and cost < inf:
                    cost += added_waiting_cost(problem, routes, order, after, there, onward)
                if problem.has.pickups and not load_fits(problem, routes, order, after, trip):
                    cost = inf
                if cost < best.score * ant.parameters.deposit:
                    score = cost / attraction(problem, ant, order, origin, destination)
                    if score < best.score and uniform(ant.random) < q0:
                        best = Position(after, False, score)
        if not is_order(problem, following):
            return best
        after = following


@inlined
def price_of_joining(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, trip: int
) -> float:
    """What the order costs at any position of the trip, beside its detour."""
    price = move_price(problem, order, vehicle_of(routes, trip))
    price += carry_back_price(problem, order, is_loading(problem, trip))
    if not problem.has.windows:
        return price
    size = np.uint32(routes.trips[np.uint32(trip)].size)
    price += ant.state[0].trip_price * routes.fragmentation_step[size]
    if problem.next_plan > -inf:
        price += departure_price(problem, order, routes.departures[np.uint32(trip)].leaves)
    return float(price)


@inlined
def _first_position(
    problem: PackedProblem, routes: Routes, order: int, trip: int, near: int
) -> int:
    """A node of the trip before which the order's service cannot end in time."""
    if not problem.has.windows or routes.trips[np.uint32(trip)].size <= LONG_TRIP:
        return trip
    earliest_end = problem.orders[order].opens + problem.orders[order].service
    while near != trip and routes.times[np.uint32(near)].latest + TOLERANCE >= earliest_end:
        near = previous_of(routes, near)
    return near


@inlined
def attraction(
    problem: PackedProblem, ant: Ant, order: int, origin: int, destination: int
) -> float:
    if ant.parameters.deposit == INITIAL_PHEROMONE:
        return INITIAL_PHEROMONE
    there = level(problem, ant.pheromone, order, origin, INITIAL_PHEROMONE)
    onward = level(problem, ant.pheromone, order, destination, INITIAL_PHEROMONE)
    return (there + onward) / 2


@inlined
def _best_new_trip(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    round_trip: float,
    q0: float,
    best: Position,
) -> Position:
    appeal = attraction(problem, ant, order, problem.depot, problem.depot)
    vehicle_count = len(problem.vehicles)
    vehicle = below(ant.random, vehicle_count)
    if problem.move_price and problem.orders[order].announced_vehicle >= 0:
        vehicle = as_int64(problem.orders[order].announced_vehicle)
    for _ in range(vehicle_count):
        if round_trip / appeal >= best.score:
            break
        if new_trip_accepts(problem, routes, order, vehicle):
            base = round_trip + move_price(problem, order, vehicle)
            head = end_of(problem, vehicle)
            while True:
                after = previous_of(routes, head)
                finish = finish_with_trip(problem, routes, order, after, vehicle)
                score = (base + cost_of_finishing(problem, routes, ant, vehicle, finish)) / appeal
                if score < best.score and uniform(ant.random) < q0:
                    best = Position(after, True, score)
                head = trip_of(routes, after)
                # Without windows the sequence of trips makes no difference.
                if not (problem.has.windows and is_loading(problem, head)):
                    break
        vehicle = vehicle + 1 if vehicle + 1 < vehicle_count else 0
    return best
