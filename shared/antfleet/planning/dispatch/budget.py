"""The settings of one plan's search, from its fleet's."""

from dataclasses import replace

import numpy as np

from antfleet.colony import Budget, Settings
from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of
from antfleet.planning.policy import Policy
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.fleet_pb2 import PRESET_PAPER, Search

SEARCH_SECONDS_PER_ORDER = 0.002
MOST_SEARCH_SECONDS = 2.0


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
