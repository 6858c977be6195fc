"""The way into the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import inf

import numpy as np

from antfleet.colony.budget import Budget, BudgetMeter
from antfleet.colony.checks import check_problem
from antfleet.colony.default import colony as default
from antfleet.colony.default.futures import Futures, live_through
from antfleet.colony.default.neighbours import pack_with_neighbours
from antfleet.colony.kernel.packing import pack
from antfleet.colony.paper import colony as paper
from antfleet.colony.problem import Coordinates, Order, Problem, Vehicle
from antfleet.colony.settings import Memory, Preset, SearchResult, Settings
from antfleet.colony.timetable import Evaluator, Leg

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
    check_problem(problem)
    if settings.preset == "paper":
        paper.check_fields(problem)
    if problem.orders and problem.vehicles:
        names = names or [str(place) for place in range(problem.space.size)]
        is_paper = settings.preset == "paper"
        packed = pack(problem, paper.NEIGHBOURS) if is_paper else pack_with_neighbours(problem)
        found = _COLONIES[settings.preset](problem, packed, settings, meter, memory, names)
    else:
        packed = pack(problem)
        found = SearchResult(memory._replace(tours=[[] for _ in problem.vehicles]), ants=0)
    timed = Evaluator(packed).time(found.memory.tours)
    legs = [tour.legs for tour in timed]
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
        cost=sum(tour.cost for tour in timed),
    )


@cache
def compile_search(presets: tuple[Preset, ...] = ("default", "paper")) -> None:
    """Compile the search, or load it from the cache, so that no plan has to wait for that."""
    space = Coordinates(np.array([[0.0, 1.0], [1.0, 0.0], [0.0, 0.0]]))
    plain = Problem(space, [Order(), Order()], [Vehicle()])
    timed = replace(plain, orders=[Order(), Order(windows=((5.0, inf),))])
    for preset, problem in product(presets, (plain, timed)):
        settings = Settings(Budget(iterations=1), preset)
        solve(problem, settings, solve(problem, settings).memory)
    Evaluator(timed).obstacles([0])
    if "default" in presets:
        futures = Futures(timed, 1, [[1]], next_plan=1.0, turnover=1.0, has_history=True)
        live_through(futures, Settings(Budget(iterations=1)), [[]])
