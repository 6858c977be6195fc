"""Whether a trip leaves before the next plan, and what its orders pay for that in a future."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import Routes, is_order, next_of, times_of


@inlined
def price_departure(
    problem: PackedProblem, routes: Routes, trip: int, sets_off: float, latest: float
) -> float:
    """A trip leaves because it must, or because it can and is paid to.

    `sets_off` is when it would leave for its first stop, and minus infinity if it has left.
    """
    if problem.next_plan == -inf:
        return 0.0
    if_leaving, if_waiting, node = 0.0, 0.0, next_of(routes, trip)
    while is_order(problem, node):
        if_leaving += _own_price(problem, node, True)
        if_waiting += _own_price(problem, node, False)
        node = next_of(routes, node)
    head, next_plan = routes.trips[np.uint32(trip)], problem.next_plan - TOLERANCE
    head.is_due = latest < next_plan or sets_off == -inf
    head.holding_price = if_waiting - if_leaving
    is_paid_to = times_of(routes, trip).depart < next_plan and if_leaving < if_waiting
    head.leaves = head.is_due or is_paid_to
    return if_leaving if head.leaves else if_waiting


@inlined
def price_of_joining(problem: PackedProblem, routes: Routes, order: int, trip: int) -> float:
    """What an order adds to the price of a trip's departure, wherever in the trip it goes."""
    head = routes.trips[np.uint32(trip)]
    if problem.next_plan == -inf or not head.size:
        return 0.0
    if head.leaves and problem.orders[order].release >= problem.next_plan - TOLERANCE:
        return float(head.holding_price) + _own_price(problem, order, False)
    return _own_price(problem, order, bool(head.leaves))


@inlined
def _own_price(problem: PackedProblem, order: int, is_leaving: bool) -> float:
    price = problem.orders[np.uint32(order)].leaving_price
    return float(max(0.0, price if is_leaving else -price))
