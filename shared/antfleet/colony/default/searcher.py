"""One thread of the default colony, which sends ants in batches and watches the clock."""

from time import perf_counter

import numpy as np

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.default.ants import ANTS_PER_ITERATION, send_ants
from antfleet.colony.default.cooling import Cooling, enough_ants
from antfleet.colony.kernel.arrays import Floats, Ints
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import RandomState
from antfleet.colony.kernel.routes import ABOARD
from antfleet.colony.kernel.workspace import Workspace
from antfleet.colony.problem import ANY_VEHICLE
from antfleet.colony.settings import Parameters

# How long compiled code runs between two looks at the clock.
BATCH_SECONDS = 0.004

# Parcels aboard can only change their sequence, so ants set out from others this much more often.
FREE_ORDER_WEIGHT = 8

# A plan that has been announced is least settled where orders are new. So for each ant that sets
# out from another order, this many set out from a new one, up to a weight for each.
NEW_ORDER_ODDS = 0.6
MOST_NEW_ORDER_WEIGHT = 30


class Searcher(Workspace):
    def __init__(
        self, problem: PackedProblem, parameters: Parameters, pheromone: Floats, random: RandomState
    ) -> None:
        super().__init__(problem, parameters, pheromone, random)
        self._ants_per_second = 2_000.0
        self._enough_ants = enough_ants(self)

    @property
    def ants_sent(self) -> int:
        return int(self.ant.state["ants_sent"][0])

    def work(self, meter: BudgetMeter, cooling: Cooling, until: float = 1.0) -> None:
        """Sends ants until that share of the budget is spent."""
        enough, centres = self._enough_ants, self.centres()
        while len(centres):
            sent = self.ants_sent
            spent = max(meter.spent(sent / ANTS_PER_ITERATION), sent / enough)
            if spent >= until:
                return
            self.ant.state["temperature"] = cooling.temperature(spent)
            self.ant.state["trip_price"] = cooling.trip_price(spent)
            count = ANTS_PER_ITERATION
            if meter.budget.iterations is None:
                seconds = min(BATCH_SECONDS, meter.budget.seconds * min(until - spent, 0.03))
                count = 1 + min(int(seconds * self._ants_per_second), enough // 30)
            started = perf_counter()
            send_ants(self.problem, self.routes, self.ant, self.best, centres, count)
            rate = count / (perf_counter() - started)
            self._ants_per_second = min(4 * self._ants_per_second, rate)

    def centres(self) -> Ints:
        """The orders from which ants set out, each as often as it deserves."""
        orders = self.problem.orders[self.scope]
        is_free = orders["loading"] != ABOARD
        weights = np.where(is_free & ~is_free.all(), FREE_ORDER_WEIGHT, 1)
        is_new = orders["announced_vehicle"] == ANY_VEHICLE
        if is_new.any():
            factor = NEW_ORDER_ODDS * weights[~is_new].sum() / weights[is_new].sum()
            weights[is_new] *= int(min(max(factor, 1), MOST_NEW_ORDER_WEIGHT))
        return np.repeat(self.scope, weights)
