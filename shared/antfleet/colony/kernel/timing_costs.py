"""The costs that depend on when a route's stops are made, priced from its summaries.

They are part of the plan's cost, and are worked out anew whenever a route is refreshed. An ant
needs only an estimate of them to choose a position, since the refreshed cost decides what is kept.
"""

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, entry_point, inlined
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import Routes, end_of, is_order, next_of, start_of


@entry_point
def reprice_timing(problem: PackedProblem, routes: Routes) -> None:
    """Brings the plan's cost up to date after the orders' prices have changed."""
    for vehicle in range(len(problem.vehicles)):
        price_timing(problem, routes, as_int64(vehicle))


@inlined
def price_timing(problem: PackedProblem, routes: Routes, vehicle: int) -> None:
    node, end = next_of(routes, start_of(problem, vehicle)), end_of(problem, vehicle)
    cost = 0.0
    while node != end:
        trip, node = node, next_of(routes, node)
        if_leaving = if_waiting = 0.0
        while is_order(problem, node):
            if_leaving += departure_price(problem, node, True)
            if_waiting += departure_price(problem, node, False)
            node = next_of(routes, node)
        leaves = _leaves(problem, routes, trip, if_leaving < if_waiting)
        routes.trips[np.uint32(trip)].leaves = leaves
        cost += if_leaving if leaves else if_waiting
    route = routes.of_vehicle[vehicle]
    routes.totals[0].cost += cost - route.timing_cost
    route.timing_cost = cost


@inlined
def _leaves(problem: PackedProblem, routes: Routes, trip: int, is_cheaper: bool) -> bool:
    """Whether the trip leaves before the next plan: because it must, or can and is paid to."""
    times = routes.times[np.uint32(trip)]
    departure = times.depart if is_cheaper else times.latest + problem.reload
    return bool(departure < problem.next_plan - TOLERANCE)


@inlined
def departure_price(problem: PackedProblem, order: int, is_leaving: bool) -> float:
    price = problem.orders[np.uint32(order)].leaving_price
    return float(max(0.0, price if is_leaving else -price))
