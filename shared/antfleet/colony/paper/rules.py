"""The paper's transition rule and its two pheromone updates."""

from typing import NamedTuple

from antfleet.colony.kernel.allocation import LooseTrips
from antfleet.colony.kernel.arrays import Floats, Ints
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import blend
from antfleet.colony.kernel.random import RandomState, uniform

STATIC_TAU0 = 0.1

# Orders at one address would otherwise be infinitely visible.
SHORTEST_DISTANCE = 1e-9


class Constants(NamedTuple):
    tau0: float
    q0: float = 0.9
    beta: float = 1.0
    rho: float = 0.1
    gamma: float = 0.3  # the paper gives no value


def initial_pheromone(order_count: int, previous_cost: float | None) -> float:
    """tau_0: fixed for the day's first problem, and 1 / (n * the previous cost) after it."""
    return 1 / (order_count * previous_cost) if previous_cost else STATIC_TAU0


@inlined
def attractiveness(tau: float, length: float, beta: float) -> float:
    visibility = 1 / max(length, SHORTEST_DISTANCE)
    return float(tau * (visibility if beta == 1.0 else visibility**beta))


@entry_point
def transition_rule(attractions: Floats, q0: float, random: RandomState) -> int:
    """With chance q0 the most attractive candidate; otherwise one drawn in proportion."""
    total, best = 0.0, 0
    for candidate in range(len(attractions)):
        total += attractions[candidate]
        if attractions[candidate] > attractions[best]:
            best = candidate
    if uniform(random) <= q0:
        return best
    remainder = uniform(random) * total
    for candidate in range(len(attractions)):
        remainder -= attractions[candidate]
        if remainder < 0:
            return candidate
    return best


@entry_point
def local_update(
    problem: PackedProblem,
    pheromone: Floats,
    loose: LooseTrips,
    count: int,
    constants: Constants,
    overtime: float,
) -> None:
    """tau = (1 - rho) tau + rho tau_0 / (1 + overtime), on the arcs of one ant's trips."""
    for index in range(count):
        trip = loose.trips[index]
        place = problem.vehicles[trip.vehicle].start if trip.under_way else problem.depot
        for stop in range(trip.first, trip.end + 1):
            following = loose.stops[stop] if stop < trip.end else problem.depot
            update_arc(
                problem, pheromone, place, following, constants.tau0 / (1 + overtime), constants.rho
            )
            place = following


def global_update(
    problem: PackedProblem, pheromone: Floats, arcs: Ints, rho: float, total_time: float
) -> None:
    """tau = (1 - rho) tau + rho / L, on the arcs of the iteration's best plan."""
    _update_arcs(problem, pheromone, arcs, 1 / max(total_time, SHORTEST_DISTANCE), rho)


@entry_point
def _update_arcs(
    problem: PackedProblem, pheromone: Floats, arcs: Ints, target: float, rho: float
) -> None:
    for arc in range(len(arcs)):
        update_arc(problem, pheromone, as_int64(arcs[arc, 0]), as_int64(arcs[arc, 1]), target, rho)


@compiled
def update_arc(
    problem: PackedProblem, pheromone: Floats, one: int, other: int, target: float, rho: float
) -> None:
    """Arcs have no direction. An arc to the depot is kept in the row of its other end."""
    if one != problem.depot:
        blend(problem, pheromone, one, other, target, rho)
    if other != problem.depot:
        blend(problem, pheromone, other, one, target, rho)
