"""The default colony's loop: ants rebuild parts of the plan, and the best plan is rewarded."""

from math import inf, log

from antfleet.colony.default.crossing import best_crossing, cross_trips
from antfleet.colony.default.rebuild import rebuild
from antfleet.colony.default.ruin import ruin
from antfleet.colony.default.trip_moves import move_trip, split_trip
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE, Ant, take
from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Ints
from antfleet.colony.kernel.best import Best, beats_best, compare_waiting, save_best
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.edits import evaluate_touched, keep, undo
from antfleet.colony.kernel.objective import max_overtime, priced_cost
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import blend
from antfleet.colony.kernel.random import below, uniform
from antfleet.colony.kernel.routes import Routes, is_loading, next_of, trip_of
from antfleet.colony.kernel.rules import LEGAL

ANTS_PER_ITERATION = 250
MOST_REINFORCED_PER_ITERATION = 250

# The shares of ants that move a whole trip, that cross two trips, and that set out from a
# waiting order while there is one.
TRIP_MOVE_SHARE = 0.1
CROSSING_SHARE = 0.8
WAITING_CENTRE_SHARE = 0.3
# The share of ants that split their trip, where that might help.
SPLIT_SHARE = 0.05
# The share that give a trip to another vehicle between ruin and rebuild. A larger one pays only
# once it has been filled, and a smaller one fits only once the trip has been thinned.
REFIT_SHARE = 0.15

# A second of overtime costs as much as driving for between these many seconds.
OVERTIME_PRICE_RANGE = (0.1, 20.0)


@entry_point
def send_ants(
    problem: PackedProblem, routes: Routes, ant: Ant, best: Best, scope: Ints, count: int
) -> None:
    """Send `count` ants, with a global update after each iteration's worth."""
    state = ant.state[0]
    mean_trip = _mean_trip_size(routes)
    for _ in range(count):
        if _send_ant(problem, routes, ant, scope, mean_trip):
            keep(routes)
            if beats_best(problem, routes, best):
                save_best(problem, routes, best)
        else:
            undo(problem, routes)
        state.ants_sent += 1
        if state.ants_sent % ANTS_PER_ITERATION == 0:
            global_update(problem, ant, best, scope)
            mean_trip = _mean_trip_size(routes)
            if problem.has.overtime:
                _reprice_overtime(problem, routes, ant, best)


@inlined
def _send_ant(
    problem: PackedProblem, routes: Routes, ant: Ant, scope: Ints, mean_trip: float
) -> bool:
    """Change the plan, and tell whether to keep the change: annealing, among equally full plans."""
    totals = routes.totals[0]
    for rank in range(len(ant.waiting_before)):
        ant.waiting_before[rank] = routes.waiting_by_rank[rank]
    allowance = TOLERANCE - ant.state[0].temperature * log(1.0 - uniform(ant.random))
    cost_limit = priced_cost(problem, routes, ant) + allowance
    centre = as_int64(scope[below(ant.random, len(scope))])
    ant.state[0].removed = 0

    other_cut = best_crossing(problem, routes, centre, allowance) if problem.has.windows else NONE
    if other_cut != NONE and cross_trips(problem, routes, ant, centre, other_cut):
        if not evaluate_touched(problem, routes):
            return False
    elif problem.has.movable_trips and uniform(ant.random) < TRIP_MOVE_SHARE:
        if not (move_trip(problem, routes, ant, centre) and evaluate_touched(problem, routes)):
            return False
    else:
        if totals.waiting and uniform(ant.random) < WAITING_CENTRE_SHARE:
            centre = as_int64(routes.waiting[below(ant.random, totals.waiting)])
        # While orders wait, serving one more is worth any cost.
        give_up_at = inf if totals.waiting else cost_limit
        if not _rebuild_around(problem, routes, ant, centre, mean_trip, give_up_at):
            return False
    waiting = compare_waiting(routes.waiting_by_rank, ant.waiting_before)
    return waiting < 0 or (waiting == 0 and priced_cost(problem, routes, ant) < cost_limit)


