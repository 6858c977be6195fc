"""One thread's share of a search: its plan, its ant, and the best that it has seen."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from antfleet.colony.ant import Parameters, hatch
from antfleet.colony.ants import ANTS_PER_ITERATION, begin, send_ants
from antfleet.colony.arrays import Floats, Ints
from antfleet.colony.best import allocate_best
from antfleet.colony.budget import Meter
from antfleet.colony.chance import Dice
from antfleet.colony.packed import PackedProblem
from antfleet.colony.routes import allocate_routes
from antfleet.colony.tours import best_tours, current_tours

# How long compiled code runs between two looks at the clock.
BATCH_SECONDS = 0.004

# A few orders need no more ants than this times their number squared, whatever the budget.
ENOUGH_ANTS_PER_ORDER_PAIR = 300

# The temperature at a share of the budget.
Cooling = Callable[[float], float]


class Score(NamedTuple):
    """The objective: less is better."""

    waiting_by_rank: list[int]
    max_overtime: float
    cost: float


class Nest:
    def __init__(
        self, problem: PackedProblem, parameters: Parameters, pheromone: Floats, dice: Dice
    ) -> None:
        self.problem = problem
        self.routes = allocate_routes(problem)
        self.ant = hatch(problem, parameters, pheromone, dice)
        self.best = allocate_best(self.routes)
        self.scope = np.arange(len(problem.orders), dtype=np.int32)
        self.enough_ants = ENOUGH_ANTS_PER_ORDER_PAIR * len(problem.orders) ** 2
        self._ants_per_second = 2_000.0

    @property
    def ants_sent(self) -> int:
        return int(self.ant.mood["ants_sent"][0])

    @property
    def score(self) -> Score:
        max_overtime, cost = self.best.score[0].item()
        return Score(self.best.waiting_by_rank.tolist(), round(max_overtime, 6), cost)

    def begin(self, tours: Ints, scope: Ints | None = None, *, fill: bool = False) -> None:
        """Start over from tours. Only the orders in `scope` take part; `fill` adds them in turn."""
        if scope is not None:
            self.scope = scope
        begin(self.problem, self.routes, self.ant, self.best, tours, self.scope, fill)

    def best_tours(self) -> Ints:
        return best_tours(self.problem, self.best)

    def current_tours(self) -> Ints:
        return current_tours(self.problem, self.routes)

    def work(self, meter: Meter, cooling: Cooling, until: float = 1.0) -> None:
        """Send ants until that share of the budget is spent."""
        while len(self.scope):
            sent = self.ants_sent
            spent = max(meter.spent(sent / ANTS_PER_ITERATION), sent / self.enough_ants)
            if spent >= until:
                return
            self.ant.mood["temperature"] = cooling(spent)
            count = ANTS_PER_ITERATION
            if meter.budget.iterations is None:
                seconds = min(BATCH_SECONDS, meter.budget.seconds * min(until - spent, 0.03))
                count = 1 + min(int(seconds * self._ants_per_second), self.enough_ants // 30)
            started = perf_counter()
            send_ants(self.problem, self.routes, self.ant, self.best, self.scope, count)
            rate = count / (perf_counter() - started)
            self._ants_per_second = min(4 * self._ants_per_second, rate)
