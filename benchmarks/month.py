"""Simulated months with unreliable drivers: `python -m benchmarks.month`.

Their budget is in iterations, so they repeat exactly.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

from antfleet.colony import compile_search
from benchmarks.report import print_table
from testkit.month.audit import Findings
from testkit.month.run import Month

PICKUP_SHARES = {"Mostly parcels": 0.15, "Mostly pickups": 0.8}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    compile_search(("default",))
    with ProcessPoolExecutor(len(PICKUP_SHARES)) as pool:
        months = (Month(arguments.seed, share) for share in PICKUP_SHARES.values())
        jobs = [pool.submit(month.run, arguments.days) for month in months]
        columns = [_figures(job.result()) for job in jobs]
    rows = ([name, *(column[name] for column in columns)] for name in columns[0])
    print_table(f"{arguments.days} days", ["", *PICKUP_SHARES], rows)


def _figures(found: Findings) -> dict[str, object]:
    causes = sorted(found.broken_promises.items())
    return {
        "Orders": f"{found.orders:,}",
        "Promises broken, by their cause": ", ".join(
            f"{count} {cause.removeprefix('BROKEN_BY_').lower()}" for cause, count in causes
        ),
        "Of those, by the planner's choice": len(found.broken_by_choice),
        "Orders refused at some time": len(found.refused),
        "Of those, beside an idle van that could serve them": len(found.refused_beside_idle_van),
        "Longest wait with no deadline": f"{found.longest_wait / 60:.0f} min",
        "Longest stand on the road": f"{found.longest_stand / 60:.0f} min",
        "Stops made": f"{found.visits:,}",
        "Missed by the geofence": len(found.missed_stops),
        "Falsely done": len(found.false_stops),
    }


if __name__ == "__main__":
    main()
