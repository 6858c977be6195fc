"""The one judge of a route: whether it is legal, when its stops fall, and what it costs.

It walks the route forwards and backwards, applies each rule, and leaves summaries at the nodes by
which an insertion can be estimated. A step is skipped only where it could not change the result.
"""

from math import inf

from antfleet.colony.kernel.compiled import Records, as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import Routes, end_of, next_of, previous_of, start_of, times_of
from antfleet.colony.kernel.rules import LEGAL, TIME_WINDOW
from antfleet.colony.kernel.rules.breaks import bound_by_breaks, fit_breaks
from antfleet.colony.kernel.rules.limits import check_limits
from antfleet.colony.kernel.rules.load import check_load
from antfleet.colony.kernel.rules.pairs import check_pairs
from antfleet.colony.kernel.rules.waiting import note_stretches, price_waiting
from antfleet.colony.kernel.rules.windows import latest_arrival, start_of_stay
from antfleet.colony.kernel.rules.work import check_work
from antfleet.colony.kernel.travel import arrival_after, leave_for


@entry_point
def evaluate_all(problem: PackedProblem, routes: Routes) -> None:
    """Brings the plan's cost up to date after the orders' prices have changed."""
    for vehicle in range(len(problem.vehicles)):
        evaluate_route(problem, routes, as_int64(vehicle))


@inlined
def evaluate_route(problem: PackedProblem, routes: Routes, vehicle: int) -> bool:
    """Tells whether the route is legal. Its `broken` names the first rule that says it is not."""
    start, end = start_of(problem, vehicle), end_of(problem, vehicle)
    return evaluate_change(problem, routes, vehicle, start, end)


@compiled
def evaluate_change(
    problem: PackedProblem, routes: Routes, vehicle: int, first: int, last: int
) -> bool:
    """Does the same for a route that has changed only between two of its nodes."""
    driver, route, has = problem.vehicles[vehicle], routes.of_vehicle[vehicle], problem.has
    if has.rests:
        first, last = start_of(problem, vehicle), end_of(problem, vehicle)
    route.finish = driver.ready + route.busy
    if has.timing:
        route.finish = _walk_forwards(problem, routes, vehicle, first)
        _walk_backwards(problem, routes, vehicle, last)
    broken, cost = LEGAL if route.finish < inf else TIME_WINDOW, 0.0
    if has.pickups or has.pairs or has.rests or has.work or has.priced_times:
        broken, cost = _apply_rules(problem, routes, vehicle, broken)
    if has.sums:
        sums = (route.finish, as_int64(route.orders), route.length, route.driving)
        broken = min(broken, check_limits(driver, *sums))
        cost += driver.service_cost * route.service
        cost += haste_cost(problem, driver, route.finish) if route.finish < inf else 0.0
    cost += fixed_cost(driver) * (route.orders > 0)
    routes.totals[0].cost += cost - route.other_cost
    # A vehicle with nothing to do is legal however late it gets home.
    route.other_cost, route.broken = cost, broken if route.orders else LEGAL
    return bool(route.broken == LEGAL)


@inlined
def fixed_cost(driver: Records) -> float:
    return 0.0 if driver.under_way else float(driver.fixed_cost)


@inlined
def haste_cost(problem: PackedProblem, driver: Records, finish: float) -> float:
    return float(problem.haste_price * max(0.0, finish - driver.preferred_end))


@compiled
def _apply_rules(
    problem: PackedProblem, routes: Routes, vehicle: int, broken: int
) -> tuple[int, float]:
    """Applies the rules that need a walk of their own. Returns the first broken, and their cost."""
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    cost, lateness, route.departure = 0.0, 0.0, driver.ready
    is_used = route.orders > 0 or driver.under_way
    if problem.has.rests:
        bound_by_breaks(problem, routes, vehicle)
        if is_used and broken == LEGAL:
            broken = fit_breaks(problem, routes, vehicle)
    has_times = broken == LEGAL
    if has_times and problem.has.wait_costs:
        note_stretches(problem, routes, vehicle)
    if has_times and problem.has.work:
        broken = check_work(problem, routes, vehicle)
        cost += driver.work_cost * (route.finish - route.departure)
    if has_times and problem.has.priced_times:
        price, lateness = price_waiting(problem, routes, vehicle)
        cost += price
    routes.totals[0].lateness += lateness - route.lateness
    route.lateness = lateness
    if problem.has.pairs:
        refusal, price = check_pairs(problem, routes, vehicle)
        broken, cost = min(broken, refusal), cost + price
    if problem.has.pickups:
        broken = min(broken, check_load(problem, routes, vehicle))
    return broken, cost


@inlined
def _walk_forwards(problem: PackedProblem, routes: Routes, vehicle: int, node: int) -> float:
    """Times the nodes after this one, and returns the finish: infinite if a window is missed."""
    end, times = end_of(problem, vehicle), times_of(routes, node)
    clock, elapsed = times.depart, times.elapsed
    while node != end:
        arrival, elapsed = arrival_after(times, clock), elapsed + times.drive
        node = next_of(routes, node)
        times, start = times_of(routes, node), start_of_stay(problem, routes, node, arrival)
        clock, elapsed = start + times.stay, elapsed + times.stay
        times.start, times.depart, times.elapsed = start, clock, elapsed
    return float(clock)


@inlined
def _walk_backwards(problem: PackedProblem, routes: Routes, vehicle: int, node: int) -> None:
    start, latest = start_of(problem, vehicle), times_of(routes, node).latest
    node = previous_of(routes, node)
    while node != start:
        times = times_of(routes, node)
        latest = times.latest = latest_arrival(problem, routes, node, leave_for(times, latest))
        node = previous_of(routes, node)
