"""Mitrovic-Minic, Krishnamurti and Laporte's courier days, beside their published runs."""

import csv
from pathlib import Path

import numpy as np

from antfleet.colony import Budget, Settings, compile_search, solve
from antfleet.formats.instances.instance import read_instance
from antfleet.model.times import duration
from antfleet.simulation.instance_day import instance_day
from antfleet.simulation.replay import InProcess, live_through
from benchmarks.days.bench import Bench
from benchmarks.report import print_table
from testkit.day_checker import check_courier_day
from testkit.plan_checker import judge

WINDOW_SECONDS, HINDSIGHT_SECONDS = 1.0, 10.0


def live(path: Path, seconds: float = WINDOW_SECONDS) -> tuple[float, int]:
    """Returns the distance, and the number of orders that were not served on time."""
    compile_search(("default",))
    day = instance_day(instance := read_instance(path))
    day.fleet.search.time.CopyFrom(duration(seconds))
    schedule = live_through(day, InProcess()).schedule(day)
    check_courier_day(instance, schedule)
    return schedule.distance, len(schedule.unserved)


def with_hindsight(path: Path) -> float:
    """Every order is known at the start, so a courier may set off before it has come."""
    compile_search(("default",))
    problem = read_instance(path).problem()
    solution = solve(problem, Settings(Budget(HINDSIGHT_SECONDS), seed=1))
    assert not solution.unserved
    return judge(problem, solution.memory.tours).distance


def couriers(bench: Bench) -> None:
    folder = bench.data / "pairs" / "mitrovic-minic"
    with (folder / "published.csv").open(newline="") as file:
        published = {r["instance"]: float(r["author_online_km"]) for r in csv.DictReader(file)}
    paths = [folder / f"{name}.txt" for name in published]
    ours, missed = np.transpose(list(bench.pool.map(live, paths)))
    best = list(bench.pool.map(with_hindsight, paths))
    print_table(
        "Courier days",
        ["", "Not on time", "Kilometres", "Over the published run", "Over our hindsight"],
        (
            [name, f"{late:.0f}", f"{km:,.0f}", f"{km / theirs:.3f}", f"{km / least:.3f}"]
            for (name, theirs), km, late, least in zip(
                published.items(), ours, missed, best, strict=True
            )
        ),
    )
