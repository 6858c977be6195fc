"""What the planner expects of the rest of the day, and the room that it keeps for that.

New orders mostly come where the known ones are. So each route is expected to grow in proportion
to its work, and the search pays a price for a route that leaves itself no time to.
"""

from dataclasses import dataclass, replace
from math import ceil

from antfleet.colony import Problem
from antfleet.model import fleet_settings
from antfleet.planning.dispatch.forecast import expected_orders
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger

# With no new order the forecast is revised only this often in a day, so quiet plans stand still.
REVISIONS_PER_DAY = 24

# The shares of its expected growth that a route is planned to have time for, and that a waiting
# vehicle never gives up. The rest can go to other vehicles.
PLANNED_SHARE = 0.45
HELD_SHARE = 0.3
MOST_GROWTH = 2.0

# What a route pays for a second of its reserve, as a share of the distance driven in a second.
HASTE_PRICE = 0.2

# Even a margin of zero must outlast the rounding of stored times.
LEAST_MARGIN_SECONDS = 0.001


@dataclass(frozen=True)
class Outlook:
    """Its times count from now, as the problem's do."""

    orders: float  # how many are expected
    last_order: float  # the first plan that knows all of today's orders
    joins_under_way: bool  # whether most of them can join a trip that has left
    interval: float
    margin: float
    growth: float = 0.0  # the expected orders over the open ones, where routes keep room for them

    def with_growth(self, open_orders: int) -> "Outlook":
        return replace(self, growth=min(self.orders / open_orders, MOST_GROWTH))

    @property
    def stretch(self) -> float:
        """How much longer a vehicle that waits must still be able to make its route."""
        return 1 + HELD_SHARE * self.growth


def outlook_of(ledger: Ledger, day: WorkingDay) -> Outlook | None:
    """None once no order is expected."""
    if not ledger.open_count or day.last_order <= max(ledger.now, day.start):
        return None
    interval, entries = fleet_settings.interval_seconds(ledger.fleet), ledger.orders.values()
    today = [entry.known_seconds for entry in entries if entry.known_seconds >= day.start]
    backlog = sum(
        e.known_seconds < day.start and not 0 < e.finished_seconds < day.start for e in entries
    )
    revised = ledger.now - (ledger.now - day.start) % (
        (day.last_order - day.start) / REVISIONS_PER_DAY
    )
    revised = max(day.start, revised, min(ledger.now, max(today, default=0.0) + interval))
    orders = expected_orders(ledger, day, revised, backlog, len(today))
    if orders < 0.5:
        return None
    return Outlook(
        orders=orders,
        last_order=ceil((day.last_order - ledger.now) / interval) * interval,
        joins_under_way=2 * sum(ledger.is_parcel(entry.order) for entry in entries) < len(entries),
        interval=interval,
        margin=max(LEAST_MARGIN_SECONDS, fleet_settings.safety_margin_seconds(ledger.fleet)),
    )


def keep_room(problem: Problem, outlook: Outlook, meters_per_second: float) -> Problem:
    vehicles = [
        v._replace(
            preferred_end=v.ready
            + max(0.0, v.shift_end - outlook.margin - v.ready)
            / (1 + PLANNED_SHARE * outlook.growth)
        )
        for v in problem.vehicles
    ]
    return replace(problem, vehicles=vehicles, haste_price=HASTE_PRICE * meters_per_second)
