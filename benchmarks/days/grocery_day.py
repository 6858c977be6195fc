"""A day of the EURO Meets NeurIPS 2022 final as a fleet's day, and a judge of what was driven."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from math import ceil
from pathlib import Path

import numpy as np
import vrplib
from numpy.typing import NDArray

from antfleet.colony import Matrix, Order, Problem, Vehicle
from antfleet.model.local_time import DAY_SECONDS, format_local_time
from antfleet.model.times import duration, seconds_of, timestamp
from antfleet.planning import RoadTable
from antfleet.simulation.day import Day
from antfleet.simulation.journal import Journal
from antfleet.v1 import fleet_pb2, order_pb2
from antfleet.v1.event_pb2 import Event
from antfleet.v1.location_pb2 import Location

HOUR = 3600
MIDNIGHT = datetime(2027, 3, 9, tzinfo=UTC).timestamp()
DRAWN_EACH_HOUR = 100
EARLIER_DAYS = 7
# The competition sets no limit, and no day comes near this one.
VANS = 120
# A place's latitude carries its number.
PLACES_PER_DEGREE = 10_000

REQUEST = np.dtype(
    [(name, int) for name in ("created", "place", "opens", "closes", "demand", "service")]
)


@dataclass(frozen=True)
class GroceryDay:
    """Times are seconds after midnight. Place 0 is the depot, and the cost is driving time."""

    driving: NDArray[np.int64]
    capacity: int
    hours: range  # at which orders come and vans may leave
    depot_closes: int
    requests: NDArray[np.void]

    def table(self, lat_lon: NDArray[np.float64]) -> RoadTable:
        """Implements `Roads`, with a meter for each second."""
        places = np.rint(lat_lon[:, 0] * PLACES_PER_DEGREE).astype(int)
        seconds = self.driving[np.ix_(places, places)].astype(float)
        return RoadTable(seconds, seconds)

    def spread_over_the_hour(self, seed: int) -> "GroceryDay":
        """Each order but the day's first comes at a random moment of the hour before its own."""
        requests = self.requests.copy()
        earlier = np.random.default_rng(seed).integers(HOUR, size=len(requests))
        requests["created"] = np.maximum(requests["created"] - earlier, self.hours[0])
        return replace(self, requests=requests)

    def with_hindsight(self) -> Problem:
        places = [*self.requests["place"], 0]
        seconds = self.driving[np.ix_(places, places)].astype(float)
        orders = [
            Order((demand,), service=service, windows=((opens, closes),), release=created)
            for created, _, opens, closes, demand, service in self.requests.tolist()
        ]
        van = Vehicle((self.capacity,), shift_end=self.depot_closes, max_trips=1)
        return Problem(Matrix(seconds, seconds), orders, [van] * VANS)


def draw_day(path: Path, seed: int) -> GroceryDay:
    """Draws the orders as the competition did: place, window, demand and service, each apart."""
    instance = vrplib.read_instance(path, compute_edge_weights=False)
    driving, windows = instance["edge_weight"].astype(int), instance["time_window"]
    first, last = max(1, windows[1:, 0].min() // HOUR), max(1, windows[1:, 0].max() // HOUR)
    hours = range(int(first) * HOUR, int(last) * HOUR + 1, HOUR)
    generator, requests = np.random.default_rng(seed), []
    for hour in hours:
        picks = 1 + generator.integers(len(driving) - 1, size=(4, DRAWN_EACH_HOUR))
        for place, window, demand, service in picks.T:
            stay = instance["service_time"][service]
            opens, closes = windows[window]
            # The window closes in time for the van to be home.
            closes = min(closes, windows[0, 1] - driving[place, 0] - stay)
            if max(opens, hour + driving[0, place]) <= closes:
                requests.append((hour, place, opens, closes, instance["demand"][demand], stay))
    capacity, depot_closes = int(instance["capacity"]), int(windows[0, 1])
    return GroceryDay(driving, capacity, hours, depot_closes, np.array(requests, REQUEST))


def as_fleet_day(today: GroceryDay, earlier: list[GroceryDay], interval: int) -> Day:
    start, end = today.hours[0], ceil(today.depot_closes / HOUR) * HOUR
    shift = fleet_pb2.Shift(start=format_local_time(start), end=format_local_time(end))
    van = {"capacity": {"kg": today.capacity}, "shift": shift, "max_trips": 1}
    fleet = fleet_pb2.Fleet(
        id="groceries",
        depot=Location(lat=0, lon=0),
        vehicles=[fleet_pb2.Vehicle(id=str(number), **van) for number in range(VANS)],
        interval=duration(interval),
        cutoff=format_local_time(today.hours[-1]),
        clock=fleet_pb2.CLOCK_MANUAL,
        progress=fleet_pb2.PROGRESS_ASSUMED,
        safety_margin=duration(0),
        move_price_meters=0,
        speed_kmh=3.6,
    )
    history = []
    for days_ago, past in enumerate(earlier, 1):
        for created, order in _orders(past, MIDNIGHT - days_ago * DAY_SECONDS):
            order.created.CopyFrom(timestamp(created))
            history.append(order)
    events = [(created, Event(order=order)) for created, order in _orders(today, MIDNIGHT)]
    return Day(fleet, events, MIDNIGHT + start, MIDNIGHT + end).with_history(history)


def _orders(day: GroceryDay, midnight: float) -> list[tuple[float, order_pb2.Order]]:
    return [
        (
            midnight + created,
            order_pb2.Order(
                id=str(row),
                location=Location(lat=place / PLACES_PER_DEGREE, lon=0),
                delivery={"kg": demand},
                service=duration(service),
                time_windows=[
                    {"start": timestamp(midnight + opens), "end": timestamp(midnight + closes)}
                ],
            ),
        )
        for row, (created, place, opens, closes, demand, service) in enumerate(
            day.requests.tolist()
        )
    ]


def seconds_driven(day: GroceryDay, journal: Journal, interval: int) -> int:
    """Drives every trip again from the last plan before it left, and asserts every rule."""
    total, served = 0, []
    for stops in filter(None, journal.stops.values()):
        rows = [int(stop.order_id) for stop in stops[:-1]]
        requests, here = day.requests[rows], 0
        clock = (seconds_of(stops[0].leave) - MIDNIGHT + 1e-3) // interval * interval
        assert requests["created"].max() <= clock, "a trip has an order that was not known"
        assert requests["demand"].sum() <= day.capacity, "a van is overloaded"
        for request in requests:
            drive, here = day.driving[here, request["place"]], request["place"]
            clock = max(clock + drive, request["opens"])
            assert clock <= request["closes"], "an order is late"
            clock, total = clock + request["service"], total + drive
        assert clock + day.driving[here, 0] <= day.depot_closes, "a van is home late"
        total, served = total + day.driving[here, 0], served + rows
    assert sorted(served) == list(range(len(day.requests))), "an order is not served once"
    return int(total)
