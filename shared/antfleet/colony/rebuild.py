"""How an ant puts the orders in its hand back into the plan."""

from math import inf

from antfleet.colony.ant import INITIAL_PHEROMONE, Ant, finishing_cost
from antfleet.colony.arrays import NONE
from antfleet.colony.chance import uniform
from antfleet.colony.compiled import inlined, wide
from antfleet.colony.edits import insert, open_trip
from antfleet.colony.feasibility import settle
from antfleet.colony.network import distance
from antfleet.colony.packed import PackedProblem
from antfleet.colony.pheromone import blend
from antfleet.colony.routes import Routes, next_of, place_of, trip_of, vehicle_of
from antfleet.colony.transition import Position, choose_position


@inlined
def rebuild(problem: PackedProblem, routes: Routes, ant: Ant, cost_limit: float) -> bool:
    """Place the orders in hand. Under a finite limit, give up at the first that does not fit it."""
    _sort_hand(problem, ant)
    for slot in range(ant.mood[0].in_hand):
        order = wide(ant.in_hand[slot])
        most_cost = cost_limit - priced_cost(problem, routes, ant)
        position = choose_position(problem, routes, ant, order, ant.parameters.q0, most_cost)
        if position.after != NONE:
            after = put(problem, routes, order, position)
            local_update(problem, routes, ant, order, after)
        elif cost_limit < inf:
            return False
    return True


@inlined
def put(problem: PackedProblem, routes: Routes, order: int, position: Position) -> int:
    """Insert the order, and return the node before it."""
    after = open_trip(problem, routes, position.after) if position.opens_trip else position.after
    insert(problem, routes, order, after)
    settle(problem, routes, vehicle_of(routes, trip_of(routes, order)))
    return after


@inlined
def local_update(problem: PackedProblem, routes: Routes, ant: Ant, order: int, after: int) -> None:
    """Wear down the arcs just used, so that the next ants try others."""
    if ant.parameters.deposit != INITIAL_PHEROMONE:
        for neighbour in (after, next_of(routes, order)):
            place = place_of(routes, neighbour)
            blend(problem, ant.pheromone, order, place, INITIAL_PHEROMONE, ant.parameters.rho)


@inlined
def priced_cost(problem: PackedProblem, routes: Routes, ant: Ant) -> float:
    """The plan's cost, plus the price of the overtime that this ant has added."""
    totals = routes.totals[0]
    cost = totals.cost
    if problem.has.overtime or problem.haste_price:
        for slot in range(totals.touched):
            vehicle = wide(routes.touched[slot])
            route = routes.of_vehicle[vehicle]
            cost += finishing_cost(problem, ant, vehicle, route.finish, route.orders)
            cost -= finishing_cost(problem, ant, vehicle, route.finish_before, route.orders_before)
    return float(cost)


@inlined
def _sort_hand(problem: PackedProblem, ant: Ant) -> None:
    """By priority, and within it by one of a few rules, drawn anew for each ant."""
    rule = uniform(ant.dice) * (14 if problem.has.windows else 11)
    for slot in range(ant.mood[0].in_hand):
        order = wide(ant.in_hand[slot])
        rank, key = problem.orders[order].rank, _sort_key(problem, ant, order, rule)
        while slot > 0:
            other_rank = problem.orders[ant.in_hand[slot - 1]].rank
            if other_rank < rank or (other_rank == rank and ant.sort_keys[slot - 1] <= key):
                break
            ant.in_hand[slot], ant.sort_keys[slot] = ant.in_hand[slot - 1], ant.sort_keys[slot - 1]
            slot -= 1
        ant.in_hand[slot], ant.sort_keys[slot] = order, key


@inlined
def _sort_key(problem: PackedProblem, ant: Ant, order: int, rule: float) -> float:
    terms = problem.orders[order]
    if rule < 4:
        return uniform(ant.dice)
    if rule < 8:
        return float(-problem.delivery[order, 0] - problem.pickup[order, 0])
    if rule < 10:
        return -distance(problem.network, problem.depot, order)
    if rule < 11:
        return distance(problem.network, problem.depot, order)
    if rule < 12:
        return float(terms.closes - terms.opens)
    return float(terms.opens if rule < 13 else -terms.closes)
