"""A hopeful estimate of what new stops add to a route beside their travel, from its summaries.

A detour branches off after a node, visits stops, and rejoins the route. It is never too strict on a
network with no shortcuts. Where it is too kind, the evaluation finds that out.
"""

from math import inf
from typing import NamedTuple

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import Records, as_int64, inlined
from antfleet.colony.kernel.evaluation import haste_cost
from antfleet.colony.kernel.objective import overtime_price
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import Routes, end_of, is_order, next_of, place_of, times_of
from antfleet.colony.kernel.rules import LEGAL
from antfleet.colony.kernel.rules.limits import check_limits
from antfleet.colony.kernel.rules.stays import stay_at
from antfleet.colony.kernel.rules.waiting import price_of_delay, price_of_start
from antfleet.colony.kernel.rules.windows import earliest_start
from antfleet.colony.kernel.travel import arrival_after, way_between


class Detour(NamedTuple):
    after: int  # the last node of the present route that it has passed
    node: int  # where it is
    place: int
    free: float  # when it can go on; infinite once it has missed a time window
    sets_off_by: float
    # The rest is what it adds to the route.
    length: float
    driving: float
    busy: float
    price: float


@inlined
def branch_off(
    problem: PackedProblem, routes: Routes, after: int, trip: int, release: float
) -> Detour:
    """The trip leaves its depot no earlier than `release`."""
    times, price = times_of(routes, after), 0.0
    free = times.depart
    if problem.has.releases and release > times_of(routes, trip).depart:
        head = times_of(routes, trip)
        free = max(free, release + times.elapsed - head.elapsed)
        if problem.has.wait_costs:
            price = price_of_delay(routes, next_of(routes, trip), release - head.depart)
            price -= price_of_delay(routes, next_of(routes, after), free - times.depart)
    place, length, drive = place_of(routes, after), times.length, times.drive
    return Detour(after, after, place, free, times.sets_off_by, -length, -drive, -drive, price)


@inlined
def visit(
    problem: PackedProblem, routes: Routes, driver: Records, detour: Detour, order: int
) -> Detour:
    details, way = problem.orders[order], way_between(problem, driver, detour.place, order)
    stay, sets_off_by = stay_at(problem, driver, order, detour.node, way), detour.sets_off_by
    start, price = arrival_after(way, detour.free), detour.price + driver.service_cost * stay
    if problem.has.timing:
        start = earliest_start(problem, details, start)
    if problem.has.priced_times and start < inf:
        price += price_of_start(problem, order, start)
    if problem.has.work:
        sets_off_by = min(sets_off_by, details.closes - _elapsed(routes, detour) - way.drive)
    sums = (detour.length + way.length, detour.driving + way.drive, detour.busy + way.drive + stay)
    return Detour(detour.after, order, order, start + stay, sets_off_by, *sums, price)


@inlined
def reload(
    problem: PackedProblem, routes: Routes, driver: Records, detour: Detour, release: float
) -> Detour:
    depot, loading = as_int64(driver.depot), len(routes.nodes) - 1
    way = way_between(problem, driver, detour.place, depot)
    stay = stay_at(problem, driver, loading, detour.node, way)
    free = max(arrival_after(way, detour.free) + stay, release)
    sums = (detour.length + way.length, detour.driving + way.drive, detour.busy + way.drive + stay)
    return Detour(detour.after, loading, depot, free, detour.sets_off_by, *sums, detour.price)


@inlined
def pass_next(problem: PackedProblem, routes: Routes, driver: Records, detour: Detour) -> Detour:
    """Makes the route's own next stop, which is an order's, and branches off again."""
    order = next_of(routes, detour.after)
    new, old = visit(problem, routes, driver, detour, order), times_of(routes, order)
    price = new.price - driver.service_cost * old.stay
    price -= price_of_start(problem, order, old.start) if problem.has.priced_times else 0.0
    sums = (new.length - old.length, new.driving - old.drive, new.busy - old.drive - old.stay)
    return Detour(order, order, order, new.free, new.sets_off_by, *sums, price)


@inlined
def rejoin(
    problem: PackedProblem, routes: Routes, ant: Ant, vehicle: int, detour: Detour, stops: int
) -> float:
    """Returns the price of a detour with so many new stops; infinite if it cannot be legal."""
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    node = next_of(routes, detour.after)
    way = way_between(problem, driver, detour.place, place_of(routes, node))
    before, ahead = times_of(routes, detour.after), times_of(routes, node)
    # The next stop may now share a setup, and a trip that is no longer first must be loaded.
    longer_stay = 0.0
    if problem.has.setups or not is_order(problem, node):
        longer_stay = stay_at(problem, driver, node, detour.node, way) - ahead.stay
        longer_stay = min(0.0, longer_stay) if is_order(problem, node) else longer_stay
    arrival, busy = arrival_after(way, detour.free) + longer_stay, detour.busy + way.drive
    busy, price = busy + longer_stay, detour.price
    finish = route.finish + busy
    if problem.has.timing:
        finish = max(route.finish, arrival + route.busy - before.elapsed - before.drive)
        if arrival > ahead.latest + TOLERANCE or finish == inf:
            return inf
    length, driving = route.length + detour.length + way.length, detour.driving + way.drive
    if check_limits(driver, finish, route.orders + stops, length, route.driving + driving) != LEGAL:
        return inf
    if problem.has.wait_costs:
        price += price_of_delay(routes, node, arrival - arrival_after(before, before.depart))
    if problem.has.work:
        on_the_way = _elapsed(routes, detour) + way.drive + longer_stay
        sets_off_by = min(detour.sets_off_by, ahead.latest - on_the_way)
        price += _price_of_work(problem, routes, vehicle, busy, finish - sets_off_by)
    if finish > min(driver.shift_end, driver.preferred_end) and price < inf:
        price += haste_cost(problem, driver, finish) - haste_cost(problem, driver, route.finish)
        price += overtime_price(ant, driver, finish, route.orders + stops)
        price -= overtime_price(ant, driver, route.finish, as_int64(route.orders))
    return float(price)


@inlined
def _elapsed(routes: Routes, detour: Detour) -> float:
    times = times_of(routes, detour.after)
    return float(times.elapsed + times.drive + detour.busy)


@inlined
def _price_of_work(
    problem: PackedProblem, routes: Routes, vehicle: int, added_busy: float, span: float
) -> float:
    """Work is the longer of two times: that which is busy, and that which time windows span."""
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    work = max(route.busy + added_busy, span)
    if work > driver.max_work + TOLERANCE:
        return inf
    present_span = route.finish - times_of(routes, end_of(problem, vehicle)).sets_off_by
    return float(driver.work_cost * (work - max(route.busy, present_span)))
