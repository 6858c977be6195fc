"""python -m benchmarks.rules DATA [PART ...]: pairs, rich fleets and VROOM's problems."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.rules.parts import pairs, rich, vehicles_first, vroom


def main() -> None:
    parts = {part.__name__.replace("_", "-"): part for part in (pairs, rich, vroom, vehicles_first)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, each on one thread")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        for part in arguments.parts or parts:
            parts[part](pool, arguments.data)


if __name__ == "__main__":
    main()
