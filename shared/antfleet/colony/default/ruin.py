"""Which part of the plan an ant rebuilds: strings of stops from neighbouring trips.

After Christiaens and Vanden Berghe's slack induction by string removals (2020).
"""

from antfleet.colony.kernel.ant import Ant, take
from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.compiled import as_int64, inlined
from antfleet.colony.kernel.edits import remove
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import below, uniform
from antfleet.colony.kernel.routes import Routes, is_order, new_stamp, next_of, previous_of, trip_of

MEAN_ORDERS_REMOVED = 8.0
LONGEST_STRING = 6.0
FEWEST_STRINGS = 2
SPLIT_STRING_SHARE = 0.5
SPARE_ANOTHER_CHANCE = 0.9
WAITING_NEIGHBOURS = 20
MOST_WAITING_RETRIED = 5

# In a mixed fleet, an order may wait for the one vehicle that could take it, however far that is.
# So while any waits, this share of ants empties two whole trips, if they are no longer than this.
REPACK_SHARE = 0.05
LONGEST_REPACKED = 40


@inlined
def ruin(
    problem: PackedProblem, routes: Routes, ant: Ant, centre: int, mean_trip: float
) -> tuple[int, int]:
    """Removes orders near `centre`: some that wait, and a string from each of a few trips.

    Returns the nodes after which the last two trips were cut, where there are such.
    """
    state = ant.state[0]
    state.removed = state.cut_trips = 0
    if routes.totals[0].waiting:
        _take_waiting(problem, routes, ant, centre)
        if problem.has.mixed_fleet and uniform(ant.random) < REPACK_SHARE:
            _take_two_trips(problem, routes, ant)
            _remove_other_ends(problem, routes, ant)
            return NONE, NONE
    longest = min(LONGEST_STRING, mean_trip)
    mean_strings = 2 * MEAN_ORDERS_REMOVED / (1 + longest)
    strings_left = FEWEST_STRINGS + int(
        uniform(ant.random) * (2 * (mean_strings - FEWEST_STRINGS) + 1)
    )
    stamp, last_cut, earlier_cut = new_stamp(routes), NONE, NONE
    for slot in range(problem.neighbours.shape[1]):
        order = as_int64(problem.neighbours[centre, slot])
        trip = trip_of(routes, order)
        if trip == NONE or routes.trips[trip].seen == stamp:
            continue
        routes.trips[trip].seen = stamp
        cut = _take_string(problem, routes, ant, order, longest)
        if routes.trips[trip].size:
            last_cut, earlier_cut = cut, last_cut
            ant.cut_trips[state.cut_trips] = trip
            state.cut_trips += 1
        strings_left -= 1
        if strings_left == 0:
            break
    if problem.has.pairs:
        _remove_other_ends(problem, routes, ant)
        if not (_is_in_a_trip(routes, earlier_cut) and _is_in_a_trip(routes, last_cut)):
            return NONE, NONE
    return earlier_cut, last_cut


@inlined
def _is_in_a_trip(routes: Routes, node: int) -> bool:
    trip = NONE if node == NONE else trip_of(routes, node)
    return bool(trip != NONE and routes.trips[trip].size)


@inlined
def _remove_other_ends(problem: PackedProblem, routes: Routes, ant: Ant) -> None:
    """A pair leaves its trip together. The ant puts it back by either end."""
    for slot in range(ant.state[0].removed):
        ends = problem.orders[ant.removed[slot]]
        other = as_int64(max(ends.origin, ends.destination))
        if other != NONE and trip_of(routes, other) != NONE:
            remove(problem, routes, other)


@inlined
def _take_waiting(problem: PackedProblem, routes: Routes, ant: Ant, centre: int) -> None:
    # Time freed here can be spent anywhere, so one order from afar gets a chance too.
    from_afar = as_int64(routes.waiting[below(ant.random, routes.totals[0].waiting)])
    take(ant, from_afar)
    for slot in range(min(WAITING_NEIGHBOURS, problem.neighbours.shape[1])):
        order = as_int64(problem.neighbours[centre, slot])
        if routes.waiting_slot[order] != NONE and order != from_afar:
            take(ant, order)
            if ant.state[0].removed == MOST_WAITING_RETRIED:
                return


@inlined
def _take_two_trips(problem: PackedProblem, routes: Routes, ant: Ant) -> None:
    for _ in range(2):
        trip = trip_of(routes, below(ant.random, len(problem.orders)))
        size = 0 if trip == NONE else as_int64(routes.trips[trip].size)
        for _ in range(size if size <= LONGEST_REPACKED else 0):
            order = next_of(routes, trip)
            remove(problem, routes, order)
            take(ant, order)


@inlined
def _take_string(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, longest: float
) -> int:
    """Remove consecutive stops around an order, at times sparing a run in their middle."""
    size = as_int64(routes.trips[trip_of(routes, order)].size)
    length = min(size, 1 + int(uniform(ant.random) * min(size, longest)))
    spared = 0
    if 1 < length < size and uniform(ant.random) < SPLIT_STRING_SHARE:
        spared = 1
        while spared < size - length and uniform(ant.random) < SPARE_ANOTHER_CHANCE:
            spared += 1
    spared_from = 1 + below(ant.random, length - 1)

    node = _first_of_span(problem, routes, ant, order, length + spared)
    cut = previous_of(routes, node)
    for position in range(length + spared):
        following = next_of(routes, node)
        if not spared_from <= position < spared_from + spared:
            remove(problem, routes, node)
            take(ant, node)
        node = following
    return cut


@inlined
def _first_of_span(problem: PackedProblem, routes: Routes, ant: Ant, order: int, span: int) -> int:
    """The first stop of a random run of `span` stops that holds the order."""
    last, ahead, wanted_ahead = order, 0, below(ant.random, span)
    while ahead < wanted_ahead and is_order(problem, next_of(routes, last)):
        last, ahead = next_of(routes, last), ahead + 1
    first, behind = order, 0
    while behind < span - 1 - ahead and is_order(problem, previous_of(routes, first)):
        first, behind = previous_of(routes, first), behind + 1
    return first
