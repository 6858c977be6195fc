"""One method on one day, checked."""

import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from antfleet.colony import Budget, Memory, Problem, Settings, Solution, compile_search, solve
from antfleet.formats.instances.instance import Instance, read_instance
from antfleet.formats.output.schedule import solved_schedule
from antfleet.model.times import duration
from antfleet.planning.policy import Policy
from antfleet.simulation.instance_day import instance_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from benchmarks.peers import pyvrp_tours
from testkit.day_checker import check_day

WINDOWS, CUTOFF, SECONDS = 25, 0.5, 0.25


class Case(NamedTuple):
    path: Path
    vehicles: int | None = None
    horizon: float | None = None
    fresh_arrivals: bool = False

    @property
    def name(self) -> str:
        return self.path.stem.removesuffix("D")

    def instance(self, seed: int) -> Instance:
        instance = read_instance(self.path)
        if self.fresh_arrivals:
            shares = np.random.default_rng([seed, instance.order_count]).random(
                instance.order_count + 1
            )
            instance = replace(instance, arrival=shares)
        if self.horizon is None:
            return instance
        return instance.adjusted(
            vehicles=self.vehicles,
            horizon=self.horizon,
            max_overtime=self.horizon / 4,
            service=False,
        )


class Run(NamedTuple):
    distance: float
    overtime: float
    unserved: int
    seconds: float


def solve_with_pyvrp(
    problem: Problem, settings: Settings, memory: Memory, names: object
) -> Solution:
    """Warm-started like ours. Orders that its plan has in breach of a rule are inserted by ours."""

    def adopt(tours: object) -> Solution:
        return solve(problem, Settings(Budget(iterations=0)), memory._replace(tours=tours))

    start = adopt(memory.tours)
    if not problem.orders:
        return start
    return adopt(pyvrp_tours(problem, settings.budget.seconds, settings.seed, start.memory.tours))


AT_ONCE = fleet_pb2.Fleet(dispatch=fleet_pb2.DISPATCH_IMMEDIATE)
PAPER = fleet_pb2.Fleet(search=fleet_pb2.Search(preset=fleet_pb2.PRESET_PAPER, iterations=200))
AS_IT_IS = fleet_pb2.Fleet()

METHODS = {
    "antfleet": (AS_IT_IS, Policy()),
    "without holding": (AS_IT_IS, Policy(holding=False)),
    "without anticipation": (AS_IT_IS, Policy(anticipation=False)),
    "without the warm start": (AS_IT_IS, Policy(warm_start=False)),
    "without pheromone retention": (AS_IT_IS, Policy(pheromone_retention=False)),
    "dispatch: immediate": (AT_ONCE, Policy()),
    "--preset paper": (PAPER, Policy()),
    "PyVRP, leaving at once": (AT_ONCE, Policy(solve=solve_with_pyvrp)),
    "PyVRP, under our policy": (AS_IT_IS, Policy(solve=solve_with_pyvrp)),
}
HINDSIGHT = "hindsight"


def run(method: str, case: Case, seed: int, save_to: Path | None) -> Run:
    compile_search()
    instance = case.instance(seed)
    if method == HINDSIGHT:
        instance = replace(instance, arrival=0 * instance.arrival)
        schedule = solved_schedule(instance, solve(instance.problem(), Settings(seed=seed)))
    else:
        settings, policy = METHODS[method]
        day = instance_day(instance, WINDOWS, CUTOFF)
        day.fleet.search.MergeFrom(fleet_pb2.Search(time=duration(SECONDS), seed=seed))
        day.fleet.MergeFrom(settings)
        schedule = live_through(day, InProcess(policy)).schedule(day)
        if save_to:
            arrivals = "fresh" if case.fresh_arrivals else None
            parts = (method, case.path.stem, case.vehicles, case.horizon, arrivals, seed)
            name = "@".join("" if part is None else str(part) for part in parts)
            (save_to / f"{name}.json").write_text(json.dumps(schedule.to_json()))
    check_day(instance, schedule, WINDOWS, CUTOFF)
    return Run(schedule.distance, schedule.max_overtime, len(schedule.unserved), schedule.seconds)
