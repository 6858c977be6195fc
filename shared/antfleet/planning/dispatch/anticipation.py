"""What the planner expects of the rest of the day, and the prices that prepare a plan for it.

New orders mostly come where the known ones are, so each route is expected to grow with its work.
"""

from dataclasses import dataclass, replace
from math import ceil, inf

import numpy as np

from antfleet.colony import Problem
from antfleet.colony.kernel.arrays import Floats
from antfleet.colony.kernel.network import measure
from antfleet.model import fleet_settings
from antfleet.planning.dispatch.forecast import expected_orders
from antfleet.planning.problem.prices import WaitingPrices, never_waits
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL

# With no new order the forecast is revised only this often in a day, so quiet plans stand still.
REVISIONS_PER_DAY = 24

# The shares of its expected growth that a route is planned to have time for, and that a waiting
# vehicle never gives up. The rest can go to other vehicles.
PLANNED_SHARE = 0.45
HELD_SHARE = 0.3
MOST_GROWTH = 2.0

# What a second's delay of a full load at the mean distance costs, in seconds of driving.
FULL_LOAD_PRICE = 0.04

# What a route pays for a second of its reserve, as a share of the distance driven in a second.
HASTE_PRICE = 0.2

# While this many orders are to come that could join a trip on the road, standing has no price.
STOPS_WORTH_STANDING_FOR = 5

# A vehicle waits for company between two stops for no longer than this, or `max_hold`.
MOST_STANDING_SECONDS = 3600.0

# Even a margin of zero must outlast the rounding of stored times, and a window that closes late.
LEAST_MARGIN_SECONDS = 0.001
LEAST_WALL_CLOCK_MARGIN_SECONDS = 30.0


@dataclass(frozen=True)
class Outlook:
    """Its times count from now, as the problem's do."""

    interval: float
    margin: float
    most_standing: float  # how long a vehicle waits for company between two stops
    orders: float = 0.0  # how many are expected
    last_order: float = 0.0  # the first plan that knows all of today's orders
    rate: float = 0.0  # of their coming
    revised: float = 0.0  # when an order or the forecast last changed, which is now or earlier
    joins_under_way: bool = False  # whether most of them can join a trip that has left
    growth: float = 0.0  # the expected orders over the open ones, where routes keep room for them

    def with_growth(self, open_orders: int) -> "Outlook":
        return replace(self, growth=min(self.orders / open_orders, MOST_GROWTH))

    @property
    def fills_on_the_road(self) -> bool:
        """Whether a vehicle that stands out there can expect work for its time."""
        return self.joins_under_way and self.orders >= STOPS_WORTH_STANDING_FOR

    @property
    def stretch(self) -> float:
        """How much longer a vehicle that waits must still be able to make its route."""
        return 1 + HELD_SHARE * self.growth


def nothing_to_wait_for(ledger: Ledger) -> Outlook:
    fleet, most_standing = ledger.fleet, inf
    if not (never_waits(ledger) or fleet_settings.may_wait_all_day(fleet)):
        most_standing = min(fleet_settings.max_hold_seconds(fleet), MOST_STANDING_SECONDS)
    is_manual = fleet.clock == CLOCK_MANUAL
    least_margin = LEAST_MARGIN_SECONDS if is_manual else LEAST_WALL_CLOCK_MARGIN_SECONDS
    return Outlook(
        interval=fleet_settings.interval_seconds(fleet),
        margin=max(least_margin, fleet_settings.safety_margin_seconds(fleet)),
        most_standing=most_standing,
    )


def outlook_of(ledger: Ledger, day: WorkingDay) -> Outlook | None:
    """None once no order is expected."""
    if not ledger.open_count or day.last_order <= max(ledger.now, day.start):
        return None
    interval, entries = fleet_settings.interval_seconds(ledger.fleet), ledger.orders.values()
    today, backlog = [], 0
    for entry in entries:
        if (known := entry.known_seconds) >= day.start:
            today.append(known)
        elif not 0 < entry.finished_seconds < day.start:
            backlog += 1
    revised = ledger.now - (ledger.now - day.start) % (
        (day.last_order - day.start) / REVISIONS_PER_DAY
    )
    revised = max(day.start, revised, min(ledger.now, max(today, default=0.0) + interval))
    orders = expected_orders(ledger, day, revised, backlog, len(today))
    if orders < 0.5:
        return None
    from_depot = sum(map(ledger.is_from_depot, entries))
    return replace(
        nothing_to_wait_for(ledger),
        orders=orders,
        last_order=ceil((day.last_order - ledger.now) / interval) * interval,
        rate=orders / (day.last_order - revised),
        revised=revised - ledger.now,
        joins_under_way=2 * from_depot < len(entries),
    )


def anticipating(
    problem: Problem, outlook: Outlook, ledger: Ledger, prices: WaitingPrices, has_slack: bool
) -> Problem:
    """Prices what is good for the orders to come, where no futures can show it."""
    loads = (FULL_LOAD_PRICE * prices.driving * _carrying(problem)).tolist()
    pairs, vehicles = zip(problem.orders, loads, strict=True), problem.vehicles
    orders = [order._replace(wait_cost=order.wait_cost + load) for order, load in pairs]
    if outlook.fills_on_the_road:
        vehicles = [vehicle._replace(free_standing=inf) for vehicle in vehicles]
    if not has_slack:
        share = 1 / (1 + PLANNED_SHARE * outlook.growth)
        vehicles = [
            v._replace(
                preferred_end=v.ready + share * max(0.0, v.shift_end - outlook.margin - v.ready)
            )
            for v in vehicles
        ]
    haste_price = HASTE_PRICE * fleet_settings.meters_per_second(ledger.fleet)
    return replace(problem, orders=orders, vehicles=vehicles, haste_price=haste_price)


def _carrying(problem: Problem) -> Floats:
    """By order: its share of a full load, times its distance over the mean.

    No plan can save that part of a trip. If waiting costs in proportion to it, the search puts
    first the trips that are fullest and most compact, which new orders could improve least.
    """
    depot, room = len(problem.orders), np.max([v.capacity for v in problem.vehicles], axis=0)
    amounts = [np.maximum(o.delivery, o.pickup) if o.pickup else o.delivery for o in problem.orders]
    shares = np.array([each if len(each) else np.zeros_like(room) for each in amounts])
    shares = (shares / room.clip(1e-9)).max(axis=1, initial=0.0).clip(max=1.0)
    away = measure(problem.space, depot, np.arange(depot))[0]
    return np.asarray(shares * away / (away.mean() or 1.0))
