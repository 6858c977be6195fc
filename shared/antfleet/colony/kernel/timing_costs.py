"""The costs that depend on when a route's stops are made, priced from its summaries.

They are part of the plan's cost, and are worked out anew whenever a route is refreshed. An ant
needs only an estimate of them to choose a position, since the refreshed cost decides what is kept.
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, entry_point, inlined
from antfleet.colony.kernel.network import duration
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    is_order,
    next_of,
    place_of,
    previous_of,
    start_of,
    trip_of,
    vehicle_of,
)


@entry_point
def reprice_timing(problem: PackedProblem, routes: Routes) -> None:
    """Brings the plan's cost up to date after the orders' prices have changed."""
    for vehicle in range(len(problem.vehicles)):
        price_timing(problem, routes, as_int64(vehicle))


@inlined
def price_timing(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    route, cost = routes.of_vehicle[vehicle], 0.0
    trip, end = start_of(problem, vehicle), end_of(problem, vehicle)
    # A route that misses a time window has no times to price.
    while trip != end and route.finish < inf:
        trip, trip_cost = _price_trip(problem, routes, trip)
        cost += trip_cost
    routes.totals[0].cost += cost - route.timing_cost
    route.timing_cost = cost


@inlined
def _price_trip(problem: PackedProblem, routes: Routes, trip: int) -> tuple[int, float]:
    """Summarises the trip's departure. Returns the next trip, and this one's cost.

    What the trip waits for depends on its orders alone. So it does not become cheaper by queueing
    behind another, from where the planner would only move it to an idle vehicle.
    """
    departure, times = routes.departures[np.uint32(trip)], routes.times[np.uint32(trip)]
    departure.sets_off = departure.for_hurried = departure.hurried_elapsed = -inf
    leave_by, for_stops, if_leaving, if_waiting = inf, -inf, 0.0, 0.0
    release, node = -inf, next_of(routes, trip)
    while is_order(problem, node):
        details, reached = problem.orders[np.uint32(node)], routes.times[np.uint32(node)]
        for_stops = max(for_stops, details.opens - (reached.elapsed - details.service))
        routes.departures[np.uint32(node)].for_stops = for_stops
        if previous_of(routes, node) == trip:
            departure.sets_off = for_stops
        if details.leave_by < inf:
            departure.for_hurried, departure.hurried_elapsed = for_stops, reached.elapsed
        release, leave_by = max(release, details.release), min(leave_by, details.leave_by)
        if_leaving += departure_price(problem, node, True)
        if_waiting += departure_price(problem, node, False)
        node = next_of(routes, node)

    leave_by = max(leave_by, problem.vehicles[vehicle_of(routes, trip)].ready)
    latest = min(times.latest + problem.reload, leave_by)
    latest = latest if is_loading(problem, trip) else times.depart
    departure.release, departure.leave_by, departure.latest = release, leave_by, latest
    departure.for_stops = for_stops
    departure.waiting_cost = _waiting_cost(
        problem,
        routes,
        trip,
        leave_by,
        sets_off=max(release, departure.sets_off),
        for_hurried=departure.for_hurried,
        standing=for_stops - latest,
    )
    # It leaves before the next plan because it must, or because it can and is paid to.
    leaves_at = times.depart if if_leaving < if_waiting else max(latest, times.depart)
    departure.leaves = leaves_at < problem.next_plan - TOLERANCE
    return node, departure.waiting_cost + (if_leaving if departure.leaves else if_waiting)


@inlined
def added_waiting_cost(
    problem: PackedProblem, routes: Routes, order: int, after: int, there: float, onward: float
) -> float:
    """About how much the trip's cost of waiting grows if the order follows that node."""
    trip, following = trip_of(routes, after), next_of(routes, after)
    details, departure, times = problem.orders[order], routes.departures[trip], routes.times
    network, elapsed = problem.network, times[after].elapsed
    arrival = elapsed + duration(network, place_of(routes, after), order, there)
    next_arrival = arrival + details.service
    next_arrival += duration(network, order, place_of(routes, following), onward)
    delay = next_arrival - elapsed - routes.nodes[after].drive

    for_this_stop, sets_off = details.opens - arrival, departure.sets_off
    if after == trip:
        sets_off = for_this_stop
    else:
        for_this_stop = max(for_this_stop, routes.departures[after].for_stops)
    for_hurried = for_this_stop if details.leave_by < inf else departure.for_hurried
    if elapsed < departure.hurried_elapsed:
        for_hurried = max(for_this_stop, departure.for_hurried - delay)
    ready, latest = problem.vehicles[vehicle_of(routes, trip)].ready, departure.latest
    leave_by = min(departure.leave_by, max(details.leave_by, ready))
    if is_loading(problem, trip):
        in_time = min(details.closes - arrival, times[following].latest - next_arrival)
        latest = min(latest, leave_by, in_time)
    sets_off = max(sets_off, departure.release, details.release)
    standing = max(for_this_stop, departure.for_stops - delay) - latest
    cost = _waiting_cost(problem, routes, trip, leave_by, sets_off, for_hurried, standing)
    return float(cost - departure.waiting_cost)


@inlined
def _waiting_cost(
    problem: PackedProblem,
    routes: Routes,
    trip: int,
    leave_by: float,
    sets_off: float,
    for_hurried: float,
    standing: float,
) -> float:
    overdue = for_hurried - problem.patience - leave_by
    if is_loading(problem, trip):
        overdue = max(overdue, sets_off - leave_by)
    standing -= problem.vehicles[vehicle_of(routes, trip)].free_standing
    cost = problem.overdue_price * max(0.0, overdue)
    return float(cost + problem.standing_price * max(0.0, standing))


@inlined
def departure_price(problem: PackedProblem, order: int, is_leaving: bool) -> float:
    price = problem.orders[np.uint32(order)].leaving_price
    return float(max(0.0, price if is_leaving else -price))
