"""Two trips that an ant has cut can swap ends, which moves more stops than it could reinsert."""

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import TOLERANCE, Ints
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.edits import close_if_empty, detach, insert
from antfleet.colony.kernel.feasibility import may_carry
from antfleet.colony.kernel.network import distance, travel_time
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.random import uniform
from antfleet.colony.kernel.routes import Routes, is_order, next_of, place_of, previous_of, trip_of

# The two new legs may be this much longer than the two they replace.
MOST_LENGTHENING = 0.4


@compiled
def cross_trips(problem: PackedProblem, routes: Routes, ant: Ant, cut: int, other_cut: int) -> bool:
    """Swap what follows one cut for what follows the other or, turned round, precedes it.

    Tells whether it did: not where that looks too long, late or heavy.
    """
    turned = not problem.has.windows and uniform(ant.random) < 0.5
    if not _looks_promising(problem, routes, cut, other_cut, turned):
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
def _lay(problem: PackedProblem, routes: Routes, orders: Ints, after: int, backwards: bool) -> None:
    for slot in range(len(orders)):
        order = as_int64(orders[slot])
        insert(problem, routes, order, after)
        after = after if backwards else order


@inlined
def _looks_promising(
    problem: PackedProblem, routes: Routes, cut: int, other_cut: int, turned: bool
) -> bool:
    beyond, other_beyond = next_of(routes, cut), next_of(routes, other_cut)
    joints = (
        ((cut, other_cut), (beyond, other_beyond))
        if turned
        else ((cut, other_beyond), (other_cut, beyond))
    )
    added = -routes.nodes[cut].leg - routes.nodes[other_cut].leg
    for node, following in joints:
        origin, destination = place_of(routes, node), place_of(routes, following)
        added += distance(problem.network, origin, destination)
        if problem.has.windows:
            arrival = routes.times[node].depart + travel_time(problem.network, origin, destination)
            if arrival > routes.times[following].latest:
                return False
    return bool(added <= MOST_LENGTHENING * (routes.nodes[cut].leg + routes.nodes[other_cut].leg))


@inlined
def _gather(problem: PackedProblem, routes: Routes, node: int, backwards: bool, into: Ints) -> int:
    count = 0
    while is_order(problem, node):
        into[count] = node
        count += 1
        node = previous_of(routes, node) if backwards else next_of(routes, node)
    return count
