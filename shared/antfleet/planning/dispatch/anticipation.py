"""What the planner expects of the rest of the day, and the room that it keeps for that.

New orders mostly come where the known ones are. So each route is expected to grow in proportion
to its work, and the search pays a price for a route that leaves itself no time to.
"""

from dataclasses import dataclass, replace
from math import ceil, inf

from antfleet.colony import Problem
from antfleet.model import fleet_settings
from antfleet.planning.dispatch.forecast import expected_orders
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

# What a route pays for a second of its reserve, as a share of the distance driven in a second.
HASTE_PRICE = 0.2

# With this many orders to come for each vehicle on the road, standing there has no price.
STOPS_WORTH_STANDING_FOR = 5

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
    joins_under_way: bool = False  # whether most of them can join a trip that has left
    growth: float = 0.0  # the expected orders over the open ones, where routes keep room for them

    def with_growth(self, open_orders: int) -> "Outlook":
        return replace(self, growth=min(self.orders / open_orders, MOST_GROWTH))

    @property
    def stretch(self) -> float:
        """How much longer a vehicle that waits must still be able to make its route."""
        return 1 + HELD_SHARE * self.growth


def nothing_to_wait_for(ledger: Ledger) -> Outlook:
    fleet = ledger.fleet
    is_manual = fleet.clock == CLOCK_MANUAL
    least_margin = LEAST_MARGIN_SECONDS if is_manual else LEAST_WALL_CLOCK_MARGIN_SECONDS
    return Outlook(
        interval=fleet_settings.interval_seconds(fleet),
        margin=max(least_margin, fleet_settings.safety_margin_seconds(fleet)),
        most_standing=fleet_settings.max_hold_seconds(fleet),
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
    parsed = () if ledger.is_bulk else map(ledger.parsed, entries)
    from_depot = sum(order.is_delivery and not order.has_origin for order in parsed)
    return replace(
        nothing_to_wait_for(ledger),
        orders=orders,
        last_order=ceil((day.last_order - ledger.now) / interval) * interval,
        joins_under_way=2 * from_depot < len(entries),
    )


def keep_room(problem: Problem, outlook: Outlook, ledger: Ledger) -> Problem:
    """A fleet whose idle vehicles could take all that is expected needs no room in its routes."""
    busy = _busy_vehicles(ledger)
    if busy and len(problem.vehicles) - busy >= busy * max(1.0, outlook.growth):
        return problem
    vehicles = [
        v._replace(
            preferred_end=v.ready
            + max(0.0, v.shift_end - outlook.margin - v.ready)
            / (1 + PLANNED_SHARE * outlook.growth)
        )
        for v in problem.vehicles
    ]
    return replace(
        problem,
        vehicles=vehicles,
        haste_price=HASTE_PRICE * fleet_settings.meters_per_second(ledger.fleet),
    )


def with_time_to_fill(problem: Problem, outlook: Outlook, ledger: Ledger) -> Problem:
    """A vehicle that can expect several more stops on its way stands where it will be needed."""
    if outlook.orders < STOPS_WORTH_STANDING_FOR * max(1, _busy_vehicles(ledger)):
        return problem
    return replace(problem, vehicles=[v._replace(free_standing=inf) for v in problem.vehicles])


def _busy_vehicles(ledger: Ledger) -> int:
    return sum(1 for stops in ledger.announced.values() if stops)
