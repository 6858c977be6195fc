"""The published cases, and a pool that runs each method on each of them once."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.days.runs import Case, Run, run
from benchmarks.report import published

US, SEEDS = "antfleet", (1, 2, 3)


class Bench:
    def __init__(self, data: Path, pool: Executor, save_to: Path | None) -> None:
        self.data, self.pool = data, pool
        self._start = cache(
            lambda method, case, seed: pool.submit(run, method, case, seed, save_to)
        )

    def means(self, method: str, cases: Sequence[Case], seeds: Sequence[int]) -> list[Run]:
        jobs = [[self._start(method, case, seed) for seed in seeds] for case in cases]
        return [Run(*np.mean([job.result() for job in row], axis=0)) for row in jobs]

    def kilby_cases(self) -> list[Case]:
        return [Case(self._file(row)) for row in published(self.data, "kilby_static_best")]

    def overtime_cases(self) -> list[tuple[Case, dict[str, str]]]:
        """Each with the paper's results, which are empty where it found no legal plan."""
        return [
            (Case(self._file(row), int(row["vehicles"]), float(row["horizon"])), row)
            for row in published(self.data, "overtime")
        ]

    def _file(self, row: dict[str, str]) -> Path:
        return self.data / "kilby" / f"{row['instance']}D.vrp"


def sum_without_f134(cases: Sequence[Case], distances: Sequence[float]) -> str:
    return f"{sum(d for case, d in zip(cases, distances, strict=True) if case.name != 'f134'):,.0f}"
