"""python -m benchmarks.days DATA [PART ...]: the paper's Tables III and V, and more."""

import argparse
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.days.city import city_day
from benchmarks.days.runs import HINDSIGHT, METHODS, Case, Run, run
from benchmarks.report import print_table, published

US, SEEDS = "antfleet", (1, 2, 3)
FRESH = [US, "dispatch: immediate"]
OTHERS = [*(method for method in METHODS if method not in FRESH), HINDSIGHT]

# Methods that are only compared run on every second Kilby day and every sixth overtime case.
KILBY_STEP, OVERTIME_STEP = 2, 6


@dataclass(frozen=True)
class Bench:
    data: Path
    pool: Executor
    save_to: Path | None

    def means(
        self, method: str, cases: Sequence[Case], seeds: Sequence[int] = SEEDS[:1]
    ) -> list[Run]:
        jobs = [
            [self.pool.submit(run, method, case, seed, self.save_to) for seed in seeds]
            for case in cases
        ]
        return [Run(*np.mean([job.result() for job in row], axis=0)) for row in jobs]

    def kilby_cases(self) -> list[Case]:
        return [
            Case(self.data / "kilby" / f"{row['instance']}D.vrp")
            for row in published(self.data, "kilby_static_best")
        ]

    def overtime_cases(self) -> list[tuple[Case, dict[str, str]]]:
        return [
            (
                Case(
                    self.data / "kilby" / f"{row['instance']}D.vrp",
                    int(row["vehicles"]),
                    float(row["horizon"]),
                ),
                row,
            )
            for row in published(self.data, "overtime")
        ]


def _sum_without_f134(cases: Sequence[Case], distances: Sequence[float]) -> str:
    return f"{sum(d for case, d in zip(cases, distances, strict=True) if case.name != 'f134'):,.0f}"


def table_three(bench: Bench) -> None:
    cases, rows = bench.kilby_cases(), published(bench.data, "kilby_results")
    runs = bench.means(US, cases, SEEDS)
    averages = [
        {r["method"]: float(r["average"]) for r in rows if r["instance"] == case.name}
        for case in cases
    ]
    columns = [
        [r.distance for r in runs],
        [by_method["Ouaddi_ACS"] for by_method in averages],
        [min(by_method.values()) for by_method in averages],
        [float(row["distance"]) for row in published(bench.data, "kilby_static_best")],
    ]
    print_table(
        "Table III: distance, mean of three seeds",
        ["Day", US, "The paper", "Best published average", "Static best"],
        [
            *(
                [case.name, *(f"{column[i]:,.1f}" for column in columns)]
                for i, case in enumerate(cases)
            ),
            ["Sum without f134", *(_sum_without_f134(cases, column) for column in columns)],
        ],
    )
    wins = sum(ours < best for ours, best in zip(columns[0], columns[2], strict=True))
    print(
        f"\nBelow every published average on {wins}; unserved: {sum(r.unserved for r in runs):g}."
    )


def table_five(bench: Bench) -> None:
    cases, rows = zip(*bench.overtime_cases(), strict=True)
    runs = bench.means(US, cases, SEEDS)
    solved = [
        (case, row, r)
        for case, row, r in zip(cases, rows, runs, strict=True)
        if row["best_distance"]
    ]

    def losses(kind: str) -> list[str]:
        return [
            f"{case.name} m={case.vehicles}"
            for case, row, r in solved
            if r.unserved
            or r.distance > float(row[f"{kind}_distance"])
            or r.overtime > float(row[f"{kind}_overtime"])
        ]

    print_table(
        f"Table V: the paper's {len(solved)} cases, mean of three seeds",
        ["Measure", "Result"],
        [
            [
                "Mean overtime, of the horizon",
                f"{np.mean([r.overtime / c.horizon for c, _, r in solved]):.2%}",
            ],
            [
                "Mean distance, of the paper's",
                f"{np.mean([r.distance / float(p['average_distance']) for _, p, r in solved]):.3f}",
            ],
            ["Worse than its average in distance or overtime", losses("average")],
            ["Worse than its best run in either", losses("best")],
            [
                f"Of all {len(cases)} cases, with an order unserved in any run",
                [
                    f"{c.name} m={c.vehicles}"
                    for c, r in zip(cases, runs, strict=True)
                    if r.unserved
                ],
            ],
        ],
    )


