"""Ants live through futures, to learn which known orders should leave before the next plan.

Each future is the known orders plus some that might come, and has a plan of its own. The futures
are drawn towards agreement in rounds, by prices on leaving and on waiting, and one that goes on
differing pays ever more for it. That is progressive hedging (Rockafellar and Wets, 1991).
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from antfleet.colony.budget import Budget, BudgetMeter
from antfleet.colony.default.cooling import (
    Cooling,
    cooling_for,
    cost_per_order,
    mean_round_trip,
    nominal_ants,
)
from antfleet.colony.default.future_plan import FuturePlan
from antfleet.colony.default.neighbours import NEIGHBOURS
from antfleet.colony.kernel.arrays import Flags, Floats
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.tours import unflatten
from antfleet.colony.problem import DEPOT, Problem, Tour
from antfleet.colony.settings import Settings

# Prices and temperatures are in units of a plan's cost per order.

# A future knows just which companions will come, so waiting looks better in it than it is. That is
# more so where the futures are guessed from today's orders alone.
WAITING_PRICE = 0.07
WAITING_PRICE_WITHOUT_HISTORY = 0.2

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

# The plan that follows the consensus departs from it only to save this much. Most of its budget is
# for the orders that leave, since the others will be planned again.
FIRM_PRICE_IN_ROUND_TRIPS = 3.0
LEAVING_SHARE = 0.88


class Futures(NamedTuple):
    problem: Problem  # the known orders, then those that might come
    known: int  # how many there are
    draws: Sequence[Sequence[int]]  # the orders that come in each future
    next_plan: float
    turnover: float  # the orders expected by the next plan, over the known ones
    has_history: bool


class Consensus(NamedTuple):
    """The first two fields are those of the future that agrees best with the others."""

    leaving: set[int]  # the known orders that do not wait for company
    tours: list[Tour]
    due: set[int]  # the orders at the depot whose trips, in most futures, cannot wait
    problem: PackedProblem


def live_through(futures: Futures, settings: Settings, tours: Sequence[Tour]) -> Consensus:
    """Blocks for the budget. Every future starts from `tours`, which serve the known orders."""
    meter, known, plans = BudgetMeter(settings.budget), futures.known, []
    packed = pack(futures.problem, NEIGHBOURS)
    has = packed.has._replace(sums=True, timing=True, priced_times=True)
    packed = packed._replace(next_plan=float(futures.next_plan), has=has)
    for number, draw in enumerate(futures.draws):
        scope = np.array([*range(known), *draw], np.int32)
        plans.append(
            FuturePlan(packed, scope, tours, replace(settings, seed=settings.seed + number))
        )
        plans[-1].drop_unserved()
    budget = replace(settings.budget, seconds=settings.budget.seconds - meter.seconds)
    leaves = _hedge(futures, plans, budget, settings.threads)
    typical = int((leaves != (leaves.mean(axis=0) >= MAJORITY)).sum(axis=1).argmin())
    is_due = np.mean([plan.of_trips("is_due")[:known] for plan in plans], axis=0) >= MAJORITY
    return Consensus(
        leaving=set(np.flatnonzero(leaves[typical]).tolist()),
        tours=unflatten(plans[typical].current_tours()),
        due=set(np.flatnonzero(is_due & plans[0].has_choice[:known]).tolist()),
        problem=packed,
    )


def follow(consensus: Consensus, settings: Settings, tours: Sequence[Tour]) -> list[Tour] | None:
    """Plans the orders that leave by themselves, and then adds those of `tours` that wait.

    It blocks for the budget, and returns None if an order would go unserved.
    """
    packed, meter = consensus.problem, BudgetMeter(settings.budget)
    known = np.array(sorted({stop for tour in tours for stop in tour} - {DEPOT}), np.int32)
    leaves = np.isin(known, [*consensus.leaving])
    prices = FIRM_PRICE_IN_ROUND_TRIPS * mean_round_trip(packed) * np.where(leaves, -1.0, 1.0)
    found, budget = consensus.tours, settings.budget.part(LEAVING_SHARE)
    for scope in (known[leaves], known):
        plan = FuturePlan(packed, scope, found, settings, prices)
        if count := len(plan.centres()):
            plan.work(BudgetMeter(budget), cooling_for(plan, budget, count))
        later = ([stop for stop in tour if stop not in consensus.leaving] for tour in tours)
        found = [a + b for a, b in zip(unflatten(plan.best_tours()), later, strict=True)]
        left = max(0.0, settings.budget.seconds - meter.seconds)
        budget = replace(settings.budget.part(1 - LEAVING_SHARE), seconds=left)
    return None if any(plan.score.waiting_by_rank) else unflatten(plan.best_tours())


def _hedge(futures: Futures, plans: Sequence[FuturePlan], budget: Budget, threads: int) -> Flags:
    """Improves the plans in rounds, and returns which known orders then leave in each."""
    count, scale = len(plans), float(np.mean([cost_per_order(plan) for plan in plans]))
    ants_each = nominal_ants(budget) / count
    cooling = _cooling(
        plans[0].problem, scale, ants_each / np.mean([len(p.centres()) for p in plans])
    )
    rounds = int(min(max(ants_each / ANTS_PER_ROUND, FEWEST_ROUNDS), MOST_ROUNDS))
    # On the clock, the futures that share a thread take turns within each round.
    turns = ceil(count / threads)
    if budget.iterations is not None:
        budget, turns = budget.part(1 / count), 1
    meter, turn_ends = BudgetMeter(budget), (np.arange(count) // threads % turns + 1) / turns

    def improve(plan: FuturePlan, leaving_prices: Floats, until: float) -> Flags:
        return plan.improve(scale * leaving_prices, meter, cooling, until)

    waiting_price = WAITING_PRICE if futures.has_history else WAITING_PRICE_WITHOUT_HISTORY
    shares, dissent = np.full(futures.known, MAJORITY), np.zeros((count, futures.known))
    with ThreadPoolExecutor(threads) as pool:
        each = pool.map if threads > 1 else map
        for number in range(rounds):
            pull = _pull((number + 0.5) / rounds) * sqrt(min(1.0, futures.turnover))
            prices = dissent + 2 * pull * (MAJORITY - shares) - waiting_price
            leaves = np.array([*each(improve, plans, prices, (number + turn_ends) / rounds)])
            shares = leaves.mean(axis=0)
            dissent += 2 * pull * (leaves - shares)
    return leaves


def _cooling(problem: PackedProblem, scale: float, ants_per_order: float) -> Cooling:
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
