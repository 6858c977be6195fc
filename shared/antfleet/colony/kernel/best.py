"""The best plan so far, by the objective itself rather than by the prices that steer the ants."""

from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Ints, record
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, inlined
from antfleet.colony.kernel.objective import max_overtime
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.reference import by_reference
from antfleet.colony.kernel.routes import Routes, end_of, next_of, place_of, previous_of, start_of

SCORE = record(lateness=np.float64, max_overtime=np.float64, cost=np.float64)
LINKS = record(next=np.int32, place_before=np.int32, place_after=np.int32)


@by_reference
class Best(NamedTuple):
    links: Records  # by node; stale for orders that the plan leaves out
    waiting_by_rank: Ints
    score: Records  # one record


def allocate_best(routes: Routes) -> Best:
    links = np.full(len(routes.nodes), np.array((NONE, NONE, NONE), LINKS))
    return Best(links, routes.waiting_by_rank.copy(), np.array([(inf, inf, inf)], SCORE))


@inlined
def compare_waiting(waiting_by_rank: Ints, other: Ints) -> int:
    """Negative if fewer orders wait than in `other`, at the highest priority where they differ."""
    for rank in range(len(other)):
        if waiting_by_rank[rank] != other[rank]:
            return as_int64(waiting_by_rank[rank] - other[rank])
    return 0


@inlined
def beats_best(problem: PackedProblem, routes: Routes, best: Best) -> bool:
    waiting = compare_waiting(routes.waiting_by_rank, best.waiting_by_rank)
    if waiting:
        return waiting < 0
    extra_lateness = routes.totals[0].lateness - best.score[0].lateness
    if abs(extra_lateness) > TOLERANCE:
        return bool(extra_lateness < 0)
    if problem.has.overtime:
        extra_overtime = max_overtime(problem, routes) - best.score[0].max_overtime
        if abs(extra_overtime) > TOLERANCE:
            return bool(extra_overtime < 0)
    return bool(routes.totals[0].cost < best.score[0].cost - TOLERANCE)


@compiled
def save_best(problem: PackedProblem, routes: Routes, best: Best) -> None:
    for vehicle in range(len(problem.vehicles)):
        if routes.of_vehicle[vehicle].unsaved:
            routes.of_vehicle[vehicle].unsaved = False
            node = start_of(problem, vehicle)
            while node != end_of(problem, vehicle):
                links, following = best.links[node], next_of(routes, node)
                links.next, links.place_after = following, place_of(routes, following)
                links.place_before = place_of(routes, previous_of(routes, node))
                node = following
    for rank in range(len(best.waiting_by_rank)):
        best.waiting_by_rank[rank] = routes.waiting_by_rank[rank]
    best.score[0].lateness = routes.totals[0].lateness
    best.score[0].cost = routes.totals[0].cost
    best.score[0].max_overtime = max_overtime(problem, routes) if problem.has.overtime else 0.0
