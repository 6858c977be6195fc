"""How much worse a plan the ants accept, and how hard they press for fewer trips, over a search."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from antfleet.colony.budget import Budget
from antfleet.colony.default.ants import ANTS_PER_ITERATION
from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.workspace import Workspace
from antfleet.colony.problem import Loading

# Only a rough size of the budget is needed, so every machine counts as this fast.
NOMINAL_ANTS_PER_SECOND = 200_000

# A few orders need no more ants than this for each pair of them, whatever the budget.
ENOUGH_ANTS_PER_ORDER_PAIR = 300

# Temperatures are in plan cost per order. With this many ants for each order the first is 1:
# a longer search can afford to melt more of the plan.
ANTS_PER_ORDER_AT_UNIT_HEAT = 400
HOTTEST = 2.0
COLDEST = 0.015

# A shorter search has no time to repair what the trip price does to the plan. Without time windows
# the loads already decide how many trips there are.
ANTS_PER_ORDER_AT_FULL_TRIP_PRICE = 500

# Fewer trips are shorter only where the depot is far. So the trip price sets in between these
# shares of the first plan's cost that are spent going out and coming back.
DEPOT_LEG_SHARES = (0.3, 0.5)

# Past this effort, cooling several times finds more than cooling more slowly.
ANTS_PER_ORDER_PER_CYCLE = 2_500


class Cooling(NamedTuple):
    """The temperature falls geometrically. The trip price fades, so that the objective decides.

    A trip is shed only with its last order, and nothing else rewards the steps towards that. So
    each trip costs the trip price times the square root of its size.
    """

    first_temperature: float
    last_temperature: float
    first_trip_price: float = 0.0
    fades_by: float = 0.5  # a share of the cycle
    cycles: int = 1

    def temperature(self, spent: float) -> float:
        if not self.first_temperature:
            return 0.0
        fall = self.last_temperature / self.first_temperature
        return float(self.first_temperature * fall ** (spent * self.cycles % 1))

    def trip_price(self, spent: float) -> float:
        return self.first_trip_price * max(0.0, 1 - spent * self.cycles % 1 / self.fades_by)


def cooling_for(workspace: Workspace, budget: Budget, order_count: int) -> Cooling:
    """Fits the schedule to the budget, and to the plan that the workspace starts from."""
    effort = min(nominal_ants(budget), enough_ants(workspace)) / order_count
    has_windows, scale = workspace.problem.has.windows, cost_per_order(workspace)
    # Time windows leave fewer ways between two good plans.
    heat = sqrt(effort / ANTS_PER_ORDER_AT_UNIT_HEAT) * (2 if has_windows else 1)
    pressure = min(1.0, effort / ANTS_PER_ORDER_AT_FULL_TRIP_PRICE) ** 2
    return Cooling(
        first_temperature=scale * min(max(heat, COLDEST), HOTTEST),
        last_temperature=scale * COLDEST,
        first_trip_price=_trip_price(workspace) * pressure if has_windows else 0.0,
        cycles=max(1, int(effort / ANTS_PER_ORDER_PER_CYCLE)),
    )


def _trip_price(workspace: Workspace) -> float:
    round_trip, routes = mean_round_trip(workspace.problem), workspace.routes
    trips = routes.of_vehicle["trips"].sum() + workspace.problem.vehicles["under_way"].sum() / 2
    share = round_trip * trips / (_travel_cost(workspace) or 1.0)
    return round_trip * float(np.interp(share, DEPOT_LEG_SHARES, (0.0, 1.0)))


def nominal_ants(budget: Budget) -> float:
    if budget.iterations is not None:
        return ANTS_PER_ITERATION * budget.iterations
    return NOMINAL_ANTS_PER_SECOND * budget.seconds


def enough_ants(workspace: Workspace) -> int:
    orders = workspace.problem.orders[workspace.scope]
    is_aboard = orders["loading"] == Loading.ABOARD
    # Parcels aboard pair only with those of the same vehicle, whose needs are the same.
    loads = np.bincount(orders["needs"][is_aboard])
    pairs = len(is_aboard) ** 2 - loads.sum() ** 2 + (loads**2).sum()
    return ENOUGH_ANTS_PER_ORDER_PAIR * int(pairs)


def cost_per_order(workspace: Workspace) -> float:
    """Of the workspace's present plan, counting only its travel."""
    return _travel_cost(workspace) / max(1, int(workspace.routes.of_vehicle["orders"].sum()))


def _travel_cost(workspace: Workspace) -> float:
    return float(workspace.routes.nodes["leg"].sum())


def mean_round_trip(problem: PackedProblem) -> float:
    """What a trip for one order costs, without the vehicle that makes it."""
    orders, fixed = problem.orders, problem.vehicles["fixed_cost"].min() * (not problem.has.reloads)
    return max(0.0, float(orders["least_trip_cost"][orders["destination"] == NONE].mean() - fixed))
