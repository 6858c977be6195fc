"""The plan of one future: the known orders, and some that might come."""

from collections.abc import Sequence

import numpy as np

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.default.cooling import Cooling
from antfleet.colony.default.neighbours import neighbours_among
from antfleet.colony.default.searcher import Searcher
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE
from antfleet.colony.kernel.arrays import NONE, Flags, Floats, Ints
from antfleet.colony.kernel.evaluation import evaluate_all
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import fresh_levels
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.tours import flatten
from antfleet.colony.problem import Loading, Tour
from antfleet.colony.settings import Settings


class FuturePlan(Searcher):
    """All futures share one problem's travel table, and each has its own orders in scope."""

    def __init__(
        self,
        problem: PackedProblem,
        scope: Ints,
        tours: Sequence[Tour],
        settings: Settings,
        leaving_prices: Floats | None = None,
    ) -> None:
        problem = problem._replace(
            orders=problem.orders.copy(), neighbours=neighbours_among(problem, scope)
        )
        # Pheromone on arcs would only slow these short searches.
        levels = fresh_levels(problem, 0, INITIAL_PHEROMONE)
        parameters = settings.parameters._replace(deposit=INITIAL_PHEROMONE)
        super().__init__(problem, parameters, levels, seeded_random(settings.seed))
        # Only a parcel at the depot is committed by its trip's leaving. Other orders are company.
        self.has_choice = problem.orders["loading"] == Loading.AT_DEPOT
        if leaving_prices is not None:
            self._set_prices(leaving_prices)
        self.start_from(flatten(tours), scope, fill=True)

    def _set_prices(self, prices: Floats) -> None:
        known = slice(len(prices))
        self.problem.orders["leaving_price"][known] = prices * self.has_choice[known]

    def drop_unserved(self) -> None:
        """An order that found no room could later take the place of a known one."""
        is_placed = self.routes.nodes["trip"][self.scope] != NONE
        if not is_placed.all():
            self.start_from(self.current_tours(), self.scope[is_placed])

    def improve(
        self, leaving_prices: Floats, meter: BudgetMeter, cooling: Cooling, until: float
    ) -> Flags:
        """Sends ants under the known orders' prices, and returns which of those then leave."""
        self._set_prices(leaving_prices)
        evaluate_all(self.problem, self.routes)
        self.work(meter, cooling, until)
        return self.of_trips("leaves")[: len(leaving_prices)]

    def of_trips(self, flag: str) -> Flags:
        """By order. One that this future has no room for should not wait."""
        trips = self.routes.nodes["trip"][: self.problem.depot]
        return np.asarray((trips == NONE) | self.routes.trips[flag][trips])

    def centres(self) -> Ints:
        """Parcels that are aboard have left in every future."""
        return np.asarray(self.scope[self.problem.orders["loading"][self.scope] != Loading.ABOARD])
