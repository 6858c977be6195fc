"""Goods with an origin are collected before they are delivered, and by the same vehicle."""

from math import inf

from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import as_int64, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_order,
    new_stamp,
    next_of,
    start_of,
    trip_of,
)
from antfleet.colony.kernel.rules import LEGAL, PAIR


@inlined
def check_pairs(problem: PackedProblem, routes: Routes, vehicle: int) -> tuple[int, float]:
    """Also returns the price of the goods that pass the depot on their way."""
    node, stamp, price = start_of(problem, vehicle), new_stamp(routes), 0.0
    while node != end_of(problem, vehicle):
        if is_order(problem, node):
            origin, routes.trips[node].seen = as_int64(problem.orders[node].origin), stamp
            if origin != NONE and routes.trips[origin].seen != stamp:
                return PAIR, 0.0
            if origin != NONE and trip_of(routes, origin) != trip_of(routes, node):
                price += problem.carry_back_price
        node = next_of(routes, node)
    return (LEGAL, price) if price < inf else (PAIR, 0.0)
