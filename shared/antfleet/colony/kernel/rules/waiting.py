"""The prices of waiting: a customer's for service, an order's to leave, a driver's on the road."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    is_order,
    next_of,
    previous_of,
    start_of,
    times_of,
)
from antfleet.colony.kernel.rules.departures import price_departure
from antfleet.colony.kernel.rules.windows import lateness_at
from antfleet.colony.kernel.travel import arrival_after, leave_for

# What a second costs, in seconds of driving. One of lateness costs more than one of overtime.
LATENESS_PRICE = 100.0
OVERDUE_PRICE = 5.0
# Above 1, a vehicle would drive in circles rather than stand.
STANDING_PRICE = 0.5


@inlined
def price_of_start(problem: PackedProblem, order: int, start: float) -> float:
    details = problem.orders[np.uint32(order)]
    price = details.wait_cost * (start - details.waits_from)
    return float(price + LATENESS_PRICE * problem.speed * lateness_at(details, start))


@inlined
def note_stretches(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    node, price, stretch_end = previous_of(routes, end_of(problem, vehicle)), 0.0, NONE
    has_breaks = problem.vehicles[vehicle].break_count > 0
    routes.stretches[end_of(problem, vehicle)].next = NONE
    while node != start_of(problem, vehicle):
        stretch, previous = routes.stretches[np.uint32(node)], previous_of(routes, node)
        before = times_of(routes, previous)
        wait = times_of(routes, node).start - arrival_after(before, before.start + before.stay)
        stretch.wait = wait - routes.pauses[node].rested if has_breaks else wait
        price += problem.orders[np.uint32(node)].wait_cost if is_order(problem, node) else 0.0
        stretch.delay_price, stretch.next = price, stretch_end
        if stretch.wait > TOLERANCE:
            price, stretch_end = 0.0, node
        node = previous


@inlined
def price_of_delay(routes: Routes, node: int, delay: float) -> float:
    """What the customers from this node on wait more if the vehicle comes there so much later."""
    price = 0.0
    while node != NONE and delay > 0:
        stretch = routes.stretches[np.uint32(node)]
        delay -= stretch.wait
        price, node = price + stretch.delay_price * max(0.0, delay), as_int64(stretch.next)
    return price


@inlined
def price_waiting(problem: PackedProblem, routes: Routes, vehicle: int) -> tuple[float, float]:
    """Returns the price of the route's times, and its lateness."""
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    trip, price, lateness = start_of(problem, vehicle), 0.0, 0.0
    while trip != end_of(problem, vehicle):
        head, first = times_of(routes, trip), next_of(routes, trip)
        node, can_wait = first, is_loading(problem, trip) or not driver.under_way
        sets_off = kept_until = leave_for(head, times_of(routes, first).start)
        latest = leave_for(head, times_of(routes, first).latest) if can_wait else sets_off
        while is_order(problem, node):
            details, times = problem.orders[np.uint32(node)], times_of(routes, node)
            on_the_way = times.elapsed - times.stay
            price += price_of_start(problem, node, max(times.start, route.departure + on_the_way))
            lateness += lateness_at(details, times.start)
            # Had the trip left at this time, it would have waited nowhere up to here.
            kept_until = times.start - (on_the_way - head.elapsed)
            if details.leave_by < inf:
                held_until = max(kept_until - problem.patience, sets_off if can_wait else -inf)
                price += OVERDUE_PRICE * problem.speed * max(0.0, held_until - details.leave_by)
                latest = min(latest, details.leave_by)
            node = next_of(routes, node)
        if node != first:
            leaves = sets_off if can_wait else head.depart
            latest = max(latest, leaves) if can_wait else leaves
            excess = max(0.0, kept_until - leaves - driver.free_standing)
            price += _price_standing(problem, routes, trip, excess, latest - leaves)
            price += price_departure(problem, routes, trip, leaves if can_wait else -inf, latest)
        trip = node
    return price, lateness


@inlined
def _price_standing(
    problem: PackedProblem, routes: Routes, trip: int, excess: float, slack: float
) -> float:
    """A trip can spend its slack before it leaves instead, but its first customers then wait."""
    rate = STANDING_PRICE * problem.speed
    avoided, delay_price = min(excess, slack), routes.stretches[next_of(routes, trip)].delay_price
    routes.trips[np.uint32(trip)].stands_too_long = excess > 0
    return float(rate * (excess - avoided) + min(rate, delay_price) * avoided)
