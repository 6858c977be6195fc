"""The transition rule: where an ant puts an order.

A position attracts by pheromone times visibility, where visibility is one over the cost of
the detour. So the ant looks for the least cost per unit of pheromone, its `score`.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.ant import INITIAL_PHEROMONE, Ant, new_stamp, overtime_cost
from antfleet.colony.arrays import NONE, TOLERANCE
from antfleet.colony.chance import below, uniform
from antfleet.colony.compiled import inlined
from antfleet.colony.feasibility import (
    load_fits,
    new_trip_accepts,
    overtime,
    service_start,
    trip_accepts,
)
from antfleet.colony.network import distance, duration, travel_time
from antfleet.colony.packed import PackedProblem
from antfleet.colony.pheromone import level
from antfleet.colony.routes import (
    Routes,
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


class Position(NamedTuple):
    after: int  # NONE if the order fits nowhere
    opens_trip: bool
    score: float


@inlined
def choose_position(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, q0: float, most_cost: float
) -> Position:
    """Try the trips of the order's neighbours, and a new trip. Look farther only if need be."""
    best, stamp = Position(NONE, False, most_cost), new_stamp(ant)
    candidates = min(ant.parameters.candidates + 1, problem.neighbours.shape[1])
    for slot in range(1, candidates):
        trip = trip_of(routes, problem.neighbours[np.uint32(order), np.uint32(slot)])
        if trip != NONE and routes.trips[np.uint32(trip)].seen != stamp:
            routes.trips[np.uint32(trip)].seen = stamp
            best = _best_in_trip(problem, routes, ant, order, trip, q0, best)

    round_trip = distance(problem.network, problem.depot, order) + distance(
        problem.network, order, problem.depot
    )
    look_everywhere = best.after == NONE and (
        most_cost == inf or uniform(ant.dice) < ant.parameters.b
    )
    if look_everywhere or problem.has.restrictions:
        for vehicle in range(len(problem.vehicles)):
            trip = start_of(problem, vehicle)
            # A trip under way may have no order left by which a neighbour could find it.
            if not look_everywhere and routes.trips[trip].size:
                continue
            while trip != end_of(problem, vehicle):
                if routes.trips[trip].seen != stamp:
                    best = _best_in_trip(problem, routes, ant, order, trip, q0, best)
                if not look_everywhere:
                    break
                trip = _next_head(problem, routes, vehicle, trip)
    if round_trip < best.score * ant.parameters.deposit:
        best = _best_new_trip(problem, routes, ant, order, round_trip, best)
    return best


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
    q0: float,
    best: Position,
) -> Position:
    if not trip_accepts(problem, routes, order, trip):
        return best
    terms, network, vehicle = problem.orders[order], problem.network, vehicle_of(routes, trip)
    release = terms.release if is_loading(problem, trip) else -inf
    if problem.has.releases and release > routes.times[trip].latest + problem.reload + TOLERANCE:
        return best
    price = move_price(problem, order, vehicle)
    after = trip
    while True:
        following = next_of(routes, after)
        if problem.has.windows and routes.times[np.uint32(after)].depart > terms.closes + TOLERANCE:
            return best
        if (
            not problem.has.windows
            or routes.times[np.uint32(following)].latest + TOLERANCE >= terms.opens + terms.service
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
                    finish = _finish_with(
                        problem, routes, order, after, vehicle, release, there, onward
                    )
                    cost += _cost_of_finishing(problem, routes, ant, vehicle, finish)
                if problem.has.pickups and not load_fits(problem, routes, order, after, trip):
                    cost = inf
                if cost < best.score * ant.parameters.deposit:
                    score = cost / _attraction(problem, ant, order, origin, destination)
                    if score < best.score and uniform(ant.dice) < q0:
                        best = Position(after, False, score)
        if not is_order(problem, following):
            return best
        after = following


@inlined
def _attraction(
    problem: PackedProblem, ant: Ant, order: int, origin: int, destination: int
) -> float:
    if ant.parameters.deposit == INITIAL_PHEROMONE:
        return INITIAL_PHEROMONE
    there = level(problem, ant.pheromone, order, origin, INITIAL_PHEROMONE)
    onward = level(problem, ant.pheromone, order, destination, INITIAL_PHEROMONE)
    return (there + onward) / 2


@inlined
def _finish_with(
    problem: PackedProblem,
    routes: Routes,
    order: int,
    after: int,
    vehicle: int,
    release: float,
    there: float,
    onward: float,
) -> float:
    """When the vehicle gets home with the order added; infinite if a window is missed."""
    following, finish = next_of(routes, after), routes.of_vehicle[vehicle].finish
    origin, destination = place_of(routes, after), place_of(routes, following)
    drive_there = duration(problem.network, origin, order, there)
    stay_and_go = problem.orders[order].service + duration(
        problem.network, order, destination, onward
    )
    if not problem.has.windows:
        shortcut = duration(problem.network, origin, destination, routes.nodes[after].leg)
        return float(finish + drive_there + stay_and_go - shortcut)
    depart = max(routes.times[after].depart, release + routes.times[after].elapsed)
    arrival = service_start(problem, order, depart + drive_there) + stay_and_go
    return _finish_after_arrival(routes, following, arrival, finish)


@inlined
def _finish_after_arrival(routes: Routes, node: int, arrival: float, finish: float) -> float:
    if arrival > routes.times[node].latest + TOLERANCE:
        return inf
    return float(max(finish, arrival + routes.times[node].remaining))


@inlined
def _cost_of_finishing(
    problem: PackedProblem, routes: Routes, ant: Ant, vehicle: int, finish: float
) -> float:
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    if finish == inf or finish > driver.latest_return + TOLERANCE:
        return inf
    if finish <= driver.shift_end:
        return 0.0
    before = overtime_cost(ant, overtime(driver, route.finish, route.orders))
    return overtime_cost(ant, finish - driver.shift_end) - before


@inlined
def _best_new_trip(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, round_trip: float, best: Position
) -> Position:
    attraction = _attraction(problem, ant, order, problem.depot, problem.depot)
    vehicle_count = len(problem.vehicles)
    vehicle = below(ant.dice, vehicle_count)
    if problem.move_price and problem.orders[order].announced_vehicle >= 0:
        vehicle = np.int64(problem.orders[order].announced_vehicle)
    for _ in range(vehicle_count):
        if round_trip / attraction >= best.score:
            break
        if new_trip_accepts(problem, routes, order, vehicle):
            base = round_trip + move_price(problem, order, vehicle)
            head = end_of(problem, vehicle)
            while True:
                after = previous_of(routes, head)
                finish = _finish_with_trip(problem, routes, order, after, vehicle)
                score = (
                    base + _cost_of_finishing(problem, routes, ant, vehicle, finish)
                ) / attraction
                if score < best.score:
                    best = Position(after, True, score)
                head = trip_of(routes, after)
                # Without windows the sequence of trips makes no difference.
                if not (problem.has.windows and is_loading(problem, head)):
                    break
        vehicle = vehicle + 1 if vehicle + 1 < vehicle_count else 0
    return best


@inlined
def _finish_with_trip(
    problem: PackedProblem, routes: Routes, order: int, after: int, vehicle: int
) -> float:
    network, terms, finish = (
        problem.network,
        problem.orders[order],
        routes.of_vehicle[vehicle].finish,
    )
    drive_there = travel_time(network, problem.depot, order)
    stay_and_return = terms.service + travel_time(network, order, problem.depot)
    if not problem.has.windows:
        return float(finish + problem.reload + drive_there + stay_and_return)
    home = routes.times[after].depart + travel_time(network, place_of(routes, after), problem.depot)
    depart = max(home + problem.reload, terms.release)
    arrival = service_start(problem, order, depart + drive_there) + stay_and_return
    return _finish_after_arrival(routes, next_of(routes, after), arrival, finish)
