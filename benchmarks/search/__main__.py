"""python -m benchmarks.search DATA [PART ...]: antfleet beside its peers, one run at a time."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from benchmarks.report import print_table
from benchmarks.search.cases import Case, cases_of, table_one_cases
from benchmarks.search.runs import Entrant, Run, own_process, run

US = "antfleet"
AT_BOTH_BUDGETS = [Entrant(solver, seconds) for seconds in (1, 10) for solver in (US, "PyVRP")]
OTHER_PEERS = [Entrant("VROOM", 1), Entrant("OR-Tools", 1)]
NO_PHEROMONE = Entrant(US, 1, pheromone=False)

# Neither VROOM nor OR-Tools has reloads or release times of its own.
ENTRANTS = {
    "x": [
        *(Entrant(US, 1), Entrant("PyVRP", 1), Entrant("PyVRP", 10), *OTHER_PEERS),
        *(NO_PHEROMONE, Entrant(US, 2), Entrant(US, 1, threads=2)),
    ],
    "time-windows": [*AT_BOTH_BUDGETS, *OTHER_PEERS, NO_PHEROMONE],
    "multi-trip": [*AT_BOTH_BUDGETS, NO_PHEROMONE],
    "real": [*AT_BOTH_BUDGETS, *OTHER_PEERS, NO_PHEROMONE],
    "large": [Entrant(US, 30), Entrant("PyVRP", 30)],
}


def compare(data: Path, name: str, seed: int) -> None:
    cases, runs = cases_of(data, name), {}
    for entrant in ENTRANTS[name]:
        with own_process() as process:
            runs[entrant] = [process.submit(run, entrant, case, seed).result() for case in cases]
    # Where no best is published, the best plan of this run stands in.
    bests = [
        case.best_known or min(r[index].distance or float("inf") for r in runs.values())
        for index, case in enumerate(cases)
    ]
    print_table(
        f"{name}: {len(cases)} instances",
        ["Solver", "Mean gap", "No complete plan", "Longest run", "Peak memory"],
        ([entrant, *_summary(results, bests)] for entrant, results in runs.items()),
    )


def _summary(runs: Sequence[Run], bests: Sequence[float]) -> list[str]:
    gaps = [r.distance / best - 1 for r, best in zip(runs, bests, strict=True) if r.distance]
    return [
        f"{fmean(gaps):.2%}" if gaps else "",
        str(len(runs) - len(gaps)),
        f"{max(r.seconds for r in runs):.3f} s",
        f"{max(r.peak_megabytes for r in runs):,.0f} MB",
    ]


def table_one(data: Path, seed: int) -> None:
    results = [(case, run(Entrant(US, 5), case, seed)) for case in table_one_cases(data)]
    known = [
        (case, r, (r.distance or 0) / case.best_known - 1) for case, r in results if case.best_known
    ]
    print_table(
        f"The paper's Table I: {len(results)} cases at 5 s",
        ["Measure", "Result"],
        [
            ["Cases with a known plan in normal time", len(known)],
            ["Mean gap on those", f"{fmean(gap for *_, gap in known):.2%}"],
            ["Of those, with overtime", [case.name for case, r, _ in known if r.max_overtime]],
            [
                "Below an optimum",
                [case.name for case, _, gap in known if case.is_optimal and gap < -1e-4],
            ],
            ["Incomplete", [case.name for case, r in results if r.distance is None]],
            *(
                [
                    f"Longest-trip ratio, {case.name}",
                    f"{1 + r.max_overtime / (case.horizon or 1):.3f}",
                ]
                for case, r in results
                if not case.best_known
            ),
        ],
    )


def scale(data: Path, seed: int) -> None:
    def row(case: Case) -> list[str]:
        with own_process() as process:
            first, full = (process.submit(run, Entrant(US, s), case, seed).result() for s in (0, 5))
        rate = full.ants / (full.seconds - first.seconds)
        completion = f"{first.seconds:.2f} s" if first.distance else "incomplete"
        return [case.name, completion, f"{rate:,.0f}", f"{full.peak_megabytes:,.0f} MB"]

    cases = [Case(data / path, "nearest") for path in ("x/X-n1001-k43.vrp", "large/Ghent1.vrp")]
    print_table(
        "Scale",
        ["Instance", "First complete plan", "Rebuilds a second", "Peak memory"],
        map(row, cases),
    )


def main() -> None:
    others = {"table-one": table_one, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join([*ENTRANTS, *others])}")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for part in arguments.parts or [*ENTRANTS, *others]:
        if part in others:
            others[part](arguments.data, arguments.seed)
        else:
            compare(arguments.data, part, arguments.seed)


if __name__ == "__main__":
    main()
