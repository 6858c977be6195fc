"""The plan of one future: the known orders, and some that might come."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.default.cooling import Cooling
from antfleet.colony.default.neighbours import neighbours_among
from antfleet.colony.default.searcher import Searcher
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE
from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Flags, Floats, Ints
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.pheromone import fresh_levels
from antfleet.colony.kernel.random import RandomState
from antfleet.colony.kernel.timing_costs import reprice_timing
from antfleet.colony.kernel.tours import flatten, unflatten
from antfleet.colony.problem import DEPOT, Tour
from antfleet.colony.settings import Parameters


class FuturePlan(Searcher):
    """All futures share one problem's travel table, and each has its own orders in scope."""

    def __init__(
        self,
        problem: PackedProblem,
        scope: Ints,
        tours: Sequence[Tour],
        parameters: Parameters,
        random: RandomState,
    ) -> None:
        problem = problem._replace(
            orders=problem.orders.copy(), neighbours=neighbours_among(problem.neighbours, scope)
        )
        # Pheromone on arcs would only slow these short searches.
        levels = fresh_levels(problem, 0, INITIAL_PHEROMONE)
        super().__init__(problem, parameters._replace(deposit=INITIAL_PHEROMONE), levels, random)
        self.start_from(flatten(tours), scope, fill=True)
        # An order that found no room could later take the place of a known one.
        is_placed = self.routes.nodes["trip"][scope] != NONE
        if not is_placed.all():
            self.start_from(self.current_tours(), scope[is_placed])

    def improve(
        self, leaving_prices: Floats, meter: BudgetMeter, cooling: Cooling, until: float
    ) -> Flags:
        """Sends ants under the known orders' prices, and returns which of those then leave."""
        self.problem.orders["leaving_price"][: len(leaving_prices)] = leaving_prices
        reprice_timing(self.problem, self.routes)
        self.work(meter, cooling, until)
        return self._leaves()[: len(leaving_prices)]

    def leaving_tours(self) -> list[Tour]:
        """Each vehicle's first trip, if it leaves before the next plan."""
        leaves = self._leaves()
        return [
            [DEPOT, *takewhile(lambda stop: stop != DEPOT, tour[1:])]
            if tour and leaves[tour[1]]
            else []
            for tour in unflatten(self.current_tours())
        ]

    def is_due(self) -> Flags:
        """By order: whether its trip cannot wait for the next plan."""
        trips = self.routes.nodes["trip"][: self.problem.depot]
        latest = self.routes.departures["latest"][trips]
        return np.asarray((trips == NONE) | (latest < self.problem.next_plan - TOLERANCE))

    def _leaves(self) -> Flags:
        """By order. One that this future has no room for should not wait."""
        trips = self.routes.nodes["trip"][: self.problem.depot]
        return np.asarray((trips == NONE) | self.routes.departures["leaves"][trips])
