"""Days of a made-up city, from a seed."""

from datetime import datetime
from math import cos, radians
from zoneinfo import ZoneInfo

import numpy as np

from antfleet.model.times import duration, timestamp
from antfleet.simulation.day import Day
from antfleet.v1 import fleet_pb2
from antfleet.v1.event_pb2 import Cancellation, Event, StatusChange
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order

HOUR = 3600.0
ZONE = "Europe/Amsterdam"
FIRST_MORNING = datetime(2027, 3, 2, 8, tzinfo=ZoneInfo(ZONE)).timestamp()
DEPOT = Location(lat=52.09, lon=5.12)
KM_PER_DEGREE = 111.2

SHIFT_HOURS, CUTOFF_HOURS, OVERTIME_HOURS = 9, 5, 1
RUSH_HOURS = (1.5, 4.0)  # after the start of the shift
BACKLOG_SHARE, WINDOW_SHARE, PICKUP_SHARE, CANCELLED_SHARE = 0.4, 0.5, 0.15, 0.03


def generate_day(
    seed: int,
    orders: int = 120,
    vehicles: int = 6,
    *,
    bulk: bool = False,
    breakdown: bool = True,
    days_later: int = 0,
    pickup_share: float = PICKUP_SHARE,
    window_share: float = WINDOW_SHARE,
) -> Day:
    """Rush hours, clusters, time windows, cancellations and slow drivers.

    A seed fixes the city's neighbourhoods, so its later days look like its first.
    """
    neighbourhoods = np.random.default_rng(seed).normal(0, 4.0, (6, 2))
    chance = np.random.default_rng([seed, days_later])
    start = FIRST_MORNING + 24 * HOUR * days_later
    events = []
    for number in range(orders):
        hour = _arrival_hour(chance)
        order = _order(chance, f"{days_later + 1}-{number + 1:04}", neighbourhoods, pickup_share)
        if chance.random() < window_share:
            opens = start + HOUR * chance.integers(int(np.ceil(hour)) + 1, SHIFT_HOURS - 1)
            order.time_windows.add(start=timestamp(opens), end=timestamp(opens + 2 * HOUR))
        events.append((start + HOUR * hour, Event(order=order)))
        if number % round(1 / CANCELLED_SHARE) == 7:
            cancellation = Event(cancellation=Cancellation(order_id=order.id))
            events.append((start + HOUR * (hour + chance.uniform(0.1, 0.5)), cancellation))
    if breakdown and vehicles > 1:
        hour = chance.uniform(CUTOFF_HOURS, CUTOFF_HOURS + 0.5)
        for status, after in (
            (fleet_pb2.VEHICLE_STATUS_BROKEN_DOWN, 0),
            (fleet_pb2.VEHICLE_STATUS_AVAILABLE, 1),
        ):
            change = StatusChange(vehicle_id="van-1", status=status)
            events.append((start + HOUR * (hour + after), Event(status_change=change)))
    end = start + HOUR * (SHIFT_HOURS + OVERTIME_HOURS)
    return Day(_fleet(seed, vehicles, bulk), events, start, end, slowness=1.1)


def _fleet(seed: int, vehicles: int, bulk: bool) -> fleet_pb2.Fleet:
    return fleet_pb2.Fleet(
        id="city",
        depot=DEPOT,
        timezone=ZONE,
        interval=duration(600),
        goods=fleet_pb2.GOODS_BULK if bulk else fleet_pb2.GOODS_PARCELS,
        clock=fleet_pb2.CLOCK_MANUAL,
        reload=duration(600),
        cutoff=f"{8 + CUTOFF_HOURS}:00",
        silent_after=duration(1800),
        search=fleet_pb2.Search(seed=seed),
        vehicles=[
            fleet_pb2.Vehicle(
                id=f"van-{number + 1}",
                capacity={"kg": 200},
                shift=fleet_pb2.Shift(start="08:00", end=f"{8 + SHIFT_HOURS}:00"),
                max_overtime=duration(OVERTIME_HOURS * HOUR),
            )
            for number in range(vehicles)
        ],
    )


def _arrival_hour(chance: np.random.Generator) -> float:
    if chance.random() < BACKLOG_SHARE:
        return 0.0
    rush = chance.normal(chance.choice(RUSH_HOURS), 0.5)
    return (
        rush
        if chance.random() < 0.6 and 0 < rush < CUTOFF_HOURS
        else chance.uniform(0, CUTOFF_HOURS)
    )


def _order(
    chance: np.random.Generator, order_id: str, neighbourhoods: np.ndarray, pickup_share: float
) -> Order:
    location = random_place(chance, neighbourhoods)
    order = Order(id=order_id, location=location, service=duration(60 * int(chance.integers(3, 8))))
    goods = order.pickup if chance.random() < pickup_share else order.delivery
    goods["kg"] = round(min(60.0, chance.lognormal(2.2, 0.7)), 1)
    return order


def random_place(chance: np.random.Generator, neighbourhoods: np.ndarray) -> Location:
    in_neighbourhood = chance.random() < 0.75
    north, east = (
        chance.normal(chance.choice(neighbourhoods), 0.9)
        if in_neighbourhood
        else chance.normal(0, 4.0, 2)
    )
    return Location(
        lat=round(DEPOT.lat + north / KM_PER_DEGREE, 5),
        lon=round(DEPOT.lon + east / (KM_PER_DEGREE * cos(radians(DEPOT.lat))), 5),
    )
