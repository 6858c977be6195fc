"""One plan's orders, for looking up, listing and searching."""

from bisect import bisect_right
from collections.abc import Container, Iterator
from functools import cached_property

from antfleet.planning.status import Statuses
from antfleet.v1.plan_pb2 import OrderStatus
from antfleet.v1.state_pb2 import FleetState


class OrderIndex:
    def __init__(self, state: FleetState) -> None:
        self._entries = {entry.order.id: entry for entry in state.orders}
        self._statuses = Statuses(state)

    def with_order(self, order_id: str) -> OrderStatus | None:
        """Returns its status, together with the order as it was sent."""
        if not (entry := self._entries.get(order_id)):
            return None
        status = self._statuses.of(entry)
        status.order.CopyFrom(entry.order)
        return status

    def after(self, order_id: str, statuses: Container[int]) -> Iterator[OrderStatus]:
        """Yields those with a later id, in the sequence of their ids."""
        for each in self._ids[bisect_right(self._ids, order_id) :]:
            if (entry := self._entries[each]).status in statuses:
                yield self._statuses.of(entry)

    def matching(self, text: str) -> Iterator[OrderStatus]:
        """Yields the order of that id first, and then any whose id or metadata holds the text."""
        exact, wanted = [text] * (text in self._entries), text.casefold()
        for each in (*exact, *(other for other in self._ids if other != text)):
            entry = self._entries[each]
            if any(wanted in part.casefold() for part in (each, *entry.order.metadata.values())):
                yield self._statuses.of(entry)

    @cached_property
    def _ids(self) -> list[str]:
        return sorted(self._entries)
