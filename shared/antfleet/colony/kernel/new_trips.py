"""The vehicle and the turn with which an ant would give an order a trip of its own."""

from math import inf

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.detour import branch_off, rejoin, reload, visit
from antfleet.colony.kernel.evaluation import fixed_cost
from antfleet.colony.kernel.objective import price_on_trip
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.position import Choice, Position, attraction, release_of, true_cost
from antfleet.colony.kernel.random import below, uniform
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    new_stamp,
    place_of,
    previous_of,
    trip_of,
)
from antfleet.colony.kernel.rules.admission import has_trip_left, new_trip_accepts
from antfleet.colony.kernel.travel import cost_from_depot, travel_cost

# The vehicle that is cheapest for one order is seldom the cheapest for the trip that it becomes.
# So this share of ants, and a first plan, choose the one that is cheapest for its size.
BY_SIZE_SHARE = 0.5
# An ant that may give up tries a new trip with this many vehicles, and in a mixed fleet with all
# idle ones too.
MOST_VEHICLES_TRIED = 12


@inlined
def best_new_trip(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    choice: Choice,
    may_give_up: bool,
    best: Position,
) -> Position:
    """Tries the vehicles in turn, from the announced one or else from any."""
    details, count = problem.orders[choice.order], len(problem.vehicles)
    price = ant.state[0].trip_price * routes.fragmentation_step[0]
    if details.least_trip_cost + price >= best.score * ant.parameters.deposit:
        return best
    appeal = attraction(problem, ant, choice.order, problem.depot, problem.depot)
    is_by_size = problem.has.mixed_fleet and (choice.q0 == 1 or uniform(ant.random) < BY_SIZE_SHARE)
    first = below(ant.random, count)
    if problem.move_price and details.announced_vehicle >= 0:
        first = as_int64(details.announced_vehicle)
    limit, least_key, stamp = best.score * appeal, inf, new_stamp(routes)
    tries = MOST_VEHICLES_TRIED if may_give_up else count
    for turn in range(first, first + count):
        is_unbeatable = details.least_trip_cost + price >= min(limit, least_key) - TOLERANCE
        if is_unbeatable or not (tries > 0 or problem.has.mixed_fleet):
            break
        vehicle = turn if turn < count else turn - count
        driver, is_idle = problem.vehicles[vehicle], routes.of_vehicle[vehicle].orders == 0
        is_exempt = is_idle and problem.has.mixed_fleet
        if not ((tries > 0 or is_exempt) and _may_open_trip(problem, routes, choice, vehicle)):
            continue
        tries -= not is_exempt
        # Idle vehicles of one kind would all find the same. The mark lies on the first one's end.
        mark = routes.trips[end_of(problem, as_int64(driver.kind))]
        if uniform(ant.random) >= choice.q0 or (is_idle and mark.seen == stamp):
            continue
        size = driver.size if is_by_size else 1.0
        most_cost = min(limit, least_key * size - TOLERANCE)
        after, cost = _best_turn(problem, routes, ant, choice, vehicle, price, most_cost)
        if after != NONE:
            best, least_key = Position(after, after, True, cost, cost / appeal), cost / size
        mark.seen = stamp if is_idle else mark.seen
    return best


@inlined
def _may_open_trip(problem: PackedProblem, routes: Routes, choice: Choice, vehicle: int) -> bool:
    return (
        has_trip_left(problem, routes, vehicle)
        and new_trip_accepts(problem, routes, choice.order, vehicle)
        and (choice.origin == NONE or new_trip_accepts(problem, routes, choice.origin, vehicle))
    )


@compiled
def _best_turn(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    choice: Choice,
    vehicle: int,
    price: float,
    most_cost: float,
) -> tuple[int, float]:
    """Tries a new trip at each turn of the vehicle. Returns the node before it, and its cost."""
    driver, head, found = problem.vehicles[vehicle], end_of(problem, vehicle), (NONE, inf)
    price += cost_from_depot(problem, driver, choice.order)
    price += fixed_cost(driver) * (routes.of_vehicle[vehicle].orders == 0)
    stops = 1 if choice.origin == NONE else 2
    price += stops * price_on_trip(problem, choice.order, vehicle, True)
    while True:
        after = previous_of(routes, head)
        cost = travel_cost(problem, driver, place_of(routes, after), as_int64(driver.depot))
        cost += price - routes.nodes[after].leg
        cost += travel_cost(problem, driver, choice.order, place_of(routes, head))
        if cost < most_cost and problem.has.sums:
            detour = branch_off(problem, routes, after, after, -inf)
            detour = reload(problem, routes, driver, detour, release_of(problem, choice))
            if choice.origin != NONE:
                detour = visit(problem, routes, driver, detour, choice.origin)
            detour = visit(problem, routes, driver, detour, choice.order)
            cost += rejoin(problem, routes, ant, vehicle, detour, stops)
        if cost < most_cost and choice.is_careful:
            cost = true_cost(
                problem, routes, ant, choice.order, Position(after, after, True, cost, 0.0)
            )
        if cost < most_cost:
            found, most_cost = (after, cost), cost - TOLERANCE
        head = trip_of(routes, after)
        # Where nothing is timed, the sequence of trips makes no difference.
        if not (problem.has.timing and is_loading(problem, head)):
            return found
