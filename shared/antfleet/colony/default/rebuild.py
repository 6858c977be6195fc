"""How an ant puts the orders that it has removed back into the plan."""

from math import inf

from antfleet.colony.kernel.ant import INITIAL_PHEROMONE, Ant
from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import as_int64, inlined
from antfleet.colony.kernel.insertion import place
from antfleet.colony.kernel.network import distance
from antfleet.colony.kernel.objective import priced_cost
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import blend
from antfleet.colony.kernel.random import uniform
from antfleet.colony.kernel.routes import Routes, next_of, place_of, previous_of

BY_PRIORITY_SHARE = 0.7


@inlined
def rebuild(problem: PackedProblem, routes: Routes, ant: Ant, cost_limit: float) -> bool:
    """Inserts the removed orders. Under a finite limit, it gives up at the first to exceed it."""
    # Priority matters only where an order may be left out. Even then it is not always heeded, as
    # the order that is placed last seldom finds room.
    _sort_removed(problem, ant, cost_limit == inf and uniform(ant.random) < BY_PRIORITY_SHARE)
    for slot in range(ant.state[0].removed):
        order = as_int64(ant.removed[slot])
        # The other end of its pair may have brought it back already.
        is_back = routes.waiting_slot[order] == NONE
        most_cost = cost_limit - priced_cost(problem, routes, ant)
        if is_back or place(problem, routes, ant, order, ant.parameters.q0, most_cost):
            local_update(problem, routes, ant, order)
        elif cost_limit < inf:
            return False
    return True


@inlined
def local_update(problem: PackedProblem, routes: Routes, ant: Ant, order: int) -> None:
    """Wear down the arcs just used, so that the next ants try others."""
    if ant.parameters.deposit != INITIAL_PHEROMONE:
        for neighbour in (previous_of(routes, order), next_of(routes, order)):
            other = place_of(routes, neighbour)
            blend(problem, ant.pheromone, order, other, INITIAL_PHEROMONE, ant.parameters.rho)


@inlined
def _sort_removed(problem: PackedProblem, ant: Ant, by_priority: bool) -> None:
    """Sorts by one of a few rules, which is drawn anew for each ant."""
    rule = uniform(ant.random) * (14 if problem.has.windows else 11)
    for slot in range(ant.state[0].removed):
        order = as_int64(ant.removed[slot])
        rank, key = problem.orders[order].rank, _sort_key(problem, ant, order, rule)
        while slot > 0:
            other_rank = problem.orders[ant.removed[slot - 1]].rank if by_priority else rank
            if other_rank < rank or (other_rank == rank and ant.sort_keys[slot - 1] <= key):
                break
            ant.removed[slot], ant.sort_keys[slot] = ant.removed[slot - 1], ant.sort_keys[slot - 1]
            slot -= 1
        ant.removed[slot], ant.sort_keys[slot] = order, key


@inlined
def _sort_key(problem: PackedProblem, ant: Ant, order: int, rule: float) -> float:
    details = problem.orders[order]
    if rule < 4:
        return uniform(ant.random)
    if rule < 8:
        return float(-problem.delivery[order, 0] - problem.pickup[order, 0])
    if rule < 10:
        return -distance(problem.network, problem.depot, order)
    if rule < 11:
        return distance(problem.network, problem.depot, order)
    if rule < 12:
        return float(details.closes - details.opens)
    return float(details.opens if rule < 13 else -details.closes)
