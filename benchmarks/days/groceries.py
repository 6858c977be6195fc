"""The days of the EURO Meets NeurIPS 2022 final, beside its finalists."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from antfleet.colony import Budget, Settings, compile_search, solve
from antfleet.model.times import duration
from antfleet.planning import Policy
from antfleet.simulation.replay import InProcess, live_through
from benchmarks.days.bench import SEEDS, Bench
from benchmarks.days.grocery_day import (
    EARLIER_DAYS,
    HOUR,
    as_fleet_day,
    draw_day,
    seconds_driven,
)
from benchmarks.report import print_table
from testkit.plan_checker import judge

RIVALS = ("hindsight", "winner", "icd", "second", "third", "greedy")
FIRST_EARLIER_SEED = 10_001


class Setting(NamedTuple):
    seconds: float
    history: bool = True
    interval: int = HOUR
    retention: bool = True
    seed: int = 0


def groceries(bench: Bench) -> None:
    rows = published_days(bench.data)
    settings = {
        "antfleet, 2 s, no earlier days": Setting(2, history=False),
        "antfleet, 2 s": Setting(2),
        "antfleet, 10 s": Setting(10),
    }

    def lines():
        for rival in RIVALS:
            yield [rival, *_ratios([int(row[rival]) for row in rows], rows)]
        for name, setting in settings.items():
            yield [name, *_ratios(_play_all(bench, rows, setting), rows)]

    print_table(
        "Driving, over the winner's", ["Method", "All", "First half", "Second half"], lines()
    )


def hindsight(bench: Bench) -> None:
    rows = published_days(bench.data)
    jobs = [bench.pool.submit(solve_with_hindsight, bench.data, row) for row in rows]
    print_table(
        "Everything known, 2 s: driving, over the published hindsight",
        ["All", "First half", "Second half"],
        [_ratios([job.result() for job in jobs], rows, "hindsight")],
    )


def retention(bench: Bench) -> None:
    rows = published_days(bench.data)

    def line(seed: int) -> list[object]:
        settings = (
            Setting(0.25, interval=300, retention=keeps, seed=seed) for keeps in (True, False)
        )
        kept, forgotten = (np.array(_play_all(bench, rows, each)) for each in settings)
        return [
            seed,
            _ratios(kept, rows)[0],
            _ratios(forgotten, rows)[0],
            f"{1 - np.mean(kept / forgotten):.2%}",
        ]

    print_table(
        "A plan of 0.25 s every 5 minutes: driving, over the winner's",
        ["Seed", "Pheromone kept", "Not kept", "Saved"],
        map(line, SEEDS),
    )


def published_days(data: Path) -> list[dict[str, str]]:
    with (data / "waves" / "published.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def play(data: Path, row: dict[str, str], setting: Setting) -> int:
    """Returns the day's seconds of driving."""
    compile_search(("default",))
    seeds = [
        int(row["seed"]),
        *range(FIRST_EARLIER_SEED, FIRST_EARLIER_SEED + EARLIER_DAYS * setting.history),
    ]
    days = [draw_day(_path(data, row), seed) for seed in seeds]
    if setting.interval < HOUR:
        days = [
            day.spread_over_the_hour(seed + setting.seed)
            for day, seed in zip(days, seeds, strict=True)
        ]
    today, *earlier = days
    day = as_fleet_day(today, earlier, setting.interval)
    day.fleet.search.time.CopyFrom(duration(setting.seconds))
    day.fleet.search.seed = setting.seed
    journal = live_through(day, InProcess(Policy(pheromone_retention=setting.retention), today))
    return seconds_driven(today, journal, setting.interval)


def solve_with_hindsight(data: Path, row: dict[str, str]) -> float:
    compile_search(("default",))
    problem = draw_day(_path(data, row), int(row["seed"])).with_hindsight()
    verdict = judge(problem, solve(problem, Settings(Budget(2), seed=1)).memory.tours)
    assert not any(verdict.unserved_by_priority)
    return verdict.distance


def _path(data: Path, row: dict[str, str]) -> Path:
    return data / "waves" / f"{row['instance']}.txt"


def _play_all(bench: Bench, rows: Sequence[dict[str, str]], setting: Setting) -> list[int]:
    jobs = [bench.pool.submit(play, bench.data, row, setting) for row in rows]
    return [job.result() for job in jobs]


def _ratios(
    driven: Sequence[float], rows: Sequence[dict[str, str]], over: str = "winner"
) -> list[str]:
    """The mean of all the days, of the half on which constants were chosen, and of the other."""
    ratios = np.divide(driven, [int(row[over]) for row in rows])
    return [f"{part.mean():.3f}" for part in (ratios, *np.array_split(ratios, 2))]
