"""A fleet's memory of what its days look like: a bounded sample of each recent day's orders.

A day keeps the orders with the lowest hashes of their ids. That is a uniform sample, its bound
tells how many orders the day had, and an order that is sent twice counts once.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from hashlib import blake2b

from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.order_pb2 import Order
from antfleet.v1.state_pb2 import PastDay

DAYS_REMEMBERED = 7
MOST_ORDERS_A_DAY = 400
# With today's, the days then fit in one Kafka record.
MOST_BYTES_A_DAY = 100_000

# Today's orders wait until there are this many, so that the history is seldom stored.
MOST_RECENT_ORDERS = 100

KEY_COUNT = 2**32


def key_of(order_id: str, day: date) -> int:
    return int.from_bytes(blake2b(f"{day}/{order_id}".encode(), digest_size=4).digest())


def local_date(ledger: Ledger, time: float) -> date:
    return datetime.fromtimestamp(time, fleet_settings.time_zone(ledger.fleet)).date()


def remember(ledger: Ledger, order: Order, created: float) -> None:
    """Offers the order to the sample. It is in the history once `merge_recent` has taken it."""
    day = local_date(ledger, created)
    shares = (d.sampled_share for d in ledger.state.history.days if d.date == day.toordinal())
    if key_of(order.id, day) < next(shares, 1.0) * KEY_COUNT:
        ledger.state.recent_orders.append(order)
        ledger.state.recent_orders[-1].ClearField("metadata")
        set_seconds(ledger.state.recent_orders[-1].created, created)


def merge_recent(ledger: Ledger) -> None:
    """Moves the recent orders into the history, once they are many or one is of an earlier day."""
    recent, history = ledger.state.recent_orders, ledger.state.history
    if not recent:
        return
    today = local_date(ledger, ledger.now)
    oldest = local_date(ledger, min(order.created.seconds for order in recent))
    if len(recent) < MOST_RECENT_ORDERS and oldest == today:
        return
    by_date: defaultdict[date, list[Order]] = defaultdict(list)
    for order in recent:
        by_date[local_date(ledger, seconds_of(order.created))].append(order)
    days = {date.fromordinal(day.date): day for day in history.days}
    dates = sorted(days.keys() | by_date.keys())
    kept = dates[-(DAYS_REMEMBERED + (today in dates)) :]
    merged = [_with_orders(days.get(day), day, by_date[day]) for day in kept]
    del history.days[:], recent[:]
    history.days.extend(merged)
    history.revision += 1


def earlier_days(ledger: Ledger) -> list[PastDay]:
    days = ledger.state.history.days
    today = local_date(ledger, ledger.now).toordinal() if days else 0
    return [day for day in days if day.date < today][-DAYS_REMEMBERED:]


def _with_orders(old: PastDay | None, day: date, orders: Iterable[Order]) -> PastDay:
    old = old or PastDay(sampled_share=1.0)
    sample = dict(zip(old.keys, zip(old.created_seconds, old.orders, strict=True), strict=True))
    sample |= {key_of(order.id, day): (seconds_of(order.created), order) for order in orders}
    new, size = PastDay(date=day.toordinal(), sampled_share=old.sampled_share), 0
    for key in sorted(sample):
        created, order = sample[key]
        size += order.ByteSize()
        if len(new.keys) == MOST_ORDERS_A_DAY or size > MOST_BYTES_A_DAY:
            new.sampled_share = key / KEY_COUNT
            break
        new.keys.append(key)
        new.created_seconds.append(created)
        new.orders.append(order)
        new.orders[-1].ClearField("id")
        new.orders[-1].ClearField("created")
    return new
