"""Whole tours, evaluated and written out as legs."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.edits import clear, insert, keep, open_trip
from antfleet.colony.kernel.evaluation import evaluate_route, fixed_cost
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    add_waiting,
    end_of,
    is_loading,
    is_order,
    next_of,
    place_of,
    previous_of,
    start_of,
    times_of,
)
from antfleet.colony.kernel.rules import BREAKS
from antfleet.colony.kernel.rules.breaks import could_have_rested, drive_until_break
from antfleet.colony.kernel.rules.work import first_to_leave, latest_departure
from antfleet.colony.kernel.tours import END
from antfleet.colony.kernel.travel import Way, arrival_after, leave_for
from antfleet.colony.problem import BREAK, DEPOT, FINISH, NOWHERE

LEG = record(
    to=np.int64, leave=np.float64, arrive=np.float64, finish=np.float64, distance=np.float64
)
TIMED_TOUR = record(end=np.int64, cost=np.float64, broken=np.int64)  # `end` of its legs

# When a vehicle sets off: as early as `max_work` allows, when that is cheapest, or as late as it
# can without finishing later.
EARLY, CHEAPEST, LATE = range(3)


@entry_point
def write_timetable(
    problem: PackedProblem,
    routes: Routes,
    flat: Ints,
    not_before: Floats,
    departure: int,
    legs: Records,
    latest: Floats,
    tours: Records,
) -> None:
    """`not_before` and `latest` have a time to leave for each leg that is not a break.

    The problem must have the feature `rests`, under which the evaluation heeds those times.
    """
    _lay_tours(problem, routes, flat)
    count = drives = 0
    for vehicle in range(len(problem.vehicles)):
        driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
        if route.orders or driver.under_way:
            node, first_drive = first_to_leave(problem, routes, vehicle), drives
            while _has_leg(problem, routes, vehicle, node):
                routes.pauses[node].not_before = not_before[drives]
                node, drives = next_of(routes, node), drives + 1
            _set_off(problem, routes, vehicle, departure)
            _write_latest(problem, routes, vehicle, latest[first_drive:drives])
            tours[vehicle].broken, first = route.broken, count
            if route.finish < inf and route.broken != BREAKS:
                count = _write_legs(problem, routes, vehicle, legs, count)
            tours[vehicle].cost = _cost(problem, routes, vehicle, legs[first:count])
        tours[vehicle].end = count


@inlined
def _lay_tours(problem: PackedProblem, routes: Routes, flat: Ints) -> None:
    """Trips without orders are left out."""
    clear(problem, routes, flat[:0])
    vehicle, is_new_trip = 0, False
    for stop in flat:
        if stop >= 0:
            last = previous_of(routes, end_of(problem, vehicle))
            add_waiting(problem, routes, as_int64(stop))
            last = open_trip(problem, routes, last) if is_new_trip else last
            insert(problem, routes, as_int64(stop), last)
        is_new_trip, vehicle = stop == DEPOT, vehicle + (stop == END)
    keep(routes)


@inlined
def _has_leg(problem: PackedProblem, routes: Routes, vehicle: int, node: int) -> bool:
    end = end_of(problem, vehicle)
    return node != end and not (next_of(routes, node) == end and place_of(routes, end) == NOWHERE)


@compiled
def _set_off(problem: PackedProblem, routes: Routes, vehicle: int, departure: int) -> None:
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    pauses = routes.pauses[first_to_leave(problem, routes, vehicle)]
    while evaluate_route(problem, routes, vehicle) and not driver.under_way:
        time = route.departure
        if departure == LATE:
            time = latest_departure(problem, routes, vehicle)
        elif departure == EARLY:
            time = min(time, route.finish - driver.max_work)
        if time <= max(driver.ready, pauses.not_before) + TOLERANCE:
            return
        pauses.not_before = time


@inlined
def _write_latest(problem: PackedProblem, routes: Routes, vehicle: int, latest: Floats) -> None:
    driver, node = problem.vehicles[vehicle], first_to_leave(problem, routes, vehicle)
    for drive in range(len(latest)):
        latest[drive] = -inf
        for taken in range(driver.break_count + 1):
            leave = routes.schedules[node, taken].latest
            if could_have_rested(problem, driver, taken, leave):
                latest[drive] = max(latest[drive], leave)
        node = next_of(routes, node)


@inlined
def _write_legs(
    problem: PackedProblem, routes: Routes, vehicle: int, legs: Records, count: int
) -> int:
    driver, node, taken = problem.vehicles[vehicle], start_of(problem, vehicle), 0
    while node != end_of(problem, vehicle):
        times, following = times_of(routes, node), next_of(routes, node)
        free, way = times.start + times.stay, Way(times.length, times.drive)
        held, visit = routes.pauses[node], times_of(routes, following)
        driving_until = visit.start - routes.pauses[following].rested
        while taken < routes.pauses[following].breaks:
            rest = problem.breaks[driver.first_break + taken]
            start, left = drive_until_break(problem, rest, way, free, max(free, held.not_before))
            # What can as well be driven after the break is left until then.
            driving_until += rest.duration
            free = start + rest.duration
            left = Way(way.length, min(way.drive, max(left.drive, driving_until - free)))
            count = _add_leg(legs, count, BREAK, start - way.drive + left.drive, start, free, 0.0)
            way, taken = left, taken + 1
        leave = max(free, held.not_before)
        if is_order(problem, following):
            # Waiting before the leg rather than after it commits the vehicle later, at no cost.
            leave, finish = max(leave, leave_for(way, visit.start)), visit.start + visit.stay
            count = _add_leg(legs, count, following, leave, visit.start, finish, way.length)
        elif _has_leg(problem, routes, vehicle, node) and (
            driver.starts_away or is_order(problem, node)
        ):
            is_depot = is_loading(problem, following) or driver.end == driver.depot
            home = arrival_after(way, leave)
            count = _add_leg(
                legs, count, DEPOT if is_depot else FINISH, leave, home, home, way.length
            )
        node = following
    return count


@inlined
def _add_leg(
    legs: Records, count: int, to: int, leave: float, arrive: float, finish: float, length: float
) -> int:
    leg = legs[count]
    leg.to, leg.leave, leg.arrive, leg.finish, leg.distance = to, leave, arrive, finish, length
    return count + 1


@inlined
def _cost(problem: PackedProblem, routes: Routes, vehicle: int, legs: Records) -> float:
    """What the vehicle itself costs on these legs, without any price."""
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    cost = driver.distance_cost * route.length + driver.driving_cost * route.driving
    cost += driver.service_cost * route.service + fixed_cost(driver)
    for leg in legs:
        if leg.to != BREAK or leg.leave < leg.arrive - TOLERANCE:
            cost += driver.work_cost * (
                route.finish - (driver.ready if driver.under_way else leg.leave)
            )
            break
    return float(cost * problem.cost_scale)
