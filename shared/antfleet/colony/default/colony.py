"""The default colony: ants that each rebuild a small part of the plan."""

from collections.abc import Sequence

import numpy as np

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.default.cooling import cooling_for
from antfleet.colony.default.savings import savings_tours
from antfleet.colony.default.searcher import Searcher
from antfleet.colony.default.threads import search_in_parallel
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE
from antfleet.colony.kernel.arrays import Ints
from antfleet.colony.kernel.network import measure
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import fresh_levels
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.retention import collect_trails, retain
from antfleet.colony.kernel.rules import LEGAL
from antfleet.colony.kernel.tours import flatten, unflatten
from antfleet.colony.problem import Problem
from antfleet.colony.settings import Memory, SearchResult, Settings

PHEROMONE_ARCS = 7

# An order goes early into a first plan if under this share of the vehicles can take it.
SCARCE_SHARE = 0.5


def search(
    problem: Problem,
    packed: PackedProblem,
    settings: Settings,
    meter: BudgetMeter,
    memory: Memory,
    names: Sequence[str],
) -> SearchResult:
    # Among few orders, greedy ants would all build the same few plans.
    q0 = min(settings.parameters.q0, max(0.7, 1 - 10 / len(problem.orders) ** 2))
    parameters = settings.parameters._replace(q0=q0)
    pheromone = fresh_levels(packed, PHEROMONE_ARCS, INITIAL_PHEROMONE)
    if memory.trails:
        retain(packed, pheromone, names, memory.trails, parameters.gamma)
        # The trails may come from the paper's colony, whose scale is another.
        pheromone.clip(INITIAL_PHEROMONE, parameters.deposit, out=pheromone)

    # Threads with a region each can share the pheromone, as they use only their own orders' rows.
    lead, *searchers = (
        Searcher(packed, parameters, pheromone, seeded_random(settings.seed, thread))
        for thread in range(1 + settings.threads if settings.threads > 1 else 1)
    )
    lead.start_from(
        _first_tours(problem, packed, memory), _filling_order(problem, packed), fill=True
    )
    first_tours, first = lead.best_tours(), lead.score
    cooling = cooling_for(lead, settings.budget, len(problem.orders))
    if searchers:
        search_in_parallel(
            problem.space, lead, searchers, meter, cooling, np.random.default_rng(settings.seed)
        )
    else:
        lead.work(meter, cooling)
    trails = collect_trails(packed, pheromone, names, INITIAL_PHEROMONE, lead.score.cost)
    ants = sum(searcher.ants_sent for searcher in (lead, *searchers))
    # Drivers know the earlier plan, so it gives way only to a gain that is worth one moved stop.
    is_worth_it = lead.score < first._replace(cost=first.cost - problem.move_price)
    tours = lead.best_tours() if is_worth_it else first_tours
    return SearchResult(Memory(unflatten(tours), trails), ants)


def _first_tours(problem: Problem, packed: PackedProblem, memory: Memory) -> Ints:
    """Savings know of loads and lengths alone, so other problems are built by insertion."""
    has = packed.has
    is_plain = not (has.windows or has.restrictions or has.pairs or packed.orders["rank"].any())
    ways = packed.vehicles[["depot", "end", "fixed_cost", "distance_cost"]].tolist()
    is_plain &= len(set(ways)) == 1 and ways[0][:2] == (packed.depot, packed.depot)
    if is_plain and not any(memory.tours):
        return savings_tours(problem.space, packed)
    return flatten(memory.tours)


def _filling_order(problem: Problem, packed: PackedProblem) -> Ints:
    """By priority; then orders that few vehicles can take; then far orders before near ones.

    The far ones shape the trips that near ones can join.
    """
    amounts, fleet = np.maximum(packed.delivery, packed.pickup), len(packed.vehicles)
    too_small = [
        np.searchsorted(np.sort(c), a) for c, a in zip(packed.capacity.T, amounts.T, strict=True)
    ]
    qualified = (packed.refusals == LEGAL).sum(axis=1)[packed.orders["needs"]]
    able = np.minimum(fleet - np.max(too_small, axis=0), qualified)
    remoteness = measure(problem.space, packed.depot, np.arange(packed.depot))[0]
    return np.lexsort(
        (-remoteness, np.minimum(able, SCARCE_SHARE * fleet), packed.orders["rank"])
    ).astype(np.int32)
