"""A first plan for a cold start: Clarke and Wright's savings, over the arcs to near neighbours."""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.allocation import (
    LooseTrips,
    allocate_loose_trips,
    allocate_trips,
    write_allocated,
)
from antfleet.colony.kernel.arrays import NONE, Floats, Ints
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point
from antfleet.colony.kernel.network import measure, travel_time
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.tours import tours_buffer
from antfleet.colony.problem import Coordinates, Matrix

NEIGHBOURS_TRIED = 25


class Chains(NamedTuple):
    """Orders joined into paths. A path's totals are valid at both of its ends."""

    joined_to: Ints  # [order, side]
    other_end: Ints
    load: Floats  # [order, dimension]
    duration: Floats  # of the trip from and to the depot


def savings_tours(space: Coordinates | Matrix, problem: PackedProblem) -> Ints:
    """Trips for the largest vehicle and the longest shift; adopting them mends the rest."""
    orders = np.arange(len(problem.orders), dtype=np.int32)
    lengths, times = measure(space, problem.depot, orders)
    near = problem.neighbours[orders, 1:NEIGHBOURS_TRIED]
    savings = lengths[:, None] + lengths[near] - measure(space, orders[:, None], near)[0]
    ranking = np.argsort(-savings, axis=None)
    chains = Chains(
        joined_to=np.full((len(orders), 2), NONE, np.int32),
        other_end=orders.copy(),
        load=np.maximum(problem.delivery, problem.pickup),
        duration=2 * times + problem.orders["service"],
    )
    longest_shift = float((problem.vehicles["shift_end"] - problem.vehicles["ready"]).max())
    ones, others = np.repeat(orders, near.shape[1])[ranking], near.ravel()[ranking]
    _join_chains(problem, chains, ones, others, problem.capacity.max(axis=0), longest_shift)

    loose, flat = allocate_loose_trips(problem), tours_buffer(problem)
    count = _list_trips(chains, loose)
    allocate_trips(problem, loose, count)
    return flat[: write_allocated(problem, loose, count, flat)]


@entry_point
def _join_chains(
    problem: PackedProblem,
    chains: Chains,
    ones: Ints,
    others: Ints,
    capacity: Floats,
    longest_shift: float,
) -> None:
    for pair in range(len(ones)):
        one, other = as_int64(ones[pair]), as_int64(others[pair])
        are_ends = chains.joined_to[one, 1] == NONE and chains.joined_to[other, 1] == NONE
        if not are_ends or chains.other_end[one] == other:
            continue
        duration = (
            chains.duration[one]
            + chains.duration[other]
            + travel_time(problem.network, one, other)
            - travel_time(problem.network, problem.depot, one)
            - travel_time(problem.network, problem.depot, other)
        )
        fits = duration <= longest_shift
        for dimension in range(len(capacity)):
            fits &= (
                chains.load[one, dimension] + chains.load[other, dimension] <= capacity[dimension]
            )
        if fits:
            _join(chains, one, other, duration)


@compiled
def _join(chains: Chains, one: int, other: int, duration: float) -> None:
    head, tail = chains.other_end[one], chains.other_end[other]
    chains.other_end[head], chains.other_end[tail] = tail, head
    chains.duration[head] = chains.duration[tail] = duration
    for dimension in range(chains.load.shape[1]):
        load = chains.load[one, dimension] + chains.load[other, dimension]
        chains.load[head, dimension] = chains.load[tail, dimension] = load
    chains.joined_to[one, int(chains.joined_to[one, 0] != NONE)] = other
    chains.joined_to[other, int(chains.joined_to[other, 0] != NONE)] = one


@entry_point
def _list_trips(chains: Chains, loose: LooseTrips) -> int:
    count = stops = 0
    for head in range(len(chains.other_end)):
        if chains.joined_to[head, 1] != NONE or chains.other_end[head] < head:
            continue
        trip = loose.trips[count]
        trip.first, trip.duration, trip.under_way = stops, chains.duration[head], False
        previous, order = NONE, head
        while order != NONE:
            loose.stops[stops] = order
            stops += 1
            side = int(chains.joined_to[order, 0] == previous and previous != NONE)
            previous, order = order, as_int64(chains.joined_to[order, side])
        trip.end = stops
        count += 1
    return count