@inlined
def _rebuild_around(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    centre: int,
    mean_trip: float,
    cost_limit: float,
) -> bool:
    waiting = routes.totals[0].waiting
    if _is_worth_splitting(problem, routes, centre) and uniform(ant.random) < SPLIT_SHARE:
        if not split_trip(problem, routes, ant, centre):
            return False
        if waiting:
            take(ant, as_int64(routes.waiting[below(ant.random, waiting)]))
        is_stale = True
    else:
        cut, other_cut = ruin(problem, routes, ant, centre, mean_trip)
        evaluate_touched(problem, routes)
        crosses = cut != NONE and uniform(ant.random) < CROSSING_SHARE
        is_stale = crosses and cross_trips(problem, routes, ant, cut, other_cut)
        if (
            _has_trip_to_refit(problem, routes, ant)
            and not is_stale
            and uniform(ant.random) < REFIT_SHARE
        ):
            is_stale = True
            if not move_trip(problem, routes, ant, next_of(routes, as_int64(ant.cut_trips[0]))):
                return False
    if is_stale:
        evaluate_touched(problem, routes)
    return rebuild(problem, routes, ant, cost_limit) and _all_legal(routes)


@inlined
def _is_worth_splitting(problem: PackedProblem, routes: Routes, order: int) -> bool:
    """A vehicle with goods aboard can come back for a waiting order, and any to avoid standing."""
    trip = trip_of(routes, order)
    if trip == NONE:
        return False
    if routes.totals[0].waiting and (
        not is_loading(problem, trip) or problem.orders[order].origin != NONE
    ):
        return True
    return bool(problem.has.priced_times and routes.trips[trip].stands_too_long)


@inlined
def _has_trip_to_refit(problem: PackedProblem, routes: Routes, ant: Ant) -> bool:
    """Removing the other ends of pairs can have emptied and closed the trip since it was cut."""
    has_choice = problem.has.mixed_fleet and ant.state[0].cut_trips
    return bool(has_choice and routes.trips[ant.cut_trips[0]].size)


@inlined
def _all_legal(routes: Routes) -> bool:
    legal = True
    for slot in range(routes.totals[0].touched):
        legal &= routes.of_vehicle[routes.touched[slot]].broken == LEGAL
    return legal


@inlined
def _mean_trip_size(routes: Routes) -> float:
    orders = trips = 0
    for vehicle in range(len(routes.of_vehicle)):
        route = routes.of_vehicle[vehicle]
        orders += route.orders
        trips += max(route.trips, min(route.orders, 1))
    return max(1.0, orders / max(trips, 1))


@compiled
def global_update(problem: PackedProblem, ant: Ant, best: Best, scope: Ints) -> None:
    """Reinforce the best plan's arcs: on a large problem, a stretch of them in turn."""
    state, deposit = ant.state[0], ant.parameters.deposit
    if deposit == INITIAL_PHEROMONE:
        return
    for _ in range(min(len(scope), MOST_REINFORCED_PER_ITERATION)):
        state.next_to_reinforce = (state.next_to_reinforce + 1) % len(scope)
        order = as_int64(scope[state.next_to_reinforce])
        for place in (best.links[order].place_before, best.links[order].place_after):
            blend(problem, ant.pheromone, order, as_int64(place), deposit, ant.parameters.rho)


@compiled
def _reprice_overtime(problem: PackedProblem, routes: Routes, ant: Ant, best: Best) -> None:
    """Keep the ants near the best plan's overtime, with a pull to get below it."""
    state, record = ant.state[0], best.score[0].max_overtime
    state.free_overtime = 0.9 * record
    is_behind = max_overtime(problem, routes) > record + TOLERANCE
    presses_on = is_behind or (record > 0 and uniform(ant.random) < 0.3)
    price = state.overtime_price * 1.1 if presses_on else state.overtime_price / 1.1
    least, most = OVERTIME_PRICE_RANGE
    state.overtime_price = min(max(price, least * problem.speed), most * problem.speed)
