"""The default colony: ants that each rebuild a small part of the plan."""

from collections.abc import Sequence

import numpy as np

from antfleet.colony.ant import INITIAL_PHEROMONE
from antfleet.colony.arrays import Ints
from antfleet.colony.budget import Meter
from antfleet.colony.chance import seeded_dice
from antfleet.colony.cooling import cooling_for
from antfleet.colony.nest import Nest
from antfleet.colony.network import measure
from antfleet.colony.packed import PackedProblem, pack
from antfleet.colony.pheromone import fresh_levels
from antfleet.colony.problem import Problem
from antfleet.colony.savings import savings_tours
from antfleet.colony.settings import Findings, Memory, Settings
from antfleet.colony.team import work_as_team
from antfleet.colony.tours import flatten, unflatten
from antfleet.colony.trails import collect_trails, retain

NEIGHBOURS = 50
PHEROMONE_ARCS = 7


def search(
    problem: Problem, settings: Settings, meter: Meter, memory: Memory, names: Sequence[str]
) -> Findings:
    packed = pack(problem, NEIGHBOURS)
    # Among few orders, greedy ants would all build the same few plans.
    q0 = min(settings.parameters.q0, max(0.7, 1 - 10 / len(problem.orders) ** 2))
    parameters = settings.parameters._replace(q0=q0)
    pheromone = fresh_levels(packed, PHEROMONE_ARCS, INITIAL_PHEROMONE)
    if memory.trails:
        retain(packed, pheromone, names, memory.trails, parameters.gamma)
        # The trails may come from the paper's colony, whose scale is another.
        pheromone.clip(INITIAL_PHEROMONE, parameters.deposit, out=pheromone)

    # Threads with a region each can share the pheromone, as they use only their own orders' rows.
    lead, *nests = (
        Nest(packed, parameters, pheromone, seeded_dice(settings.seed, thread))
        for thread in range(1 + settings.threads if settings.threads > 1 else 1)
    )
    lead.begin(_first_tours(problem, packed, memory), _filling_order(problem, packed), fill=True)
    first_tours, first = lead.best_tours(), lead.score
    cooling = cooling_for(lead, settings)
    if nests:
        work_as_team(
            problem.space, lead, nests, meter, cooling, np.random.default_rng(settings.seed)
        )
    else:
        lead.work(meter, cooling)
    trails = collect_trails(packed, pheromone, names, INITIAL_PHEROMONE, lead.score.cost)
    ants = sum(nest.ants_sent for nest in (lead, *nests))
    # Drivers know the earlier plan, so it gives way only to a gain that is worth one moved stop.
    is_worth_it = lead.score < first._replace(cost=first.cost - problem.move_price)
    tours = lead.best_tours() if is_worth_it else first_tours
    return Findings(Memory(unflatten(tours), trails), ants)


def _first_tours(problem: Problem, packed: PackedProblem, memory: Memory) -> Ints:
    """Savings know of loads and lengths alone, so other problems are built by insertion."""
    is_plain = not (packed.has.windows or packed.has.restrictions or packed.orders["rank"].any())
    if is_plain and not any(memory.tours):
        return savings_tours(problem.space, packed)
    return flatten(memory.tours)


def _filling_order(problem: Problem, packed: PackedProblem) -> Ints:
    """By priority; then far orders first, for they shape the trips that near ones can join."""
    remoteness = measure(problem.space, packed.depot, np.arange(packed.depot))[0]
    return np.lexsort((-remoteness, packed.orders["rank"])).astype(np.int32)
