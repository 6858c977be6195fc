"""Ants live through futures, to learn which known orders should leave before the next plan.

Each future is the known orders plus some that might come, and has a plan of its own. An order
that leaves in it lays pheromone, and pheromone is a price that steers the ants of every future.

Within a window the futures are drawn towards agreement in rounds, and one that goes on differing
pays ever more for it. That is progressive hedging (Rockafellar and Wets, 1991). Between windows
the pheromone evaporates only as fast as new orders come, so short windows pool their futures.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import ceil, exp, sqrt
from typing import NamedTuple

import numpy as np

from antfleet.colony.budget import Budget, BudgetMeter
from antfleet.colony.default.cooling import Cooling, cost_per_order, mean_round_trip, nominal_ants
from antfleet.colony.default.future_plan import FuturePlan
from antfleet.colony.default.neighbours import NEAREST_CONSIDERED, pack_with_neighbours
from antfleet.colony.kernel.arrays import Flags, Floats
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.problem import Problem, Tour
from antfleet.colony.settings import Settings

# Prices and temperatures are in units of a plan's cost per order.

# A future knows just which companions will come, so waiting looks better in it than it is. That is
# more so where the futures are guessed from today's orders alone.
WAITING_PRICE = 0.07
WAITING_PRICE_WITHOUT_HISTORY = 0.2

# What a unit of the pheromone from earlier windows adds to an order's price of waiting.
TRAIL_PRICE = 0.18
# It evaporates at this rate for each order that comes, over the known ones, and never stands still.
EVAPORATION = 6.0
LEAST_EVAPORATION = 0.03

# The pull towards agreement grows between these, once each future has had a share of the rounds to
# find its own way. It is weaker in short windows, where a trip can dodge it by leaving a bit later.
FIRST_PULL, LAST_PULL = 0.12, 0.7
FREE_SHARE = 0.25
# An order is pulled to leave if it does in more than this share of the futures.
MAJORITY = 0.47

FEWEST_ROUNDS, MOST_ROUNDS = 4, 24
ANTS_PER_ROUND = 200

# The first temperature is in proportion to a future's ants for each order, up to this many.
HOTTEST, COLDEST = 0.4, 0.04
ANTS_PER_ORDER_WHEN_HOTTEST = 55
TRIP_PRICE_IN_ROUND_TRIPS = 0.8
TRIP_PRICE_FADES_BY = 0.9


class Futures(NamedTuple):
    problem: Problem  # the known orders, then those that might come; no vehicle is under way
    names: Sequence[str]  # of the known orders
    draws: Sequence[Sequence[int]]  # the orders that come in each future
    next_plan: float
    turnover: float  # the orders expected by the next plan, over the known ones
    has_history: bool


class Consensus(NamedTuple):
    """The first two fields are those of the future that agrees best with the others."""

    leaving: list[int]  # the known orders that do not wait for company
    tours: list[Tour]  # their trips
    is_due: Flags  # by known order: whether in most futures its trip cannot wait for the next plan
    pheromone: dict[str, float]  # for the next window


def live_through(
    futures: Futures, settings: Settings, tours: Sequence[Tour], pheromone: Mapping[str, float]
) -> Consensus:
    """Blocks for the budget. Every future starts from `tours`, which serve the known orders.

    An order's pheromone is how much more often than the others it has left in earlier futures.
    """
    meter, known = BudgetMeter(settings.budget), len(futures.names)
    plans = _new_plans(futures, settings, tours)
    budget = replace(settings.budget, seconds=settings.budget.seconds - meter.seconds)

    evaporation = max(LEAST_EVAPORATION, 1 - exp(-EVAPORATION * futures.turnover))
    levels = (1 - evaporation) * np.array([pheromone.get(name, 0.0) for name in futures.names])
    price = WAITING_PRICE if futures.has_history else WAITING_PRICE_WITHOUT_HISTORY
    waiting_prices = price + TRAIL_PRICE * (levels - levels.mean())
    leaves = _hedge(futures, plans, waiting_prices, budget, settings.threads)
    shares = leaves.mean(axis=0)
    levels += evaporation * (shares - shares.mean())

    typical = int((leaves != (shares >= MAJORITY)).sum(axis=1).argmin())
    return Consensus(
        leaving=np.flatnonzero(leaves[typical]).tolist(),
        tours=plans[typical].leaving_tours(),
        is_due=np.mean([plan.is_due()[:known] for plan in plans], axis=0) >= MAJORITY,
        pheromone=dict(zip(futures.names, levels.round(4).tolist(), strict=True)),
    )


def _new_plans(futures: Futures, settings: Settings, tours: Sequence[Tour]) -> list[FuturePlan]:
    packed = pack_with_neighbours(futures.problem, NEAREST_CONSIDERED)
    packed = packed._replace(
        next_plan=float(futures.next_plan), has=packed.has._replace(windows=True, shifts=True)
    )
    plans = []
    for number, draw in enumerate(futures.draws):
        scope = np.array([*range(len(futures.names)), *draw], np.int32)
        random = seeded_random(settings.seed, number)
        plans.append(FuturePlan(packed, scope, tours, settings.parameters, random))
    return plans


def _hedge(
    futures: Futures,
    plans: Sequence[FuturePlan],
    waiting_prices: Floats,
    budget: Budget,
    threads: int,
) -> Flags:
    """Improves the plans in rounds, and returns which known orders then leave in each."""
    count, scale = len(plans), float(np.mean([cost_per_order(plan) for plan in plans]))
    ants_each = nominal_ants(budget) / count
    cooling = _cooling(futures.problem, scale, ants_each / np.mean([len(p.scope) for p in plans]))
    rounds = int(min(max(ants_each / ANTS_PER_ROUND, FEWEST_ROUNDS), MOST_ROUNDS))
    # On the clock, the futures that share a thread take turns within each round.
    turns = ceil(count / threads)
    if budget.iterations is not None:
        budget, turns = budget.part(1 / count), 1
    meter, turn_ends = BudgetMeter(budget), (np.arange(count) // threads % turns + 1) / turns

    def improve(plan: FuturePlan, leaving_prices: Floats, until: float) -> Flags:
        return plan.improve(scale * leaving_prices, meter, cooling, until)

    shares = np.full(len(waiting_prices), MAJORITY)
    dissent = np.zeros((count, len(waiting_prices)))
    with ThreadPoolExecutor(threads) as pool:
        each = pool.map if threads > 1 else map
        for number in range(rounds):
            pull = _pull((number + 0.5) / rounds) * sqrt(min(1.0, futures.turnover))
            prices = dissent + 2 * pull * (MAJORITY - shares) - waiting_prices
            leaves = np.array([*each(improve, plans, prices, (number + turn_ends) / rounds)])
            shares = leaves.mean(axis=0)
            dissent += 2 * pull * (leaves - shares)
    return leaves


def _cooling(problem: Problem, scale: float, ants_per_order: float) -> Cooling:
    heat = HOTTEST * min(1.0, ants_per_order / ANTS_PER_ORDER_WHEN_HOTTEST)
    return Cooling(
        first_temperature=scale * max(heat, COLDEST),
        last_temperature=scale * COLDEST,
        first_trip_price=TRIP_PRICE_IN_ROUND_TRIPS * mean_round_trip(problem),
        fades_by=TRIP_PRICE_FADES_BY,
    )


def _pull(spent: float) -> float:
    if spent < FREE_SHARE:
        return 0.0
    return float(FIRST_PULL * (LAST_PULL / FIRST_PULL) ** ((spent - FREE_SHARE) / (1 - FREE_SHARE)))
