"""python -m benchmarks.days DATA [PART ...]: the paper's Tables III and V, and more."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.days.bench import Bench
from benchmarks.days.city import city, jilin, pickups
from benchmarks.days.comparisons import fresh, methods
from benchmarks.days.couriers import couriers
from benchmarks.days.groceries import groceries, hindsight, retention
from benchmarks.days.tables import paper, table_five, table_three


def main() -> None:
    parts = {
        part.__name__.replace("_", "-"): part
        for part in (
            table_three,
            table_five,
            paper,
            methods,
            fresh,
            city,
            pickups,
            jilin,
            groceries,
            hindsight,
            retention,
            couriers,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}")
    parser.add_argument("--jobs", type=int, default=1, help="days at a time, each on one thread")
    parser.add_argument("--save-to", type=Path, help="a folder for each run's JSON")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        bench = Bench(arguments.data, pool, arguments.save_to)
        for part in arguments.parts or parts:
            parts[part](bench)


if __name__ == "__main__":
    main()
