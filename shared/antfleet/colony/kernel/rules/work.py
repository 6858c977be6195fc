"""A vehicle's work, which is the time from leaving to finishing, and when it should leave."""

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_order,
    next_of,
    previous_of,
    start_of,
    times_of,
)
from antfleet.colony.kernel.rules import LEGAL, MAX_WORK
from antfleet.colony.kernel.rules.breaks import leave_with_breaks
from antfleet.colony.kernel.rules.windows import latest_arrival
from antfleet.colony.kernel.travel import leave_for


@inlined
def check_work(problem: PackedProblem, routes: Routes, vehicle: int) -> int:
    """Also chooses the departure: a late one, unless the customers' wait costs more than wages."""
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    _note_latest_set_offs(problem, routes, vehicle)
    could_gain = driver.work_cost > 0 or route.finish - driver.ready > driver.max_work
    if could_gain and route.orders and not driver.under_way:
        head = first_to_leave(problem, routes, vehicle)
        first, route.departure = next_of(routes, head), latest_departure(problem, routes, vehicle)
        if driver.work_cost <= routes.stretches[first].delay_price:
            useful = leave_for(times_of(routes, head), times_of(routes, first).start)
            useful -= routes.pauses[first].rested * (driver.break_count > 0)
            route.departure = min(route.departure, max(useful, route.finish - driver.max_work))
    finish_by = min(route.departure + driver.max_work, driver.work_until)
    return MAX_WORK if route.finish > finish_by + TOLERANCE else LEGAL


@inlined
def first_to_leave(problem: PackedProblem, routes: Routes, vehicle: int) -> int:
    """The node from which a vehicle with work first drives off."""
    start = start_of(problem, vehicle)
    return start if problem.vehicles[vehicle].starts_away else next_of(routes, start)


@compiled
def latest_departure(problem: PackedProblem, routes: Routes, vehicle: int) -> float:
    """The latest that a route can begin without finishing later, or being more late."""
    driver, node = problem.vehicles[vehicle], end_of(problem, vehicle)
    leave, head = routes.of_vehicle[vehicle].finish, first_to_leave(problem, routes, vehicle)
    while node != head:
        times, previous = times_of(routes, node), previous_of(routes, node)
        if is_order(problem, node):
            leave = min(leave, max(times.start, problem.orders[node].due) + times.stay)
        arrival = latest_arrival(problem, routes, node, leave)
        first = as_int64(min(routes.pauses[previous].breaks, driver.break_count))
        end = as_int64(min(routes.pauses[node].breaks, driver.break_count))
        leave = leave_with_breaks(problem, driver, times_of(routes, previous), arrival, first, end)
        node = previous
    return float(leave)


@inlined
def _note_latest_set_offs(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    driver, node = problem.vehicles[vehicle], start_of(problem, vehicle)
    latest = driver.ready if driver.under_way else driver.latest_return
    while node != end_of(problem, vehicle):
        times = times_of(routes, node)
        if is_order(problem, node):
            latest = min(latest, problem.orders[node].closes - (times.elapsed - times.stay))
        times.sets_off_by, node = latest, next_of(routes, node)
    times_of(routes, node).sets_off_by = latest
