"""Pheromone from the named trails of one search into the arrays of the next, and back."""

from collections.abc import Sequence

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Floats, Ints
from antfleet.colony.kernel.compiled import as_int64, entry_point
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import slot_of
from antfleet.colony.trails import ARC, Trails


def collect_trails(
    problem: PackedProblem, levels: Floats, names: Sequence[str], initial: float, plan_cost: float
) -> Trails:
    origins, slots = np.nonzero(np.abs(levels - initial) > 0.01 * initial)
    ends = np.column_stack(
        [problem.neighbours[:, : levels.shape[1] - 1], np.full(len(levels), problem.depot)]
    )
    arcs = np.zeros(len(origins), ARC)
    arcs["origin"], arcs["destination"] = origins, ends[origins, slots]
    arcs["level"] = levels[origins, slots]
    return Trails(names, arcs, initial, plan_cost)


def retain(
    problem: PackedProblem, levels: Floats, names: Sequence[str], old: Trails, gamma: float
) -> None:
    """Pheromone retention: tau = (1 - gamma) tau_old + gamma tau_0 on arcs that were there before.

    `levels` come in at tau_0, where the arcs of new orders stay.
    """
    place_by_name = {name: place for place, name in enumerate(names)}
    places = np.array([place_by_name.get(name, NONE) for name in old.names], np.int32)
    known = np.zeros(len(levels), np.bool_)
    known[places[places != NONE]] = True
    known_ends = known[problem.neighbours[:, : levels.shape[1] - 1]]
    was_there = known[:, None] & np.column_stack([known_ends, known])

    before = np.where(was_there, old.background, levels)
    origins, destinations = places[old.arcs["origin"]], places[old.arcs["destination"]]
    _lay(problem, before, origins, destinations, old.arcs["level"].astype(np.float64))
    levels += (1 - gamma) * (before - levels)


@entry_point
def _lay(
    problem: PackedProblem, levels: Floats, origins: Ints, destinations: Ints, values: Floats
) -> None:
    for arc in range(len(values)):
        origin, destination = as_int64(origins[arc]), as_int64(destinations[arc])
        if origin != NONE and destination != NONE:
            slot = slot_of(problem, levels, origin, destination)
            if slot != NONE:
                levels[origin, slot] = values[arc]
