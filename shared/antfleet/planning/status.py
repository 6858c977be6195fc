"""Where a fleet's orders stand."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

from antfleet.model.dimensions import limited_dimensions, unlimited_dimensions
from antfleet.v1.plan_pb2 import (
    STATUS_FAILED,
    STATUS_UNASSIGNED,
    STOP_KIND_ORDER,
    OrderStatus,
    OrderUpdate,
    Stop,
    Unassigned,
)
from antfleet.v1.state_pb2 import FleetState, OrderState


def order_status(state: FleetState, order_id: str) -> OrderStatus | None:
    """None for an order that the fleet never had, or has forgotten."""
    entry = next((entry for entry in state.orders if entry.order.id == order_id), None)
    return entry and Statuses(state).of(entry)


def order_updates(state: FleetState, after_version: int) -> Iterator[OrderUpdate]:
    """Yields an update for each order that a plan after that version has changed."""
    statuses, plan = Statuses(state), state.plan
    for entry in state.orders:
        if entry.last_update.version > after_version:
            # The two messages number their common fields alike.
            update = OrderUpdate.FromString(statuses.of(entry).SerializeToString())
            update.fleet_id, update.version = plan.fleet_id, plan.version
            update.as_of.CopyFrom(plan.as_of)
            yield update


class Statuses:
    """Answers for any number of one state's orders, without searching it anew for each."""

    def __init__(self, state: FleetState) -> None:
        self._state = state
        self._stops: dict[str, dict[str, Stop]] = {}

    def of(self, entry: OrderState) -> OrderStatus:
        order = entry.order
        answer = OrderStatus(
            order_id=order.id,
            status=entry.status,
            vehicle_id=entry.vehicle_id or None,
            metadata=order.metadata,
        )
        if unlimited := unlimited_dimensions(order, self._limited):
            answer.warning = (
                f"No vehicle limits {' or '.join(unlimited)}, so any amount of it fits."
            )
        if entry.status == STATUS_FAILED and entry.failure:
            answer.detail = entry.failure
        if entry.status == STATUS_UNASSIGNED:
            listed = self._unassigned[order.id]
            answer.reason, answer.detail = listed.reason, listed.detail
            if listed.broken_by:
                answer.broken_by = listed.broken_by
        elif stop := self._stops_of(entry.vehicle_id).get(order.id):
            answer.arrive.CopyFrom(stop.arrive)
            answer.late = stop.late
        return answer

    @cached_property
    def _limited(self) -> frozenset[str]:
        return frozenset(map(str.casefold, limited_dimensions(self._state.fleet.vehicles)))

    @cached_property
    def _unassigned(self) -> dict[str, Unassigned]:
        return {each.order_id: each for each in self._state.plan.unassigned}

    @cached_property
    def _days(self) -> dict[str, tuple[Iterable[Stop], Iterable[Stop]]]:
        driven = {vehicle.id: vehicle.driven for vehicle in self._state.vehicles}
        return {a.vehicle_id: (driven[a.vehicle_id], a.stops) for a in self._state.plan.assignments}

    def _stops_of(self, vehicle_id: str) -> dict[str, Stop]:
        if vehicle_id not in self._stops:
            stops = chain(*self._days.get(vehicle_id, ()))
            self._stops[vehicle_id] = {s.order_id: s for s in stops if s.kind == STOP_KIND_ORDER}
        return self._stops[vehicle_id]
