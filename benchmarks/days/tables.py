"""The paper's Tables III and V, beside its own figures."""

import numpy as np

from benchmarks.days.bench import SEEDS, US, Bench, sum_without_f134
from benchmarks.report import print_table, published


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
            ["Sum without f134", *(sum_without_f134(cases, column) for column in columns)],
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


def paper(bench: Bench) -> None:
    cases = bench.kilby_cases()
    runs = bench.means("--preset paper", cases, SEEDS[:1])
    print_table(
        f"--preset paper --iterations 200 on the {len(cases)} Kilby days",
        ["Sum without f134", "Unserved", "Time"],
        [
            [
                sum_without_f134(cases, [r.distance for r in runs]),
                f"{sum(r.unserved for r in runs):g}",
                f"{sum(r.seconds for r in runs):.0f} s",
            ]
        ],
    )
