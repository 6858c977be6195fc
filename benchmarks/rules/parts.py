"""Each set of instances, with antfleet and its peers, and every plan checked."""

import csv
import json
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np

from antfleet.colony import Budget, Settings, compile_search, solve
from antfleet.formats.instances.instance import read_instance
from antfleet.formats.vroom.answer import answer
from antfleet.formats.vroom.reading import read_request
from benchmarks.report import print_table
from benchmarks.rules import peers
from testkit.plan_checker import IllegalPlanError, judge
from testkit.vroom_checker import check_answer
from testkit.vroom_problems import generate_problem

US = "antfleet"
PEERS = {"PyVRP": peers.pyvrp_tours, "VROOM": peers.vroom_tours}
# No plan in these sets is as long.
VEHICLES_FIRST = 100_000.0
# Each has a seed, and its numbers of jobs, shipments and vehicles. Two have too few vehicles.
VROOM_PROBLEMS = [
    (1, 40, 10, 6), (2, 80, 20, 10), (3, 20, 50, 10), (4, 150, 30, 16), (5, 100, 30, 6),
    (6, 200, 100, 28), (7, 400, 50, 36), (8, 60, 120, 12),
]  # fmt: skip


class Result(NamedTuple):
    cost: float  # NaN unless the plan is legal and serves every order
    distance: float
    vehicles: int
    seconds: float


def run(solver: str, seconds: float, path: Path, fixed_cost: float | None = None) -> Result:
    problem = read_instance(path).adjusted(fixed_cost=fixed_cost).problem()
    compile_search(("default",))
    started = perf_counter()
    if solver == US:
        tours = list(solve(problem, Settings(Budget(seconds), seed=1)).memory.tours)
    else:
        tours = PEERS[solver](problem, seconds, 1)
    took = perf_counter() - started
    try:
        verdict = judge(problem, tours)
    except IllegalPlanError:
        if solver == US:
            raise
        return Result(np.nan, np.nan, 0, took)
    cost = np.nan if any(verdict.unserved_by_priority) else verdict.cost
    return Result(cost, verdict.distance, sum(map(bool, tours)), took)


def run_vroom_problem(solver: str, seconds: float, shape: tuple[int, ...]) -> tuple[int, float]:
    """Returns the number of unassigned tasks, and the cost."""
    problem = generate_problem(*shape)
    if solver == US:
        compile_search(("default",))
        found = answer(
            read_request(json.dumps(problem).encode()), Settings(Budget(seconds), seed=1)
        )
    else:
        found = peers.vroom_answer(problem, seconds)
    return len(found["unassigned"]), check_answer(problem, found)


def cases(folder: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    with (folder / "best_known.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            suffix = ".txt" if folder.parent.name == "pairs" else ".vrp"
            yield folder / (row["instance"] + suffix), row


def gaps(pool: Executor, folder: Path, column: str, entrants: Sequence[tuple[str, float]]) -> None:
    paths, rows = zip(*cases(folder), strict=True)
    # These files have their costs times 100.
    best = np.array([float(row[column]) for row in rows]) * (100 if folder.name == "hfvrp" else 1)
    jobs = [[pool.submit(run, *entrant, path) for path in paths] for entrant in entrants]
    results = np.array([[job.result() for job in row] for row in jobs])
    excess = 100 * (results[:, :, 0] / best - 1)
    lines = [
        [path.stem, *(f"{gap:.2f}%" for gap in row)]
        for path, row in zip(paths, excess.T, strict=True)
    ]
    lines.append(["Mean of the complete plans", *(f"{np.nanmean(row):.2f}%" for row in excess)])
    lines.append(["Most seconds", *(f"{row.max():.1f}" for row in results[:, :, 3])])
    print_table(folder.name, ["", *(f"{solver}, {s:g} s" for solver, s in entrants)], lines)


def pairs(pool: Executor, data: Path) -> None:
    entrants = [(US, 1), ("PyVRP", 10), ("VROOM", 10)]
    gaps(pool, data / "pairs" / "li-lim", "distance_only_best", entrants)


def rich(pool: Executor, data: Path) -> None:
    for name in ("hfvrp", "mdvrptw", "sdvrptw"):
        gaps(pool, data / "rich" / name, "cost_in_file_units", [(US, 1), ("PyVRP", 10)])


def vehicles_first(pool: Executor, data: Path) -> None:
    for name, column in (("li-lim", "distance"), ("sartori-buriol", "minutes")):
        paths, rows = zip(*cases(data / "pairs" / name), strict=True)
        jobs = [pool.submit(run, US, 10, path, VEHICLES_FIRST) for path in paths]
        ours = [(r.vehicles, r.distance + 0 * r.cost) for r in (job.result() for job in jobs)]
        table = np.c_[ours, [(int(row["vehicles"]), float(row[column])) for row in rows]]
        names = [*(path.stem for path in paths), "Sum"]
        lines = (
            [n, *(f"{v:,.0f}" for v in row)]
            for n, row in zip(names, [*table, table.sum(0)], strict=True)
        )
        print_table(
            f"{name}, 10 s", ["", "Vehicles", "Distance", "Best known", "Its distance"], lines
        )


def vroom(pool: Executor, _: Path) -> None:
    jobs = [
        [pool.submit(run_vroom_problem, *entrant, shape) for entrant in ((US, 1), ("VROOM", 10))]
        for shape in VROOM_PROBLEMS
    ]
    lines = (
        [*shape[1:], ours[0], theirs[0], f"{ours[1] / theirs[1]:.3f}"]
        for shape, pair in zip(VROOM_PROBLEMS, jobs, strict=True)
        for ours, theirs in [[job.result() for job in pair]]
    )
    headings = [
        "Jobs",
        "Shipments",
        "Vehicles",
        "Unassigned, 1 s",
        "By VROOM, 10 s",
        "Cost over VROOM's",
    ]
    print_table("Generated VROOM problems", headings, lines)
