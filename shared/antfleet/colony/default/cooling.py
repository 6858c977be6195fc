"""How much worse a plan the ants accept, over the course of a search."""

from math import sqrt

from antfleet.colony.default.ants import ANTS_PER_ITERATION
from antfleet.colony.default.searcher import Cooling, Searcher
from antfleet.colony.settings import Settings

# Only a rough size of the budget is needed, so every machine counts as this fast.
NOMINAL_ANTS_PER_SECOND = 200_000

# Temperatures are in plan cost per order. With this many ants for each order the first is 1:
# a longer search can afford to melt more of the plan.
ANTS_PER_ORDER_AT_UNIT_HEAT = 400
HOTTEST = 2.0
COLDEST = 0.015

# Past this effort, cooling several times finds more than cooling more slowly.
ANTS_PER_ORDER_PER_CYCLE = 2_500


def cooling_schedule(searcher: Searcher, settings: Settings) -> Cooling:
    budget, order_count = settings.budget, len(searcher.problem.orders)
    ants = NOMINAL_ANTS_PER_SECOND * budget.seconds
    if budget.iterations is not None:
        ants = ANTS_PER_ITERATION * budget.iterations
    effort = min(ants, searcher.enough_ants) / order_count
    cycles = max(1, int(effort / ANTS_PER_ORDER_PER_CYCLE))
    # Time windows leave fewer ways between two good plans.
    heat = sqrt(effort / ANTS_PER_ORDER_AT_UNIT_HEAT) * (2 if searcher.problem.has.windows else 1)
    first = min(max(heat, COLDEST), HOTTEST)
    served = order_count - sum(searcher.score.waiting_by_rank)
    cost_per_order = float(searcher.routes.totals["cost"][0]) / max(1, served)
    return lambda spent: float(cost_per_order * first * (COLDEST / first) ** (spent * cycles % 1))
