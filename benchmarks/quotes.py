"""python -m benchmarks.quotes: how often a quote's "no" is wrong, on generated days."""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from antfleet.simulation.generate import generate_day
from benchmarks.report import print_table
from testkit.quoted_day import QuotedDay

# The constants were chosen on the days of seeds 1 to 8 and 21 to 28.
SEEDS = range(31, 39)
FLEET_SIZES = (2, 3, 4)
ITERATIONS, FULL_ITERATIONS = 20, 100


def count(seed: int, vehicles: int) -> Counter[str]:
    day = generate_day(seed, vehicles=vehicles, breakdown=False)
    day.fleet.search.iterations = ITERATIONS
    return QuotedDay(day, seed, replan_iterations=FULL_ITERATIONS).run()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    parser.add_argument("--jobs", type=int, default=1)
    arguments, lines = parser.parse_args(), []
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        for vehicles in FLEET_SIZES:
            sizes = [vehicles] * len(arguments.seeds)
            counts = sum(pool.map(count, arguments.seeds, sizes), Counter[str]())
            wrong = sum(n for name, n in counts.items() if name.startswith("wrong"))
            noes = counts.total() - wrong - counts["yes"] - counts["broken yes"]
            lines.append(
                [vehicles, counts["yes"], counts["broken yes"], noes, counts["no_room"], wrong]
            )
    lines.append(["All", *(sum(column) for column in list(zip(*lines, strict=True))[1:])])
    print_table(
        "Quotes", ["Vans", "Yes", "Not kept", "No", "For no room", "Could be served"], lines
    )


if __name__ == "__main__":
    main()
