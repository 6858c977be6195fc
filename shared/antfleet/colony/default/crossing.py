"""Two trips that an ant has cut can swap ends, which moves more stops than it could reinsert."""

from math import inf

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Ints
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.edits import close_if_empty, detach, insert
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import uniform
from antfleet.colony.kernel.routes import (
    Routes,
    is_order,
    next_of,
    place_of,
    previous_of,
    times_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.rules.admission import may_carry
from antfleet.colony.kernel.travel import arrival_after, travel_cost, way_between

# The two new legs may be this much longer than the two they replace. Time windows allow so
# few crossings that nearly any is worth a try.
MOST_LENGTHENING = 0.4
MOST_TIMED_LENGTHENING = 2.0

CROSSING_NEIGHBOURS = 20


@compiled
def cross_trips(problem: PackedProblem, routes: Routes, ant: Ant, cut: int, other_cut: int) -> bool:
    """Swap what follows one cut for what follows the other or, turned round, precedes it.

    Tells whether it did: not where that looks too long, late or heavy.
    """
    turned = not problem.has.windows and uniform(ant.random) < 0.5
    replaced = routes.nodes[cut].leg + routes.nodes[other_cut].leg
    most_added = replaced * (MOST_TIMED_LENGTHENING if problem.has.windows else MOST_LENGTHENING)
    if _lengthening(problem, routes, cut, other_cut, turned) > most_added:
        return False
    trip, other_trip = trip_of(routes, cut), trip_of(routes, other_cut)
    spare = ant.removed[ant.state[0].removed :]
    given = spare[: _gather(problem, routes, next_of(routes, cut), False, spare)]
    first = other_cut if turned else next_of(routes, other_cut)
    taken = spare[len(given) :]
    taken = taken[: _gather(problem, routes, first, turned, taken)]
    if not (
        _can_trade(problem, routes, trip, given, taken)
        and _can_trade(problem, routes, other_trip, taken, given)
        and _keeps_pairs(problem, given, turned)
        and _keeps_pairs(problem, taken, turned)
    ):
        return False

    for slot in range(len(given) + len(taken)):
        detach(problem, routes, as_int64(spare[slot]))
    _lay(problem, routes, taken, cut, False)
    _lay(problem, routes, given, other_trip if turned else other_cut, turned)
    for head in (trip, other_trip):
        close_if_empty(problem, routes, head)
    return True


@inlined
def best_crossing(problem: PackedProblem, routes: Routes, order: int, most_added: float) -> int:
    """Returns the cut in a neighbour's trip that is best crossed with a cut after this order.

    That is NONE unless one is in time and lengthens the plan by less than `most_added`.
    """
    trip, found = trip_of(routes, order), NONE
    for slot in range(1, min(CROSSING_NEIGHBOURS, problem.neighbours.shape[1])):
        neighbour = as_int64(problem.neighbours[order, slot])
        if trip == NONE or trip_of(routes, neighbour) in (NONE, trip):
            continue
        other_cut = previous_of(routes, neighbour)
        added = _lengthening(problem, routes, order, other_cut, False)
        if added < most_added:
            found, most_added = other_cut, added
    return found


@inlined
def _can_trade(problem: PackedProblem, routes: Routes, trip: int, given: Ints, taken: Ints) -> bool:
    for dimension in range(routes.room.shape[1]):
        room = routes.room[trip, dimension]
        for slot in range(len(given)):
            room += problem.delivery[given[slot], dimension]
        for slot in range(len(taken)):
            room -= problem.delivery[taken[slot], dimension]
        if room < -TOLERANCE:
            return False
    for slot in range(len(taken) if problem.has.restrictions else 0):
        if not may_carry(problem, routes, as_int64(taken[slot]), trip):
            return False
    return True


@inlined
def _keeps_pairs(problem: PackedProblem, orders: Ints, turned: bool) -> bool:
    open_pairs = 0
    for order in orders[: len(orders) if problem.has.pairs else 0]:
        details = problem.orders[order]
        change = int(details.destination != NONE) - int(details.origin != NONE)
        if change and turned:
            return False
        open_pairs += change
    return open_pairs == 0


@inlined
def _lay(problem: PackedProblem, routes: Routes, orders: Ints, after: int, backwards: bool) -> None:
    for slot in range(len(orders)):
        order = as_int64(orders[slot])
        insert(problem, routes, order, after)
        after = after if backwards else order


@inlined
def _lengthening(
    problem: PackedProblem, routes: Routes, cut: int, other_cut: int, turned: bool
) -> float:
    """What the two new legs add to the plan's length. It is infinite if either arrives too late."""
    beyond, other_beyond = next_of(routes, cut), next_of(routes, other_cut)
    joints = (
        ((cut, other_cut), (beyond, other_beyond))
        if turned
        else ((cut, other_beyond), (other_cut, beyond))
    )
    added = -routes.nodes[cut].leg - routes.nodes[other_cut].leg
    for node, following in joints:
        driver = problem.vehicles[vehicle_of(routes, trip_of(routes, node))]
        origin, to = place_of(routes, node), place_of(routes, following)
        if problem.has.windows:
            leave, latest = times_of(routes, node).depart, times_of(routes, following).latest
            if leave > latest:
                return inf
            if arrival_after(way_between(problem, driver, origin, to), leave) > latest:
                return inf
        added += travel_cost(problem, driver, origin, to)
    return float(added)


@inlined
def _gather(problem: PackedProblem, routes: Routes, node: int, backwards: bool, into: Ints) -> int:
    count = 0
    while is_order(problem, node):
        into[count] = node
        count += 1
        node = previous_of(routes, node) if backwards else next_of(routes, node)
    return count
