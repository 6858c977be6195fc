"""Futures: the orders that might come next, drawn from the fleet's history.

Every window draws new futures. It draws them from nearly the same candidates as the last, which
are chosen by hashes, so that few new road times are needed.
"""

from collections.abc import Sequence
from itertools import islice
from math import ceil, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from antfleet.model import fleet_settings, order_rules
from antfleet.model.coordinates import pair_of
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.dispatch.anticipation import Outlook
from antfleet.planning.dispatch.forecast import arrivals_today
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.history import MOST_ORDERS_A_DAY, earlier_days, key_of
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.area import lie_outside
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order

# A future reaches until this many orders have come for each that waits now, within these bounds.
EXPECTED_PER_WAITING = 0.6
FEWEST_EXPECTED, MOST_EXPECTED = 60, 300

# Each future gets this many ants for each of its orders, if the budget allows. With fewer than the
# second number for all futures together, none is drawn.
ANTS_PER_ORDER = 70
FEWEST_ANTS_PER_ORDER = 40
FEWEST_FUTURES, MOST_FUTURES = 3, 32
MOST_WAITING_ORDERS = 600

# Road times are fetched for every order that the futures draw from.
MOST_CANDIDATES = 600

# An order that would be in more than this share of the futures is copied to other orders' places.
MOST_CHANCE = 0.4
MOST_COPIES = 16


class DrawnFutures(NamedTuple):
    orders: list[Order]  # each is `ready` with the first plan that would know it
    draws: list[list[int]]  # the orders of each future
    has_history: bool  # without it, they are drawn from today's orders

    @property
    def locations(self) -> list[Location]:
        return [location for order in self.orders for location in locations_of(order)]


def locations_of(order: Order) -> list[Location]:
    return [order.location, order.origin.location] if order.HasField("origin") else [order.location]


class _Candidates(NamedTuple):
    """Orders that might come, in arrays that run in step."""

    template: NDArray[np.int64]  # the order that it is like
    place: NDArray[np.int64]  # the order whose location it has
    key: NDArray[np.uint64]
    arrival: NDArray[np.float64]
    delay: NDArray[np.float64]  # how much later than its template's its time windows are
    chance: NDArray[np.float64]  # that it is in a given future

    def only(self, which: NDArray[np.bool_] | NDArray[np.intp]) -> "_Candidates":
        return _Candidates._make(column[which] for column in self)


def draw_futures(
    ledger: Ledger, day: WorkingDay, outlook: Outlook, ants: float
) -> DrawnFutures | None:
    """Returns None if there is no choice to make, or if so many ants are too few to learn from."""
    trips = (trip for vehicle in ledger.vehicles.values() for trip in vehicle.trips)
    waiting = ledger.open_count - sum(len(trip.parcel_ids) for trip in trips)
    reach = min(max(EXPECTED_PER_WAITING * waiting, FEWEST_EXPECTED), MOST_EXPECTED)
    effort = ants / (waiting + min(reach, outlook.orders))
    if not 0 < waiting <= MOST_WAITING_ORDERS or effort < FEWEST_ANTS_PER_ORDER:
        return None
    if not any(ledger.is_from_depot(entry) for entry in ledger.open_orders()):
        return None

    templates, candidates = _from_history(ledger, day, outlook)
    has_history = len(candidates.key) > 0
    if not has_history:
        templates, candidates = _from_today(ledger, day, outlook)
    if not len(candidates.key):
        return None
    candidates = _nearest_in_time(candidates, reach, ledger.next_plan_time)
    count = min(max(int(effort / ANTS_PER_ORDER), FEWEST_FUTURES), MOST_FUTURES)
    futures = _hash(_hash(ledger.fleet.search.seed, ledger.state.plan.version), np.arange(count))
    is_in = _share(_hash(candidates.key, futures[:, None])) < candidates.chance

    places = [pair_of(templates[place].location) for place in candidates.place.tolist()]
    firsts = [pair_of(locations_of(templates[row])[-1]) for row in candidates.template.tolist()]
    is_outside = lie_outside(ledger.fleet, places) | lie_outside(ledger.fleet, firsts)
    is_used = is_in.any(axis=0) & ~is_outside
    rows = zip(*(column.tolist() for column in candidates.only(is_used)), strict=True)
    return DrawnFutures(
        orders=[_expected_order(ledger, templates, *row[:-1]) for row in rows],
        draws=[np.flatnonzero(row).tolist() for row in is_in[:, is_used]],
        has_history=has_history,
    )


