"""One solver on one case, checked."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter
from typing import NamedTuple

from antfleet.colony import Budget, Settings, compile_search, solve
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE
from antfleet.colony.settings import Parameters
from benchmarks import peers
from benchmarks.search.cases import Case
from testkit.plan_checker import IllegalPlanError, judge

PEERS = {"PyVRP": peers.pyvrp_tours, "VROOM": peers.vroom_tours, "OR-Tools": peers.ortools_tours}


class Entrant(NamedTuple):
    solver: str
    seconds: float
    threads: int = 1
    pheromone: bool = True

    def __str__(self) -> str:
        threads = f", {self.threads} threads" if self.threads > 1 else ""
        pheromone = "" if self.pheromone else ", no pheromone"
        return f"{self.solver}, {self.seconds:g} s{threads}{pheromone}"


class Run(NamedTuple):
    distance: float | None  # None unless the plan is legal and serves every order
    max_overtime: float
    seconds: float
    ants: int
    peak_megabytes: float  # of the process


def run(entrant: Entrant, case: Case, seed: int) -> Run:
    problem, ants = case.problem(), 0
    compile_search(("default",))
    started = perf_counter()
    if entrant.solver in PEERS:
        tours = PEERS[entrant.solver](problem, entrant.seconds, seed)
    else:
        parameters = Parameters() if entrant.pheromone else Parameters(deposit=INITIAL_PHEROMONE)
        solution = solve(
            problem, Settings(Budget(entrant.seconds), "default", seed, entrant.threads, parameters)
        )
        tours, ants = list(solution.memory.tours), solution.ants
    seconds = perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    try:
        verdict = judge(problem, tours)
    except IllegalPlanError:
        if entrant.solver not in PEERS:
            raise
        return Run(None, 0.0, seconds, ants, megabytes)
    distance = None if any(verdict.unserved_by_priority) else verdict.distance
    return Run(distance, verdict.max_overtime, seconds, ants, megabytes)


def own_process() -> ProcessPoolExecutor:
    """Keeps an entrant's memory and native libraries apart from the others'."""
    return ProcessPoolExecutor(1, get_context("spawn"))
