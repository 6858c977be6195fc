"""The instances of each set, with their best known distances."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from antfleet.colony import Problem
from antfleet.colony.problem import Rounding
from antfleet.formats.instances.instance import read_instance
from benchmarks.report import published

# A set's folder, its rounding, and what its .sol files multiply costs by.
SETS: dict[str, tuple[Rounding, int]] = {
    "x": ("nearest", 1),
    "time-windows": ("dimacs", 1),
    "multi-trip": ("dimacs", 10),
    "real": ("none", 1),
    "large": ("nearest", 1),
}

# The bases of the paper's Table I, with the most vehicles that it tries.
TABLE_ONE = {
    "CMT-1": ("CMT1", 4),
    "CMT-2": ("CMT2", 7),
    "CMT-3": ("CMT3", 6),
    "CMT-5": ("CMT5", 3),
    "F-12": ("F-n135-k7", 3),
}


class Case(NamedTuple):
    path: Path
    rounding: Rounding = "none"
    best_known: float | None = None
    vehicles: int | None = None
    horizon: float | None = None
    is_optimal: bool = False

    @property
    def name(self) -> str:
        return self.path.stem + (f" m={self.vehicles} T={self.horizon:g}" if self.horizon else "")

    def problem(self) -> Problem:
        instance = read_instance(self.path).adjusted(
            vehicles=self.vehicles,
            horizon=self.horizon,
            max_overtime=self.horizon or 0.0,
            rounding=self.rounding,
        )
        return instance.problem()


def cases_of(data: Path, name: str) -> list[Case]:
    rounding, factor = SETS[name]
    paths = sorted(path for path in (data / name).iterdir() if path.suffix in (".vrp", ".txt"))
    return [Case(path, rounding, _best_known(path, factor)) for path in paths]


def _best_known(instance: Path, factor: int) -> float | None:
    solution = instance.with_suffix(".sol")
    cost = re.search(r"Cost:?\s+([\d.]+)", solution.read_text()) if solution.exists() else None
    return float(cost[1]) / factor if cost else None


def table_one_cases(data: Path) -> Iterator[Case]:
    for row in published(data, "multi_trip_best_known"):
        file, most_vehicles = TABLE_ONE.get(row["base"], ("", 0))
        if int(row["m"]) <= most_vehicles:
            best = float(row["value"]) if row["value"] else None
            path = data / "cmt" / f"{file}.vrp"
            yield Case(
                path, "none", best, int(row["m"]), float(row["T"]), row["status"] == "optimal"
            )
