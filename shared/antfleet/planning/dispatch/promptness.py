"""What can be done before a wait, at no cost in distance, is done before it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, combinations, islice

import numpy as np
from numpy.typing import NDArray

from antfleet.colony import DEPOT, Leg, Matrix, Problem, Tour
from antfleet.colony.kernel.network import measure
from antfleet.planning.dispatch.vehicle_day import Trip, VehicleDay

# A shorter wait is not worth another sequence.
LEAST_WAIT_SECONDS = 120.0

# Roads are never just as long both ways, so there this share of a trip's length counts as nothing.
ROAD_TOLERANCE = 0.005

# In a longer trip only the whole is turned round.
LONGEST_REARRANGED_TRIP = 30
MOST_TRIES, MOST_CHANGES = 30, 10


def early_work_first(
    problem: Problem, tours: Sequence[Tour], routes: Sequence[Sequence[Leg]]
) -> list[Tour]:
    """Returns tours of the same trips and lengths, with stops made earlier where they can be."""
    changed = list(tours)
    for index, legs in enumerate(routes):
        if _has_work_after_a_wait(problem, index, legs):
            day = VehicleDay(problem, index, tours[index])
            for _ in range(MOST_CHANGES):
                if not _improve(problem, day):
                    break
            changed[index] = day.tour(day.trips)
    return changed


def _has_work_after_a_wait(problem: Problem, index: int, legs: Sequence[Leg]) -> bool:
    free, wait_began = problem.vehicles[index].ready, None
    for leg in legs:
        if leg.to != DEPOT and wait_began is not None:
            order = problem.orders[leg.to]
            if max(order.release, min(order.windows, default=(0.0,))[0]) < wait_began:
                return True
        if leg.leave - free >= LEAST_WAIT_SECONDS:
            wait_began = leg.leave
        free = leg.finish + problem.reload * (leg.to == DEPOT)
    return False


def _improve(problem: Problem, day: VehicleDay) -> bool:
    def total_start(trips: Sequence[Trip]) -> float:
        return sum(leg.arrive for leg in day.legs(trips) if leg.to != DEPOT)

    to_beat = total_start(day.trips) - LEAST_WAIT_SECONDS
    for trips in islice(chain(_trips_brought_forward(day), _resequenced(problem, day)), MOST_TRIES):
        if total_start(trips) < to_beat and day.allows(trips):
            day.trips = trips
            return True
    return False


def _trips_brought_forward(day: VehicleDay) -> Iterator[list[Trip]]:
    trips = day.trips
    for later in range(1, len(trips)):
        for turn in range(later):
            yield [*trips[:turn], trips[later], *trips[turn:later], *trips[later + 1 :]]


def _resequenced(problem: Problem, day: VehicleDay) -> Iterator[list[Trip]]:
    for turn, trip in enumerate(day.trips):
        for stops in _no_longer(problem, trip):
            if day.can_carry(stops):
                yield [*day.trips[:turn], replace(trip, orders=stops), *day.trips[turn + 1 :]]


def _no_longer(problem: Problem, trip: Trip) -> Iterator[list[int]]:
    """Yields the trip's stops with a stretch turned or one stop moved, where that is no longer."""
    stops, depot = trip.orders, len(problem.orders)
    places = np.array([depot, *stops])
    lengths = measure(problem.space, places[:, None], places)[0]
    turns = _sequences(len(stops))
    totals = lengths[turns[:, :-1], turns[:, 1:]].sum(axis=1)
    tolerance = ROAD_TOLERANCE if isinstance(problem.space, Matrix) else 1e-9
    for sequence in turns[totals <= trip.length * (1 + tolerance)]:
        yield places[sequence[1:-1]].tolist()


@lru_cache(maxsize=LONGEST_REARRANGED_TRIP)
def _sequences(size: int) -> NDArray[np.intp]:
    """Rows of the numbers 1 to `size` in other sequences, between two zeros for the depot."""
    turns = list(range(1, size + 1))
    rows = [turns[::-1]]
    for start, end in combinations(range(size + 1) if size <= LONGEST_REARRANGED_TRIP else (), 2):
        stretch = turns[start:end]
        for changed in (stretch[::-1], stretch[1:] + stretch[:1], stretch[-1:] + stretch[:-1]):
            if changed != stretch:
                rows.append(turns[:start] + changed + turns[end:])
    return np.pad(np.array(list(dict.fromkeys(map(tuple, rows)))), ((0, 0), (1, 1)))
