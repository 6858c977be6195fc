"""The arrays that one thread searches in: a plan, an ant, and the best plan so far."""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.ant import new_ant
from antfleet.colony.kernel.arrays import Floats, Ints
from antfleet.colony.kernel.best import allocate_best
from antfleet.colony.kernel.insertion import start_from
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import RandomState
from antfleet.colony.kernel.routes import allocate_routes
from antfleet.colony.kernel.tours import best_tours, current_tours
from antfleet.colony.settings import Parameters


class Score(NamedTuple):
    """The objective: less is better."""

    waiting_by_rank: list[int]
    lateness: float
    max_overtime: float
    cost: float


class Workspace:
    def __init__(
        self, problem: PackedProblem, parameters: Parameters, pheromone: Floats, random: RandomState
    ) -> None:
        self.problem = problem
        self.routes = allocate_routes(problem)
        self.ant = new_ant(problem, parameters, pheromone, random)
        self.best = allocate_best(self.routes)
        self.scope = np.arange(len(problem.orders), dtype=np.int32)

    @property
    def score(self) -> Score:
        lateness, max_overtime, cost = self.best.score[0].item()
        return Score(
            self.best.waiting_by_rank.tolist(), round(lateness, 5), round(max_overtime, 6), cost
        )

    def start_from(self, tours: Ints, scope: Ints | None = None, *, fill: bool = False) -> None:
        """Start over from tours. Only the orders in `scope` take part; `fill` adds them in turn."""
        if scope is not None:
            self.scope = scope
        start_from(self.problem, self.routes, self.ant, self.best, tours, self.scope, fill)

    def best_tours(self) -> Ints:
        return best_tours(self.problem, self.best)

    def current_tours(self) -> Ints:
        return current_tours(self.problem, self.routes)
