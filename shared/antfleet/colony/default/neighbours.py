"""Each order's neighbours: the orders that are near it, and could be served next to it.

Nearness counts waiting and lateness as well as distance, after Vidal et al. (2013).
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import Floats, Ints
from antfleet.colony.kernel.compiled import as_int64, entry_point, inlined
from antfleet.colony.kernel.network import distance, duration, measure
from antfleet.colony.kernel.packing import PackedProblem, pack
from antfleet.colony.kernel.routes import ABOARD, AT_DEPOT
from antfleet.colony.problem import Loading, Problem

NEIGHBOURS = 50

# The neighbours are chosen among this many nearest orders. For a larger problem than the second
# number that takes too much of a live budget, and distance alone counts.
NEAREST_CONSIDERED = 200
MOST_ORDERS_RANKED = 2_000

# What a second of waiting and one of lateness count for, in seconds of driving.
WAITING_WEIGHT = 0.15
LATENESS_WEIGHT = 4.0


def pack_with_neighbours(problem: Problem, neighbour_count: int = NEIGHBOURS) -> PackedProblem:
    count = len(problem.orders)
    if count > MOST_ORDERS_RANKED or not any(
        order.windows or order.release > -inf or order.loading == Loading.ABOARD
        for order in problem.orders
    ):
        return pack(problem, neighbour_count)
    packed = pack(problem, NEAREST_CONSIDERED)
    nearest, speed = packed.neighbours, packed.speed
    from_depot = measure(problem.space, packed.depot, np.arange(count))[1]
    earliest = np.maximum(packed.orders["opens"], packed.orders["release"] + from_depot)
    gaps = np.empty((count, nearest.shape[1]))
    _fill_gaps(packed, earliest, speed * WAITING_WEIGHT, speed * LATENESS_WEIGHT, gaps)
    # An order's own slot stays first.
    gaps[:, 0] = -inf
    nearest[:count] = np.take_along_axis(nearest[:count], gaps.argsort(), axis=1)
    return packed._replace(neighbours=np.ascontiguousarray(nearest[:, :neighbour_count]))


def neighbours_among(neighbours: Ints, orders: Ints) -> Ints:
    """Shortens the lists of these orders, and puts first the neighbours that are among them."""
    is_absent = np.ones(len(neighbours), np.bool_)
    is_absent[orders] = False
    lists, shortened = neighbours[orders], neighbours[:, :NEIGHBOURS].copy()
    slots = is_absent[lists].argsort(kind="stable")[:, :NEIGHBOURS]
    shortened[orders] = np.take_along_axis(lists, slots, axis=1)
    return shortened


@entry_point
def _fill_gaps(
    problem: PackedProblem,
    earliest: Floats,
    waiting_price: float,
    lateness_price: float,
    gaps: Floats,
) -> None:
    for order in range(len(gaps)):
        for slot in range(gaps.shape[1]):
            other, gap = as_int64(problem.neighbours[order, slot]), inf
            for first, second in ((order, other), (other, order)):
                length = distance(problem.network, first, second)
                time = problem.orders[first].service + duration(
                    problem.network, first, second, length
                )
                waiting = max(0.0, earliest[second] - problem.orders[first].closes - time)
                lateness = max(0.0, earliest[first] + time - problem.orders[second].closes)
                gap = min(gap, length + waiting_price * waiting + lateness_price * lateness)
            gaps[order, slot] = inf if _never_ride_together(problem, order, other) else gap


@inlined
def _never_ride_together(problem: PackedProblem, order: int, other: int) -> bool:
    one, two = problem.orders[order], problem.orders[other]
    if one.loading == two.loading == ABOARD:
        return bool(one.needs != two.needs)
    return bool(
        min(one.loading, two.loading) == AT_DEPOT and max(one.loading, two.loading) == ABOARD
    )
