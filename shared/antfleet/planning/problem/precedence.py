"""Which order gives way when not all can be served."""

from antfleet.model import limits, order_rules
from antfleet.model.local_time import DAY_SECONDS
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.plan_pb2 import REASON_NO_ROOM
from antfleet.v1.state_pb2 import OrderState

# An order's claim to its place. A promise is shaken if the order or its vehicle has just changed.
HAD_ITS_CHANCE, NEWCOMER, SHAKEN_PROMISE, PROMISE = CLAIMS = range(4)

# An order ages twice a day, at the cut-off and when the day ends, for a week.
AGES = range(15)


def precedence(ledger: Ledger, day: WorkingDay, entry: OrderState, *, is_aboard: bool) -> int:
    """Returns the priority for the search, in which one order outranks any number of lower ones.

    A parcel that is aboard comes first, but only while it has a promise: one that has lost its
    place must not break a second. Then the order's own priority counts, then a promise, and last
    how many days the order has been left over. Where nothing has changed but for one new order,
    those that found no room in the last plan do not take the room that a quote gave it.
    """
    order = ledger.parsed(entry)
    comes_first = is_aboard and order.id in ledger.promised
    priority = order.priority + comes_first * (limits.MAX_PRIORITY + 1)
    return (priority * len(CLAIMS) + _claim(ledger, entry, order.id)) * len(AGES) + _age(day, entry)


def _claim(ledger: Ledger, entry: OrderState, order_id: str) -> int:
    if order_id not in ledger.promised:
        if ledger.sole_newcomer and entry.last_update.reason == REASON_NO_ROOM:
            return HAD_ITS_CHANCE
        return SHAKEN_PROMISE if entry.HasField("broken_promise") else NEWCOMER
    is_intact = (
        ledger.promised[order_id] in ledger.on_duty and order_id not in ledger.amended_orders
    )
    return PROMISE if is_intact else SHAKEN_PROMISE


def _age(day: WorkingDay, entry: OrderState) -> int:
    if entry.known_seconds > day.legal_end - DAY_SECONDS:
        return 0
    since = max(entry.known_seconds, order_rules.opening_time(entry.order))
    ends = (day.last_order, day.legal_end)
    return min(sum(max(0, int((end - since - 1) // DAY_SECONDS)) for end in ends), AGES[-1])
