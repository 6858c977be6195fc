"""Generated days of parcels with time windows, slow drivers and cancellations."""

from itertools import product

import numpy as np

from antfleet.colony import compile_search
from antfleet.model.times import duration
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from benchmarks.days.bench import Bench
from benchmarks.days.runs import SECONDS
from benchmarks.report import print_table

SEEDS, FLEET_SIZES = range(101, 109), (8, 6, 4)


def city(bench: Bench) -> None:
    def line(vehicles: int, dispatch: str) -> list[object]:
        jobs = [bench.pool.submit(city_day, seed, vehicles, dispatch) for seed in SEEDS]
        served, unserved, late, kilometres, minutes = np.transpose([job.result() for job in jobs])
        counts = (f"{column.sum():,.0f}" for column in (served, unserved, late, kilometres))
        return [vehicles, dispatch, *counts, f"{minutes.mean():.0f} min"]

    print_table(
        f"{len(SEEDS)} generated days of parcels",
        ["Vans", "Dispatch", "Served", "Unserved", "Late", "Kilometres", "Overtime a day"],
        (line(*setting) for setting in product(FLEET_SIZES, ("hold", "immediate"))),
    )


def city_day(seed: int, vehicles: int, dispatch: str) -> tuple[int, int, int, float, float]:
    """Orders served, unserved and late; kilometres; and minutes of the most overtime."""
    compile_search()
    day = generate_day(seed, vehicles=vehicles, breakdown=False)
    day.fleet.dispatch = fleet_pb2.Dispatch.Value(f"DISPATCH_{dispatch.upper()}")
    day.fleet.search.time.CopyFrom(duration(SECONDS))
    journal = live_through(day, InProcess())
    schedule, served = journal.schedule(day), journal.served
    return (
        len(served),
        len(journal.unserved),
        sum(s.late for s in served),
        schedule.distance / 1000,
        schedule.max_overtime / 60,
    )
