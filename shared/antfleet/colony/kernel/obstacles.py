"""What keeps an order from being served, even by vehicles that have nothing else to do."""

from math import inf

import numpy as np

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Ints, record
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.detour import branch_off, reload, visit
from antfleet.colony.kernel.edits import clear, keep
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.position import Position, insert_at, take_back
from antfleet.colony.kernel.routes import Routes, end_of, new_stamp, next_of, start_of, times_of
from antfleet.colony.kernel.rules import CAPACITY, LEGAL, OTHER_VEHICLE, SHIFT, TIME_WINDOW
from antfleet.colony.kernel.rules.admission import carrier_refusal, new_trip_refusal, trip_accepts
from antfleet.colony.kernel.travel import arrival_after, way_between

OBSTACLE = record(
    rule=np.int64,  # LEGAL if some vehicle could serve the order
    vehicle=np.int64,  # the one that comes nearest to that
    stop=np.int64,  # the order, or its origin if that one's time window is missed
    time=np.float64,  # the arrival at a time window that is missed, and otherwise the finish
)


@entry_point
def find_obstacles(
    problem: PackedProblem, routes: Routes, ant: Ant, scope: Ints, orders: Ints, found: Records
) -> None:
    """Tries each order alone, on a new trip of each vehicle and on the trip that it is on."""
    clear(problem, routes, scope)
    for slot in range(len(orders)):
        order, nearest, stamp = as_int64(orders[slot]), found[slot], new_stamp(routes)
        nearest.rule, nearest.vehicle, nearest.stop, nearest.time = OTHER_VEHICLE, NONE, order, inf
        for vehicle in range(len(problem.vehicles)):
            mark = routes.trips[end_of(problem, as_int64(problem.vehicles[vehicle].kind))]
            is_tried = mark.seen == stamp
            for option in range(2 if problem.vehicles[vehicle].starts_away else 1):
                rule = _refusal(problem, routes, order, vehicle, option == 0)
                if rule != LEGAL:
                    _note(nearest, rule, vehicle, order, inf)
                elif option or not is_tried:
                    if _may_come_nearer(problem, routes, order, vehicle, option == 0, nearest):
                        _try_alone(problem, routes, ant, order, vehicle, option == 0, nearest)
                    mark.seen = mark.seen if option else stamp
            if nearest.rule == LEGAL:
                break


@inlined
def _refusal(
    problem: PackedProblem, routes: Routes, order: int, vehicle: int, opens_trip: bool
) -> int:
    refusal = LEGAL
    for stop in (order, as_int64(problem.orders[order].origin)):
        if stop != NONE and opens_trip:
            refusal = min(refusal, new_trip_refusal(problem, routes, stop, vehicle))
        elif stop != NONE and not trip_accepts(problem, routes, stop, start_of(problem, vehicle)):
            refusal = min(refusal, CAPACITY, carrier_refusal(problem, stop, vehicle, False))
    return refusal


@inlined
def _may_come_nearer(
    problem: PackedProblem,
    routes: Routes,
    order: int,
    vehicle: int,
    opens_trip: bool,
    nearest: Records,
) -> bool:
    """Spares the evaluation where even a hopeful estimate is no better than another vehicle."""
    driver, start = problem.vehicles[vehicle], start_of(problem, vehicle)
    if nearest.rule < TIME_WINDOW or problem.orders[order].origin != NONE:
        return True
    detour = branch_off(problem, routes, start, start, -inf)
    if opens_trip:
        detour = reload(problem, routes, driver, detour, problem.orders[order].release)
    arrival = arrival_after(way_between(problem, driver, detour.place, order), detour.free)
    way_home = way_between(problem, driver, order, as_int64(driver.end))
    finish = arrival_after(way_home, visit(problem, routes, driver, detour, order).free)
    if finish == inf:
        return bool(nearest.rule == TIME_WINDOW and arrival < nearest.time - TOLERANCE)
    is_sooner = nearest.rule < SHIFT or (
        nearest.rule == SHIFT and finish < nearest.time - TOLERANCE
    )
    return bool(is_sooner or finish <= driver.latest_return + TOLERANCE)


@compiled
def _try_alone(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    vehicle: int,
    opens_trip: bool,
    nearest: Records,
) -> None:
    node, route = start_of(problem, vehicle), routes.of_vehicle[vehicle]
    position = Position(node, node, opens_trip, 0.0, 0.0)
    insert_at(problem, routes, ant, order, position)
    stop, time = order, route.finish
    while route.broken == TIME_WINDOW and times_of(routes, node).depart < inf:
        time = arrival_after(times_of(routes, node), times_of(routes, node).depart)
        stop = node = next_of(routes, node)
    _note(nearest, as_int64(route.broken), vehicle, stop, time)
    take_back(problem, routes, position, 0)
    keep(routes)


@inlined
def _note(nearest: Records, rule: int, vehicle: int, stop: int, time: float) -> None:
    if rule > nearest.rule or (rule == nearest.rule and time < nearest.time):
        nearest.rule, nearest.vehicle, nearest.stop, nearest.time = rule, vehicle, stop, time
