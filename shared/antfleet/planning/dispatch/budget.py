"""The settings of one plan's search, from its fleet's."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from time import perf_counter

import numpy as np

from antfleet.colony import Budget, Settings
from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of
from antfleet.planning.policy import Policy
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.fleet_pb2 import PRESET_PAPER, Search

SEARCH_SECONDS_PER_ORDER = 0.002
MOST_SEARCH_SECONDS = 2.0

CLOSINGS_REMEMBERED = 9
MOST_SPARE_SECONDS = 0.03


class SharedBudget:
    """One plan's budget, from which its searches take their parts in turn."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._share_left, self.started = budget, 1.0, perf_counter()

    def take(self, share: float) -> Budget:
        self._share_left -= share
        return self._budget.part(share)

    def take_all_but(self, share: float) -> Budget:
        seconds = (1 - share) * self._budget.seconds - (perf_counter() - self.started)
        return replace(self.take(self._share_left - share), seconds=max(0.0, seconds))


def closing_allowance(recent_seconds: Sequence[float]) -> float:
    """Returns the time to keep for the work after the search, from what that took in recent plans.

    With nothing to spare, every second plan would overrun its budget.
    """
    usual = median(recent_seconds)
    return usual + min(usual, MOST_SPARE_SECONDS)


def settings_for(
    ledger: Ledger, order_count: int, policy: Policy, own_seconds: float = 0.0
) -> Settings:
    """The budget also covers `own_seconds`, the planner's work before and after the search."""
    search = ledger.fleet.search
    seconds = seconds_of(search.time) or min(
        SEARCH_SECONDS_PER_ORDER * (order_count + 10),
        MOST_SEARCH_SECONDS,
        fleet_settings.interval_seconds(ledger.fleet) / 2,
    )
    seconds = max(seconds - own_seconds, seconds / 4)
    seed = np.random.SeedSequence([search.seed, ledger.state.plan.version]).generate_state(1)[0]
    settings = search_settings(search, seconds)
    budget = replace(settings.budget, interrupt=policy.interrupt)
    return replace(settings, budget=budget, seed=int(seed), parameters=policy.parameters)


def search_settings(search: Search, seconds: float) -> Settings:
    return Settings(
        budget=Budget(seconds, search.iterations if search.HasField("iterations") else None),
        preset="paper" if search.preset == PRESET_PAPER else "default",
        seed=search.seed,
        threads=search.threads or 1,
    )
