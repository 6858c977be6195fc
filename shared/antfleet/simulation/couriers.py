"""Days of couriers in the made-up city, who start at home and are paid by the hour."""

import numpy as np

from antfleet.model.times import duration, timestamp
from antfleet.simulation.day import Day
from antfleet.simulation.generate import FIRST_MORNING, HOUR, ZONE, random_place
from antfleet.v1 import fleet_pb2
from antfleet.v1.event_pb2 import Cancellation, Event
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order, Origin

SHIFT_HOURS, CUTOFF_HOURS, OVERTIME_HOURS = 9, 6, 1
SHOPS = 12
SHOP_SHARE, CANCELLED_EVERY = 0.7, 30
PROMISED_HOURS = (2, 3, 4)


def generate_courier_day(seed: int, orders: int = 80, vehicles: int = 6) -> Day:
    """Most orders leave from a few shops, and each is due some hours after it comes."""
    chance = np.random.default_rng(seed)
    neighbourhoods = chance.normal(0, 3.0, (6, 2))
    shops = [random_place(chance, neighbourhoods) for _ in range(SHOPS)]
    events = []
    for number in range(1, orders + 1):
        time = FIRST_MORNING + HOUR * chance.uniform(0, CUTOFF_HOURS)
        is_from_shop = chance.random() < SHOP_SHARE
        origin = (
            shops[chance.integers(SHOPS)] if is_from_shop else random_place(chance, neighbourhoods)
        )
        order = Order(
            id=f"c-{number:04}",
            location=random_place(chance, neighbourhoods),
            origin=Origin(location=origin, service=duration(120)),
            delivery={"kg": round(min(20.0, chance.lognormal(1.0, 0.8)), 1)},
            service=duration(120),
            setup=duration(60),
            max_lateness=duration(1800),
        )
        order.time_windows.add(end=timestamp(round(time + HOUR * chance.choice(PROMISED_HOURS))))
        events.append((time, Event(order=order)))
        if number % CANCELLED_EVERY == 0:
            cancellation = Event(cancellation=Cancellation(order_id=order.id))
            events.append((time + HOUR * chance.uniform(0.1, 0.5), cancellation))
    fleet = fleet_pb2.Fleet(
        id="couriers",
        timezone=ZONE,
        interval=duration(300),
        clock=fleet_pb2.CLOCK_MANUAL,
        cutoff=f"{8 + CUTOFF_HOURS}:00",
        search=fleet_pb2.Search(seed=seed),
        vehicles=[
            _courier(n, random_place(chance, neighbourhoods)) for n in range(1, vehicles + 1)
        ],
    )
    end = FIRST_MORNING + HOUR * (SHIFT_HOURS + OVERTIME_HOURS)
    return Day(fleet, events, FIRST_MORNING, end, slowness=1.1)


def _courier(number: int, home: Location) -> fleet_pb2.Vehicle:
    """Every third rides a cargo bike, and is done at the last stop."""
    rides_bike = number % 3 == 0
    return fleet_pb2.Vehicle(
        id=f"{'bike' if rides_bike else 'car'}-{number}",
        capacity={"kg": 25 if rides_bike else 150},
        shift=fleet_pb2.Shift(start="08:00", end=f"{8 + SHIFT_HOURS}:00"),
        max_overtime=duration(OVERTIME_HOURS * HOUR),
        start=home,
        returns=not rides_bike,
        breaks=[fleet_pb2.Break(start="11:30", end="13:30", duration=duration(1800))],
        costs=fleet_pb2.Costs(fixed=15, per_km=0.05 if rides_bike else 0.3, per_hour=18),
        speed_factor=0.7 if rides_bike else 1,
    )
