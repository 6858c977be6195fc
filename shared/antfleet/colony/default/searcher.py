"""One thread of the default colony, which sends ants in batches and watches the clock."""

from collections.abc import Callable
from time import perf_counter

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.default.ants import ANTS_PER_ITERATION, send_ants
from antfleet.colony.kernel.arrays import Floats
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.random import RandomState
from antfleet.colony.kernel.workspace import Workspace
from antfleet.colony.settings import Parameters

# How long compiled code runs between two looks at the clock.
BATCH_SECONDS = 0.004

# A few orders need no more ants than this times their number squared, whatever the budget.
ENOUGH_ANTS_PER_ORDER_PAIR = 300

# The temperature at a share of the budget.
Cooling = Callable[[float], float]


class Searcher(Workspace):
    def __init__(
        self, problem: PackedProblem, parameters: Parameters, pheromone: Floats, random: RandomState
    ) -> None:
        super().__init__(problem, parameters, pheromone, random)
        self.enough_ants = ENOUGH_ANTS_PER_ORDER_PAIR * len(problem.orders) ** 2
        self._ants_per_second = 2_000.0

    @property
    def ants_sent(self) -> int:
        return int(self.ant.state["ants_sent"][0])

    def work(self, meter: BudgetMeter, cooling: Cooling, until: float = 1.0) -> None:
        """Send ants until that share of the budget is spent."""
        while len(self.scope):
            sent = self.ants_sent
            spent = max(meter.spent(sent / ANTS_PER_ITERATION), sent / self.enough_ants)
            if spent >= until:
                return
            self.ant.state["temperature"] = cooling(spent)
            count = ANTS_PER_ITERATION
            if meter.budget.iterations is None:
                seconds = min(BATCH_SECONDS, meter.budget.seconds * min(until - spent, 0.03))
                count = 1 + min(int(seconds * self._ants_per_second), self.enough_ants // 30)
            started = perf_counter()
            send_ants(self.problem, self.routes, self.ant, self.best, self.scope, count)
            rate = count / (perf_counter() - started)
            self._ants_per_second = min(4 * self._ants_per_second, rate)
