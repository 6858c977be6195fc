"""Waiting against leaving at once: on generated days, and on a real day of pickups in Jilin."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from antfleet.colony import compile_search
from antfleet.formats.orders.file import read_orders
from antfleet.formats.orders.types import ReadOptions
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.times import duration, seconds_of
from antfleet.simulation.day import Day
from antfleet.simulation.filed_day import filed_day
from antfleet.simulation.generate import generate_day
from antfleet.simulation.journal import Journal
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STOP_KIND_DEPOT, STOP_KIND_ORDER
from benchmarks.days.bench import Bench
from benchmarks.days.runs import SECONDS
from benchmarks.report import print_table

# The constants for parcels were chosen on cities 101 to 108 and 117 to 136.
PARCEL_CITIES, PICKUP_CITIES = range(109, 117), range(101, 109)
POLICIES = {
    "hold": fleet_pb2.Fleet(dispatch=fleet_pb2.DISPATCH_HOLD),
    "immediate": fleet_pb2.Fleet(dispatch=fleet_pb2.DISPATCH_IMMEDIATE),
    "hold, unlimited": fleet_pb2.Fleet(max_hold=duration(DAY_SECONDS)),
}
DISPATCHES = ("hold", "immediate")
USUAL_VANS = 6
SETTINGS = [*product((8, USUAL_VANS, 4), DISPATCHES), (USUAL_VANS, "hold, unlimited")]
JILIN_VANS = 40
JILIN_SEEDS = range(1, 11)
JILIN_CITY_KM = 30
JILIN_WINDOWS = 72

Days = list[Callable[[int], Day]]


class Played(NamedTuple):
    served: int
    unserved: int
    late: int
    kilometres: float
    overtime: float
    longest_stand: float
    longest_wait: float


def city(bench: Bench) -> None:
    days: Days = [partial(city_day, seed) for seed in PARCEL_CITIES]
    _compare(bench, "Generated days of parcels", SETTINGS, days)
    for title, share in (("with no time windows", 0.0), ("all with time windows", 1.0)):
        days = [partial(city_day, seed, window_share=share) for seed in PARCEL_CITIES]
        _compare(bench, f"Parcels, {title}", product([USUAL_VANS], DISPATCHES), days)


def pickups(bench: Bench) -> None:
    days: Days = [partial(city_day, seed, pickup_share=1.0) for seed in PICKUP_CITIES]
    _compare(bench, "Generated days of pickups", SETTINGS, days)


def jilin(bench: Bench) -> None:
    for area, radius in (("whole", None), (f"within {JILIN_CITY_KM} km", JILIN_CITY_KM)):
        days: Days = [partial(jilin_day, bench.data, seed, radius) for seed in JILIN_SEEDS]
        title = f"The Jilin day, {area}, summed over ten seeds"
        _compare(bench, title, product([JILIN_VANS], DISPATCHES), days)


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


def play(new_day: Callable[[int], Day], vehicles: int, policy: str) -> Played:
    compile_search(("default",))
    day = new_day(vehicles)
    day.fleet.MergeFrom(POLICIES[policy])
    day.fleet.search.time.CopyFrom(duration(SECONDS))
    journal = live_through(day, InProcess())
    schedule, served = journal.schedule(day), journal.served
    return Played(
        served=len(served),
        unserved=len(journal.unserved),
        late=sum(stop.late for stop in served),
        kilometres=schedule.distance / 1000,
        overtime=schedule.max_overtime,
        longest_stand=max(_stands(journal), default=0.0),
        longest_wait=max(_waits(day, journal), default=0.0),
    )


def _stands(journal: Journal) -> Iterator[float]:
    """The seconds from each order's stop until its van drives on."""
    for stops in journal.stops.values():
        for stop, following in pairwise(stops):
            if stop.kind == STOP_KIND_ORDER:
                yield seconds_of(following.leave) - seconds_of(stop.finish)


def _waits(day: Day, journal: Journal) -> Iterator[float]:
    """The seconds from the coming of each parcel with no deadline until its trip leaves."""
    orders = [(time, event.order) for time, event in day.events if event.HasField("order")]
    came = {order.id: time for time, order in orders if order.delivery and not order.time_windows}
    for stops in journal.stops.values():
        left = None
        for stop in stops:
            left = left or seconds_of(stop.leave)
            if stop.kind == STOP_KIND_DEPOT:
                left = None
            elif stop.order_id in came:
                yield left - came[stop.order_id]


def _compare(
    bench: Bench,
    title: str,
    settings: Iterable[tuple[int, str]],
    days: Days,
) -> None:
    def line(vehicles: int, policy: str) -> list[object]:
        jobs = [bench.pool.submit(play, new_day, vehicles, policy) for new_day in days]
        columns = np.transpose([job.result() for job in jobs])
        sums, means = columns[:4].sum(axis=1), columns[4:].mean(axis=1)
        return [
            vehicles,
            policy,
            *(f"{s:,.0f}" for s in sums),
            *(f"{m / 60:.0f} min" for m in means),
        ]

    headings = [field.replace("_", " ").capitalize() for field in Played._fields]
    print_table(title, ["Vans", "Dispatch", *headings], (line(*each) for each in settings))
