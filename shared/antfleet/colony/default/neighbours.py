"""Each order's neighbours: the orders that are near it, and could be served next to it.

Nearness counts waiting and lateness as well as distance, after Vidal et al. (2013).
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import Floats, Ints
from antfleet.colony.kernel.compiled import as_int64, entry_point, inlined
from antfleet.colony.kernel.network import distance, duration, travel_time
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.routes import ABOARD, AT_DEPOT
from antfleet.colony.problem import Problem

NEIGHBOURS = 50

# The neighbours are chosen among this many nearest orders. For a larger problem than the second
# number that takes too much of a live budget, and distance alone counts.
NEAREST_CONSIDERED = 200
MOST_ORDERS_RANKED = 2_000

# What a second of waiting and one of lateness count for, in seconds of driving.
WAITING_WEIGHT = 0.15
LATENESS_WEIGHT = 4.0


def pack_with_neighbours(problem: Problem) -> PackedProblem:
    count = len(problem.orders)
    may_rank = count <= MOST_ORDERS_RANKED and any(
        order.windows or order.release > -inf or order.loading == ABOARD for order in problem.orders
    )
    packed = pack(problem, NEAREST_CONSIDERED if may_rank else NEIGHBOURS)
    if not (may_rank and (packed.has.windows or (packed.orders["loading"] == ABOARD).any())):
        return packed._replace(neighbours=packed.neighbours[:, :NEIGHBOURS].copy())
    neighbours = packed.neighbours[:, :NEIGHBOURS].copy()
    rows = np.arange(count, dtype=np.int32)
    neighbours[rows] = _ranked(packed, rows, packed.neighbours[rows], NEIGHBOURS)
    return packed._replace(neighbours=neighbours)


def neighbours_among(problem: PackedProblem, scope: Ints) -> Ints:
    """Gives the orders in scope that are not aboard their neighbours from that scope alone."""
    neighbours, rows = problem.neighbours.copy(), scope[problem.orders["loading"][scope] != ABOARD]
    ranked = _ranked(problem, rows, np.tile(scope, (len(rows), 1)), neighbours.shape[1])
    neighbours[rows] = rows[:, None]
    neighbours[rows, : ranked.shape[1]] = ranked
    return neighbours


def _ranked(problem: PackedProblem, rows: Ints, candidates: Ints, count: int) -> Ints:
    """For each row's order, the nearest so many of its candidates. Its own slot comes first."""
    gaps = np.empty(candidates.shape)
    _fill_gaps(problem, rows, candidates, gaps)
    return np.take_along_axis(candidates, gaps.argsort()[:, :count], axis=1)


@entry_point
def _fill_gaps(problem: PackedProblem, rows: Ints, candidates: Ints, gaps: Floats) -> None:
    for row in range(len(rows)):
        for slot in range(gaps.shape[1]):
            order, other = as_int64(rows[row]), as_int64(candidates[row, slot])
            if order == other or _never_ride_together(problem, order, other):
                gaps[row, slot] = -inf if order == other else inf
            else:
                gaps[row, slot] = min(_gap(problem, order, other), _gap(problem, other, order))


@inlined
def _gap(problem: PackedProblem, first: int, second: int) -> float:
    one, two = problem.orders[first], problem.orders[second]
    length = distance(problem.network, first, second)
    time = one.service + duration(problem.network, first, second, length)
    waiting = max(0.0, _earliest(problem, second) - one.closes - time)
    lateness = max(0.0, _earliest(problem, first) + time - two.closes)
    return float(length + problem.speed * (WAITING_WEIGHT * waiting + LATENESS_WEIGHT * lateness))


@inlined
def _earliest(problem: PackedProblem, order: int) -> float:
    details = problem.orders[order]
    if details.release == -inf:
        return float(details.opens)
    return float(
        max(details.opens, details.release + travel_time(problem.network, problem.depot, order))
    )


@inlined
def _never_ride_together(problem: PackedProblem, order: int, other: int) -> bool:
    one, two = problem.orders[order], problem.orders[other]
    if one.loading == two.loading == ABOARD:
        return bool(one.needs != two.needs)
    return bool(
        min(one.loading, two.loading) == AT_DEPOT and max(one.loading, two.loading) == ABOARD
    )
