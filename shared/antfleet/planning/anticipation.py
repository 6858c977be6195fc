"""One sampled future: made-up orders that stand for those still to come.

The colony plans them with the real ones, so it keeps room and time where orders are likely, and
puts first the trips that gain nothing by waiting. They never appear in a plan.
"""

from math import floor
from typing import NamedTuple

import numpy as np

from antfleet.model import terms
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.calendar import WorkingDay
from antfleet.planning.forecast import expected_arrivals, last_order_time
from antfleet.planning.ledger import Ledger
from antfleet.v1.order_pb2 import Order
from antfleet.v1.state_pb2 import OrderState

# The sample is drawn anew this often in a day. In between it stands still, and so do the plans.
SAMPLES_PER_DAY = 13
MOST_EXPECTED_ORDERS = 1_000

# No real id holds a control character.
_NAME_PREFIX = "\n"


class Expected(NamedTuple):
    order: Order  # a copy of an earlier order, whose location it lies near
    known: float  # the first plan that would see it
    offset: tuple[float, float, float]  # from that location, in units of the local spacing


def sample_future(ledger: Ledger, day: WorkingDay, x) -> list[Expected]:
    hours = last_order_time(day) - day.start
    if hours <= 0 or ledger.now >= last_order_time(day):
        return []
    period = floor(SAMPLES_PER_DAY * max(0.0, ledger.now - day.start) / hours)
    drawn_at = day.start + period * hours / SAMPLES_PER_DAY
    seen = [entry for entry in ledger.orders.values() if entry.known_seconds < drawn_at]
    today = [entry.known_seconds for entry in seen if entry.known_seconds >= day.start]
    backlog = sum(_was_in_backlog(entry, day) for entry in seen)
    times = expected_arrivals(ledger.state.arrivals, day, drawn_at, backlog, today) if seen else []

    chance = np.random.default_rng([ledger.fleet.search.seed, period])
    count = min(len(times), MOST_EXPECTED_ORDERS)
    models = np.resize(chance.permutation(len(seen)), count).tolist()
    offsets = chance.normal(size=(count, 3)).tolist()
    interval = terms.interval_seconds(ledger.fleet)
    return [
        Expected(
            _lookalike(seen[model], f"{_NAME_PREFIX}{period}.{number}", time, day),
            ledger.now + interval * (1 + (time - ledger.now) // interval),
            tuple(offset),
        )
        for number, (time, model, offset) in enumerate(zip(times, models, offsets, strict=False))
        if time > ledger.now
    ]


def _was_in_backlog(entry: OrderState, day: WorkingDay) -> bool:
    return entry.known_seconds < day.start and not 0 < entry.finished_seconds < day.start


def _lookalike(model: OrderState, name: str, time: float, day: WorkingDay) -> Order:
    """Its time windows come as long after its arrival as the model's did after the model's."""
    order = Order()
    order.CopyFrom(model.order)
    order.id, order.vehicle_id = name, ""
    order.ClearField("ready")
    arrived = model.known_seconds
    if arrived < day.start:
        del order.time_windows[:]
    for window in order.time_windows:
        for side in ("start", "end"):
            if window.HasField(side):
                set_seconds(
                    getattr(window, side), seconds_of(getattr(window, side)) + time - arrived
                )
    return order
