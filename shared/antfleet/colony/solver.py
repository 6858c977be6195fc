"""The way into the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf

import numpy as np

from antfleet.colony.budget import Budget, BudgetMeter
from antfleet.colony.default import colony as default
from antfleet.colony.default.futures import Futures, live_through
from antfleet.colony.paper import colony as paper
from antfleet.colony.problem import Coordinates, Order, Problem, Vehicle
from antfleet.colony.rules import check_rules, further_rules
from antfleet.colony.settings import Memory, Preset, SearchResult, Settings
from antfleet.colony.timetable import Leg, TourTimer, timetable

# What it takes to hand over the trails and the timetable once the search has stopped.
CLOSING_SECONDS_PER_ORDER = 3e-6

_COLONIES = {"default": default.search, "paper": paper.search}


@dataclass(frozen=True)
class Solution:
    legs: list[list[Leg]]  # by vehicle
    unserved: list[int]
    distance: float
    max_overtime: float
    memory: Memory  # for the next search
    ants: int
    seconds: float
    cost: float = 0.0  # by the vehicles' costs, which by default is the distance


def solve(
    problem: Problem,
    settings: Settings,
    memory: Memory = Memory(),  # noqa: B008 (immutable)
    names: Sequence[str] | None = None,
) -> Solution:
    """Search until the budget is spent, but at least until there is one complete plan.

    `names` has one for each place, by which pheromone finds its arcs in a later problem.
    """
    closing_seconds = CLOSING_SECONDS_PER_ORDER * len(problem.orders)
    meter = BudgetMeter(replace(settings.budget, seconds=settings.budget.seconds - closing_seconds))
    if used := further_rules(problem):
        check_rules(problem)
        if settings.preset == "paper":
            raise ValueError(f"the paper's colony lacks these rules: {', '.join(used)}")
    if problem.orders and problem.vehicles:
        names = names or [str(place) for place in range(problem.space.size)]
        found = _COLONIES[settings.preset](problem, settings, meter, memory, names)
    else:
        found = SearchResult(memory._replace(tours=[[] for _ in problem.vehicles]), ants=0)
    if used and problem.vehicles:
        timer = TourTimer(problem)
        timed = [timer.time(vehicle, tour) for vehicle, tour in enumerate(found.memory.tours)]
        legs, cost = [each.legs for each in timed], sum(each.cost for each in timed)
    else:
        legs = timetable(problem, found.memory.tours)
        cost = sum(leg.distance for route in legs for leg in route)
    served = {leg.to for route in legs for leg in route}
    overtimes = (
        route[-1].finish - vehicle.shift_end
        for vehicle, route in zip(problem.vehicles, legs, strict=True)
        if route
    )
    return Solution(
        legs=legs,
        unserved=[order for order in range(len(problem.orders)) if order not in served],
        distance=sum(leg.distance for route in legs for leg in route),
        max_overtime=max(0.0, max(overtimes, default=-inf)),
        memory=found.memory,
        ants=found.ants,
        seconds=meter.seconds,
        cost=cost,
    )


@cache
def compile_search(presets: tuple[Preset, ...] = ("default", "paper")) -> None:
    """Compile the search, or load it from the cache, so that no plan has to wait for that."""
    space = Coordinates(np.array([[0.0, 1.0], [1.0, 0.0], [0.0, 0.0]]))
    problem = Problem(space, [Order(), Order(windows=((0.0, inf),))], [Vehicle()])
    for preset in presets:
        settings = Settings(Budget(iterations=1), preset)
        solve(problem, settings, solve(problem, settings).memory)
    if "default" in presets:
        solve(replace(problem, vehicles=[Vehicle(max_stops=2)]), Settings(Budget(iterations=1)))
        futures = Futures(problem, ["known"], [[1]], next_plan=1.0, turnover=1.0, has_history=True)
        live_through(futures, Settings(Budget(iterations=1)), [[]], {})
