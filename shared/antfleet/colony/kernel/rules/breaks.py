"""A vehicle's breaks, which it takes at any point of a leg, or once its route is over.

Each node keeps its earliest and latest time for every number of breaks taken, so a place is found
for them whenever there is one. Of two schedules the earlier wins, and then the cheaper.
"""

from math import inf

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, inlined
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
from antfleet.colony.kernel.rules import BREAKS, LEGAL
from antfleet.colony.kernel.rules.waiting import price_of_start
from antfleet.colony.kernel.rules.windows import (
    earliest_start,
    latest_arrival,
    latest_start,
    start_of_stay,
)
from antfleet.colony.kernel.travel import Way, arrival_after, leave_for

# Just enough to put a break where the vehicle waits anyway, and not where it must wait for it.
IDLING_PRICE = 1e-5


@compiled
def fit_breaks(problem: PackedProblem, routes: Routes, vehicle: int) -> int:
    """Moves the times of a route that has been walked without its breaks."""
    node, end = start_of(problem, vehicle), end_of(problem, vehicle)
    driver = problem.vehicles[vehicle]
    for taken in range(driver.break_count + 1):
        routes.schedules[node, taken].earliest = inf if taken else driver.ready
    while node != end:
        node = next_of(routes, node)
        _reach(problem, routes, vehicle, node)
    finish, breaks = inf, 0
    for taken in range(driver.break_count + 1):
        time = routes.schedules[end, taken].earliest
        is_rested = taken == driver.break_count
        if time < finish and (is_rested or time <= _rest_by(problem, driver, taken) + TOLERANCE):
            finish, breaks = time, taken
    if finish == inf:
        return BREAKS
    routes.of_vehicle[vehicle].finish = finish
    _follow(problem, routes, vehicle, breaks)
    return LEGAL


@inlined
def _reach(problem: PackedProblem, routes: Routes, vehicle: int, node: int) -> None:
    """Drives the leg to the node with each number of breaks before it and on it."""
    driver, first = problem.vehicles[vehicle], start_of(problem, vehicle)
    previous, stay = previous_of(routes, node), times_of(routes, node).stay
    for taken in range(driver.break_count + 1):
        routes.schedules[node, taken].earliest = inf
    # Of equal schedules the one with earlier breaks stays, as it lets the vehicle leave later.
    for before in range(driver.break_count, -1, -1):
        earlier, leg = routes.schedules[previous, before], times_of(routes, previous)
        free, way, taken = earlier.earliest, Way(leg.length, leg.drive), before
        undelayed = inf
        while free < inf:
            leave = max(free, routes.pauses[previous].not_before)
            start = start_of_stay(problem, routes, node, arrival_after(way, leave))
            best, time, price = routes.schedules[node, taken], start + stay, earlier.price
            if problem.has.priced_times and is_order(problem, node) and start < inf:
                price += price_of_start(problem, node, start)
            undelayed = min(undelayed, start)
            if start < inf and (driver.starts_away or previous != first):
                price += IDLING_PRICE * problem.speed * (start - undelayed)
            is_cheaper = time <= best.earliest + TOLERANCE and price < best.price - TOLERANCE
            if time < best.earliest - TOLERANCE or is_cheaper:
                best.earliest, best.price, best.earlier_breaks = time, price, before
            if taken == driver.break_count:
                break
            rest = problem.breaks[driver.first_break + taken]
            rest_start, way = drive_until_break(problem, rest, way, free, leave)
            free, taken = rest_start + rest.duration, taken + 1


@inlined
def drive_until_break(
    problem: PackedProblem, rest: Records, way: Way, free: float, leave: float
) -> tuple[float, Way]:
    """Returns when the break starts, and what is left of the way by then."""
    start = earliest_start(problem, rest, free)
    return start, Way(way.length, min(way.drive, max(0.0, arrival_after(way, leave) - start)))


@inlined
def _rest_by(problem: PackedProblem, driver: Records, taken: int) -> float:
    """The latest finish that leaves time for the other breaks afterwards."""
    deadline = float(driver.latest_return)
    return leave_with_breaks(problem, driver, Way(0.0, 0.0), deadline, taken, driver.break_count)


@inlined
def leave_with_breaks(
    problem: PackedProblem,
    driver: Records,
    way: Way | Records,
    arrival: float,
    first: int,
    end: int,
) -> float:
    """The latest time to begin a leg on which the breaks from `first` up to `end` are taken."""
    leave, rest_by = leave_for(way, arrival), arrival
    for taken in range(end - 1, first - 1, -1):
        rest = problem.breaks[driver.first_break + taken]
        rest_by = latest_start(problem, rest, rest_by - rest.duration)
        leave = min(leave - rest.duration, rest_by) if rest_by >= rest.opens - TOLERANCE else -inf
    return leave


@inlined
def _follow(problem: PackedProblem, routes: Routes, vehicle: int, breaks: int) -> None:
    """Writes the schedule that ends with so many breaks taken, and the bounds on all others."""
    driver, node = problem.vehicles[vehicle], end_of(problem, vehicle)
    while node != start_of(problem, vehicle):
        times, pauses = times_of(routes, node), routes.pauses[node]
        chosen = routes.schedules[node, breaks]
        times.start, times.depart = chosen.earliest - times.stay, chosen.earliest
        pauses.breaks, pauses.rested, breaks = breaks, 0.0, as_int64(chosen.earlier_breaks)
        for taken in range(driver.break_count):
            rest, time = problem.breaks[driver.first_break + taken], routes.schedules[node, taken]
            pauses.rested += rest.duration * (breaks <= taken < pauses.breaks)
            if time.earliest <= rest.closes + TOLERANCE:
                times.depart = min(times.depart, time.earliest)
        times.depart = min(times.depart, routes.schedules[node, driver.break_count].earliest)
        node = previous_of(routes, node)


@compiled
def bound_by_breaks(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    """Walks the route backwards, to note each node's latest times."""
    driver, node = problem.vehicles[vehicle], end_of(problem, vehicle)
    for taken in range(driver.break_count + 1):
        finish_by = min(_rest_by(problem, driver, taken), driver.work_until)
        routes.schedules[node, taken].latest = finish_by
    while node != start_of(problem, vehicle):
        previous, latest = previous_of(routes, node), -inf
        for taken in range(driver.break_count + 1):
            routes.schedules[previous, taken].latest = -inf
            arrival = latest_arrival(problem, routes, node, routes.schedules[node, taken].latest)
            if could_have_rested(problem, driver, taken, arrival):
                latest = max(latest, arrival)
            for before in range(taken + 1):
                leg, bound = times_of(routes, previous), routes.schedules[previous, before]
                leave = leave_with_breaks(problem, driver, leg, arrival, before, taken)
                bound.latest = max(bound.latest, leave)
        times_of(routes, node).latest, node = latest, previous


@inlined
def could_have_rested(problem: PackedProblem, driver: Records, taken: int, time: float) -> bool:
    if taken == 0:
        return True
    last = problem.breaks[driver.first_break + taken - 1]
    return bool(max(last.opens, driver.ready) + last.duration <= time + TOLERANCE)
