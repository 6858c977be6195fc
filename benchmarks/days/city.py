"""Waiting against leaving at once: on generated days, and on a real day of pickups in Jilin."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from antfleet.colony import compile_search
from antfleet.formats.orders.file import read_orders
from antfleet.formats.orders.types import ReadOptions
from antfleet.model.times import duration
from antfleet.simulation.day import Day
from antfleet.simulation.filed_day import filed_day
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from antfleet.v1.location_pb2 import Location
from benchmarks.days.bench import SEEDS, Bench
from benchmarks.days.runs import SECONDS
from benchmarks.report import print_table

# The constants for parcels were chosen on cities 101 to 108.
PARCEL_CITIES, PICKUP_CITIES = range(109, 117), range(101, 109)
FLEET_SIZES = (8, 6, 4)
JILIN_VANS = 40
JILIN_CITY_KM = 30
JILIN_WINDOWS = 72


def city(bench: Bench) -> None:
    _compare(
        bench,
        "Generated days of parcels",
        FLEET_SIZES,
        [partial(city_day, s) for s in PARCEL_CITIES],
    )


def pickups(bench: Bench) -> None:
    days = [partial(city_day, seed, pickup_share=1.0) for seed in PICKUP_CITIES]
    _compare(bench, "Generated days of pickups", FLEET_SIZES, days)


def jilin(bench: Bench) -> None:
    for area, radius in (("whole", None), (f"within {JILIN_CITY_KM} km", JILIN_CITY_KM)):
        days = [partial(jilin_day, bench.data, seed, radius) for seed in SEEDS]
        _compare(bench, f"The Jilin day, {area}, with three seeds", [JILIN_VANS], days)


def city_day(seed: int, vehicles: int, **options: float) -> Day:
    return generate_day(seed, vehicles=vehicles, breakdown=False, **options)


def jilin_day(data: Path, seed: int, radius_km: float | None, vehicles: int) -> Day:
    """The file has no depot, vans, sizes or service times, so those are made up."""
    shift = fleet_pb2.Shift(start="08:00", end="20:00")
    fleet = fleet_pb2.Fleet(
        depot=Location(lat=43.84, lon=126.56),
        timezone="Asia/Shanghai",
        speed_kmh=40,
        service_radius_km=radius_km,
        search=fleet_pb2.Search(seed=seed),
        vehicles=[
            fleet_pb2.Vehicle(id=str(number), capacity={"parcels": 100}, shift=shift)
            for number in range(vehicles)
        ],
    )
    options = ReadOptions(
        ["created=accept_time"], ["pickup.parcels=1", "service=3min"], date(2022, 6, 7)
    )
    return filed_day(
        fleet, read_orders(data / "real" / "lade_jilin.xlsx", fleet, options), JILIN_WINDOWS
    )


def play(
    new_day: Callable[[int], Day], vehicles: int, dispatch: str
) -> tuple[int, int, int, float, float]:
    """Returns the orders served, unserved and late, the kilometres, and the most overtime."""
    compile_search(("default",))
    day = new_day(vehicles)
    day.fleet.dispatch = fleet_pb2.Dispatch.Value(f"DISPATCH_{dispatch.upper()}")
    day.fleet.search.time.CopyFrom(duration(SECONDS))
    journal = live_through(day, InProcess())
    schedule, served = journal.schedule(day), journal.served
    late = sum(stop.late for stop in served)
    return len(served), len(journal.unserved), late, schedule.distance / 1000, schedule.max_overtime


def _compare(
    bench: Bench, title: str, fleet_sizes: Iterable[int], days: list[Callable[[int], Day]]
) -> None:
    def line(vehicles: int, dispatch: str) -> list[object]:
        jobs = [bench.pool.submit(play, new_day, vehicles, dispatch) for new_day in days]
        *sums, overtime = np.transpose([job.result() for job in jobs])
        return [
            vehicles,
            dispatch,
            *(f"{s.sum():,.0f}" for s in sums),
            f"{overtime.mean() / 60:.0f} min",
        ]

    print_table(
        title,
        ["Vans", "Dispatch", "Served", "Unserved", "Late", "Kilometres", "Overtime a day"],
        (line(*setting) for setting in product(fleet_sizes, ("hold", "immediate"))),
    )
