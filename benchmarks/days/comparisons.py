"""Methods side by side: on Kilby's days, and on a sample of the paper's days with overtime."""

from collections.abc import Sequence

import numpy as np

from benchmarks.days.bench import SEEDS, US, Bench, sum_without_f134
from benchmarks.days.runs import HINDSIGHT, METHODS
from benchmarks.report import print_table

OVERTIME_STEP = 4


def methods(bench: Bench) -> None:
    _compare(bench, "Parts and rivals, one seed", [*METHODS, HINDSIGHT], SEEDS[:1], fresh=False)


def fresh(bench: Bench) -> None:
    rivals = [US, "dispatch: immediate", "--preset paper"]
    _compare(bench, "Arrival times drawn afresh, three times", rivals, SEEDS, fresh=True)


def _compare(
    bench: Bench, title: str, methods: Sequence[str], seeds: Sequence[int], *, fresh: bool
) -> None:
    loose = [c._replace(fresh_arrivals=fresh) for c in bench.kilby_cases() if c.name != "f134"]
    sample = [(c, row) for c, row in bench.overtime_cases() if row["best_distance"]][
        ::OVERTIME_STEP
    ]
    tight = [case._replace(fresh_arrivals=fresh) for case, _ in sample]
    horizons = [case.horizon for case in tight]
    papers_distances = [float(row["average_distance"]) for _, row in sample]

    def line(method: str) -> list[str]:
        loose_runs, tight_runs = (bench.means(method, cases, seeds) for cases in (loose, tight))
        distances, overtimes, unserved, _ = np.transpose(tight_runs)
        return [
            method,
            sum_without_f134(loose, [run.distance for run in loose_runs]),
            f"{sum(run.unserved for run in loose_runs):.3g}",
            f"{np.mean(overtimes / horizons):.1%}",
            f"{np.mean(distances / papers_distances):.3f}",
            f"{unserved.sum():.3g}",
        ]

    print_table(
        f"{title}: {len(loose)} Kilby days and {len(tight)} days with overtime",
        ["Method", "Kilby sum", "Unserved", "Overtime", "Distance, of the paper's", "Unserved"],
        map(line, methods),
    )
