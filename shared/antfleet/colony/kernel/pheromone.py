"""Pheromone on the arcs between each place and its nearest orders, and the rules that change it.

`levels[place, slot]` lies on the arc to `neighbours[place, slot]`. A last column holds the arc
to the depot. Any other arc stays at the initial level.
"""

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Floats
from antfleet.colony.kernel.compiled import inlined
from antfleet.colony.kernel.packed import PackedProblem


def fresh_levels(problem: PackedProblem, arcs_per_place: int, initial: float) -> Floats:
    places, neighbour_count = problem.neighbours.shape
    return np.full((places, min(arcs_per_place, neighbour_count) + 1), initial)


@inlined
def slot_of(problem: PackedProblem, levels: Floats, place: int, other: int) -> int:
    depot_slot = levels.shape[1] - 1
    found = depot_slot if other == problem.depot else NONE
    # Looking at every slot is faster than a branch that cannot be predicted.
    for slot in range(depot_slot):
        found = slot if problem.neighbours[np.uint32(place), np.uint32(slot)] == other else found
    return int(found)


@inlined
def level(problem: PackedProblem, levels: Floats, place: int, other: int, initial: float) -> float:
    slot = slot_of(problem, levels, place, other)
    return initial if slot == NONE else float(levels[place, slot])


@inlined
def blend(
    problem: PackedProblem, levels: Floats, place: int, other: int, target: float, rate: float
) -> None:
    """The form of both updates: tau = (1 - rho) tau + rho target."""
    slot = slot_of(problem, levels, place, other)
    if slot != NONE:
        levels[place, slot] += rate * (target - levels[place, slot])