def _from_history(
    ledger: Ledger, day: WorkingDay, outlook: Outlook
) -> tuple[list[Order], _Candidates]:
    """The orders that came at this time on earlier days."""
    days = earlier_days(ledger)
    templates = [order for past in days for order in past.orders]
    created = np.array([time for past in days for time in past.created_seconds])
    arrival = np.concatenate([[], *(arrivals_today(ledger, day, past) for past in days)])
    rows = np.arange(len(templates))
    keys = np.array([key for past in days for key in past.keys], np.uint64)
    weights = np.array([1 / past.sampled_share for past in days for _ in past.keys])
    candidates = _Candidates(rows, rows, keys, arrival, arrival - created, weights)
    candidates = candidates.only((arrival > ledger.now) & (arrival <= day.last_order))
    copied = _with_copies(_scaled_to(candidates, outlook.orders), len(templates))
    return templates, _scaled_to(copied, outlook.orders)


def _from_today(
    ledger: Ledger, day: WorkingDay, outlook: Outlook
) -> tuple[list[Order], _Candidates]:
    """The orders seen so far, coming again at any time when their windows could still be met."""
    entries = list(islice(reversed(ledger.orders.values()), MOST_ORDERS_A_DAY))[::-1]
    templates = [entry.order for entry in entries]
    deadlines = np.array([order_rules.deadline(order) for order in templates])
    notices = deadlines - [
        max(entry.known_seconds + outlook.interval, day.start) for entry in entries
    ]
    rows, zeros = np.arange(len(templates)), np.zeros(len(templates))
    keys = np.array([key_of(order.id, day.date) for order in templates], np.uint64)
    hours = day.last_order - day.start
    a_whole_day = outlook.orders * hours / (day.last_order - max(ledger.now, day.start))
    candidates = _Candidates(rows, rows, keys, zeros, zeros, zeros + a_whole_day / len(templates))
    candidates = _with_copies(candidates, len(templates))
    arrival = day.start + hours * _share(_hash(candidates.key, 0))
    in_time = arrival + notices[notices > 0].min(initial=inf) <= deadlines[candidates.template]
    candidates = candidates._replace(arrival=arrival).only((arrival > ledger.now) & in_time)
    return templates, _scaled_to(candidates, outlook.orders)


def _scaled_to(candidates: _Candidates, orders: float) -> _Candidates:
    return candidates._replace(chance=candidates.chance * orders / (candidates.chance.sum() or 1))


def _with_copies(candidates: _Candidates, template_count: int) -> _Candidates:
    """A thin history would make every future the same, so its orders also come at other places."""
    copies = min(ceil(candidates.chance.max(initial=0) / MOST_CHANCE), MOST_COPIES)
    copy, rows = np.divmod(np.arange(copies * len(candidates.key)), max(1, len(candidates.key)))
    copied = candidates.only(rows)
    keys = _hash(copied.key, copy)
    elsewhere = (keys % np.uint64(max(1, template_count))).astype(np.int64)
    return copied._replace(key=keys, place=np.where(copy == 0, copied.place, elsewhere))


def _nearest_in_time(candidates: _Candidates, reach: float, next_plan: float) -> _Candidates:
    """The first `reach` orders to come, or all that the next plan would know if those are more."""
    candidates = candidates.only(np.lexsort((candidates.key, candidates.arrival)))
    is_near = np.cumsum(candidates.chance) - candidates.chance < reach
    candidates = candidates.only(is_near | (candidates.arrival <= next_plan))
    expected = min(candidates.chance.sum(), MOST_EXPECTED)
    return _scaled_to(candidates.only(np.argsort(candidates.key)[:MOST_CANDIDATES]), expected)


def _expected_order(
    ledger: Ledger,
    templates: Sequence[Order],
    template: int,
    place: int,
    key: int,
    arrival: float,
    delay: float,
) -> Order:
    order = Order()
    order.CopyFrom(templates[template])
    # No real order has a control character in its id.
    order.id = f"\n{key:x}"
    order.location.CopyFrom(templates[place].location)
    for window in (*order.time_windows, *order.origin.time_windows):
        for _, side in window.ListFields():
            set_seconds(side, seconds_of(side) + delay)
    interval = fleet_settings.interval_seconds(ledger.fleet)
    known = ledger.now + interval * max(1, ceil((arrival - ledger.now) / interval - 1e-6))
    set_seconds(order.ready, max(known, order_rules.ready_time(order) + delay))
    return order


def _hash(one: ArrayLike, other: ArrayLike) -> NDArray[np.uint64]:
    """Mixes two numbers, or arrays of them, with the finaliser of SplitMix64."""
    bits = np.array(one, np.uint64, ndmin=1) * np.uint64(0x9E3779B97F4A7C15) + np.array(
        other, np.uint64
    )
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray(bits, np.uint64)


def _share(bits: NDArray[np.uint64]) -> NDArray[np.float64]:
    return bits.astype(np.float64) / 2.0**64
