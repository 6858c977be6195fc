"""The paper's local search, which shortens the best plan of each iteration.

Within trips: remove crossings, swap two stops, reinsert a stop. Between trips: exchange two
stops, move a stop. Each step gives every order its best such move, until none is left.
"""

from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.edits import evaluate_touched, insert, keep, remove, undo
from antfleet.colony.kernel.network import distance
from antfleet.colony.kernel.objective import max_overtime
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import Routes, is_order, next_of, place_of, previous_of, trip_of
from antfleet.colony.kernel.rules.admission import trip_accepts

UNCROSS, SWAP_WITHIN, REINSERT, EXCHANGE_BETWEEN, MOVE_BETWEEN = range(5)
STEPS = (UNCROSS, SWAP_WITHIN, REINSERT, *(EXCHANGE_BETWEEN, MOVE_BETWEEN) * 2)


@entry_point
def improve(problem: PackedProblem, routes: Routes, step: int) -> None:
    improved = True
    while improved:
        improved = False
        for order in range(len(problem.orders)):
            if trip_of(routes, order) != NONE:
                improved |= _make_best_move(problem, routes, step, order)


@compiled
def _make_best_move(problem: PackedProblem, routes: Routes, step: int, order: int) -> bool:
    best_gain, partner = TOLERANCE, NONE
    for slot in range(1, problem.neighbours.shape[1]):
        other = as_int64(problem.neighbours[order, slot])
        trip = trip_of(routes, other)
        if trip == NONE or (trip == trip_of(routes, order)) != (step < EXCHANGE_BETWEEN):
            continue
        for side in range(1 if step in (SWAP_WITHIN, EXCHANGE_BETWEEN) else 2):
            node = previous_of(routes, other) if side else other
            gain = _gain(problem, routes, step, order, node)
            if gain > best_gain and _try(problem, routes, step, order, node):
                undo(problem, routes)
                best_gain, partner = gain, node
    if partner == NONE:
        return False
    _try(problem, routes, step, order, partner)
    keep(routes)
    return True


@inlined
def _gain(problem: PackedProblem, routes: Routes, step: int, order: int, node: int) -> float:
    """The distance that a move saves on a symmetric network; 0 if it cannot be made."""
    before, after = previous_of(routes, order), next_of(routes, order)
    if node == order or node == before:  # noqa: SIM109 (a tuple is slower here)
        return 0.0
    beyond = next_of(routes, node)
    cut: float = routes.nodes[order].leg + routes.nodes[node].leg
    if step == UNCROSS:
        return cut - _leg(problem, routes, order, node) - _leg(problem, routes, after, beyond)
    cut += routes.nodes[before].leg
    laid = _leg(problem, routes, order, beyond)
    if step in (REINSERT, MOVE_BETWEEN):
        laid += _leg(problem, routes, before, after) + _leg(problem, routes, node, order)
        return cut - laid if _has_room(problem, routes, order, NONE, node) else 0.0
    if node == after:
        return 0.0  # neighbours swap by reinsertion
    ahead = previous_of(routes, node)
    laid += _leg(problem, routes, ahead, order)
    laid += _leg(problem, routes, before, node) + _leg(problem, routes, node, after)
    fit = _has_room(problem, routes, order, node, node) and _has_room(
        problem, routes, node, order, order
    )
    return cut + routes.nodes[ahead].leg - laid if fit else 0.0


@inlined
def _leg(problem: PackedProblem, routes: Routes, node: int, other: int) -> float:
    return distance(problem.network, place_of(routes, node), place_of(routes, other))


@inlined
def _has_room(problem: PackedProblem, routes: Routes, order: int, leaving: int, node: int) -> bool:
    """A quick look at the first dimension of the node's trip, to spare most tries."""
    trip = trip_of(routes, node)
    freed = 0.0 if leaving == NONE else problem.delivery[leaving, 0]
    return bool(
        trip == trip_of(routes, order)
        or problem.delivery[order, 0] <= routes.room[trip, 0] + freed + TOLERANCE
    )


@compiled
def _try(problem: PackedProblem, routes: Routes, step: int, order: int, node: int) -> bool:
    """Make a move if it is legal, shortens the plan and adds no overtime. It is not yet kept."""
    cost, overtime = routes.totals[0].cost, max_overtime(problem, routes)
    if step == UNCROSS:
        made = _reverse(problem, routes, order, node)
    elif step in (REINSERT, MOVE_BETWEEN):
        made = _relocate(problem, routes, order, node)
    else:
        made = _swap(problem, routes, order, node)
    if (
        made
        and evaluate_touched(problem, routes)
        and routes.totals[0].cost < cost - TOLERANCE
        and max_overtime(problem, routes) <= overtime + TOLERANCE
    ):
        return True
    undo(problem, routes)
    return False


@compiled
def _relocate(problem: PackedProblem, routes: Routes, order: int, after: int) -> bool:
    remove(problem, routes, order)
    return _put(problem, routes, order, after)


@compiled
def _put(problem: PackedProblem, routes: Routes, order: int, after: int) -> bool:
    accepted = trip_accepts(problem, routes, order, trip_of(routes, after))
    if accepted:
        insert(problem, routes, order, after)
    return accepted


@compiled
def _swap(problem: PackedProblem, routes: Routes, order: int, other: int) -> bool:
    # Taking out its only stop would close a trip; and such a swap is a move of the other stop.
    if (
        min(routes.trips[trip_of(routes, order)].size, routes.trips[trip_of(routes, other)].size)
        == 1
    ):
        return False
    before, other_before = previous_of(routes, order), previous_of(routes, other)
    remove(problem, routes, order)
    return _relocate(problem, routes, other, before) and _put(problem, routes, order, other_before)


@compiled
def _reverse(problem: PackedProblem, routes: Routes, one: int, other: int) -> bool:
    """Turn round the stops that follow the earlier of two nodes, up to the later one."""
    node = next_of(routes, one)
    while is_order(problem, node) and node != other:
        node = next_of(routes, node)
    first, last = (one, other) if node == other else (other, one)
    while next_of(routes, first) != last:
        _relocate(problem, routes, next_of(routes, first), last)
    return True