def _compare(bench: Bench, title: str, methods: Sequence[str], *, fresh: bool) -> None:
    days = [
        case._replace(fresh_arrivals=fresh) for case in bench.kilby_cases() if case.name != "f134"
    ][::KILBY_STEP]
    sample = [
        (c._replace(fresh_arrivals=fresh), row)
        for c, row in bench.overtime_cases()
        if row["best_distance"]
    ]
    tight, rows = zip(*sample[::OVERTIME_STEP], strict=True)

    def line(method: str) -> list[str]:
        loose_runs, tight_runs = bench.means(method, days), bench.means(method, tight)
        overtimes = [r.overtime / case.horizon for case, r in zip(tight, tight_runs, strict=True)]
        ratios = [
            r.distance / float(p["average_distance"]) for p, r in zip(rows, tight_runs, strict=True)
        ]
        return [
            method,
            _sum_without_f134(days, [r.distance for r in loose_runs]),
            f"{np.mean(overtimes):.1%}",
            f"{np.mean(ratios):.3f}",
            f"{sum(r.unserved for r in loose_runs):g}, {sum(r.unserved for r in tight_runs):g}",
        ]

    headings = ["Method", "Kilby sum", "Overtime", "Distance", "Unserved"]
    print_table(
        f"{title}: one seed, {len(days)} Kilby days, {len(tight)} overtime cases",
        headings,
        map(line, methods),
    )


def paper(bench: Bench) -> None:
    cases = bench.kilby_cases()
    runs = bench.means("--preset paper", cases)
    print_table(
        f"--preset paper --iterations 200 on the {len(cases)} Kilby days",
        ["Sum without f134", "Unserved", "Time"],
        [
            [
                _sum_without_f134(cases, [r.distance for r in runs]),
                f"{sum(r.unserved for r in runs):g}",
                f"{sum(r.seconds for r in runs):.0f} s",
            ]
        ],
    )


def methods(bench: Bench) -> None:
    _compare(bench, "Parts and rivals", [US, *OTHERS], fresh=False)


def fresh(bench: Bench) -> None:
    _compare(bench, "Arrival times drawn afresh", FRESH, fresh=True)


def city(bench: Bench, seeds: Sequence[int] = range(101, 105)) -> None:
    def line(vehicles: int, dispatch: str) -> list[object]:
        jobs = [bench.pool.submit(city_day, seed, vehicles, dispatch) for seed in seeds]
        served, late, kilometres, minutes = np.sum([job.result() for job in jobs], axis=0)
        return [
            vehicles,
            dispatch,
            f"{served:g}",
            f"{late:g}",
            f"{kilometres:,.0f}",
            f"{minutes / len(seeds):.0f} min",
        ]

    print_table(
        f"{len(seeds)} generated days of parcels",
        ["Vans", "Dispatch", "Served", "Late", "Kilometres", "Mean of the most overtime"],
        (line(*setting) for setting in product((6, 4), ("hold", "immediate"))),
    )


def main() -> None:
    parts = {
        part.__name__.replace("_", "-"): part
        for part in (table_three, table_five, paper, methods, fresh, city)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}")
    parser.add_argument("--jobs", type=int, default=1, help="days at a time, each on one thread")
    parser.add_argument("--save-to", type=Path, help="a folder for each run's JSON")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        for part in arguments.parts or parts:
            parts[part](Bench(arguments.data, pool, arguments.save_to))


if __name__ == "__main__":
    main()
