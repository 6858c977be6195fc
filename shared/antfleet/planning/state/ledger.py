"""A fleet's state while a window is applied to it."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from antfleet.model import fleet_settings, order_rules, sites
from antfleet.model.order_rules import ParsedOrder
from antfleet.model.times import seconds_of, timestamp
from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.fleet_pb2 import (
    GOODS_BULK,
    PRESET_PAPER,
    PROGRESS_ASSUMED,
    VEHICLE_STATUS_BROKEN_DOWN,
    VEHICLE_STATUS_OFF_DUTY,
    Fleet,
    Vehicle,
)
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order, Origin
from antfleet.v1.plan_pb2 import (
    STATUS_CANCELLED,
    STATUS_DISPATCHED,
    STATUS_DONE,
    STATUS_FAILED,
    STATUS_PLANNED,
    STOP_KIND_BREAK,
    STOP_KIND_DEPOT,
    STOP_KIND_ORIGIN,
    Stop,
)
from antfleet.v1.state_pb2 import FleetState, OrderState, VehicleState

FINISHED = frozenset((STATUS_DONE, STATUS_FAILED, STATUS_CANCELLED))


class RefusedError(Exception):
    """A valid event that makes no sense in the fleet's state. It has changed nothing."""

    def __init__(self, code: str, field: str, reason: str) -> None:
        super().__init__(reason)
        self.code, self.field, self.reason = code, field, reason


class Ledger:
    """Works on a copy of the state, whose `plan` stays the last one until the new is written.

    Use its cached properties only once the window's events have been applied.
    """

    def __init__(
        self,
        state: FleetState,
        as_of: float,
        parsed_before: Mapping[bytes, ParsedOrder] | None = None,
    ) -> None:
        self.state = FleetState()
        self.state.CopyFrom(state)
        self.last_plan_time = seconds_of(state.plan.as_of) if has_plan(state) else None
        self.now = max(as_of, self.last_plan_time or as_of)
        self.orders = {entry.order.id: entry for entry in self.state.orders}
        self.open_count = sum(1 for _ in self.open_orders())
        self.vehicles = {vehicle.id: vehicle for vehicle in self.state.vehicles}
        # What each vehicle was told to do after its committed stops.
        self.announced = {
            assignment.vehicle_id: [s for s in assignment.stops if s.status == STATUS_PLANNED]
            for assignment in state.plan.assignments
        }
        # The vehicle of each order that the last plan said would be served.
        self.promised = {
            order_id: entry.vehicle_id
            for order_id, entry in self.orders.items()
            if entry.status in (STATUS_PLANNED, STATUS_DISPATCHED)
        }
        # What this window has sent again with other terms.
        self.amended_orders: set[str] = set()
        self.amended_vehicles: set[str] = set()
        self.rejections: list[Rejection] = []
        self.is_quiet = True  # whether the window has only shown the plan being followed
        # The id of a new order, if that is all that has changed since a plan of the same day.
        self.sole_newcomer = ""
        self._parsed: dict[int, tuple[ParsedOrder, bytes, OrderState]] = {}
        self._parsed_before = parsed_before or {}
        # Release 0.1.0 sent no updates. What it had finished is no news.
        self.predates_updates = bool(state.orders) and not state.orders[0].last_update.status
        for entry in self.state.orders if self.predates_updates else ():
            if entry.status in FINISHED:
                entry.last_update.status = entry.status

    @property
    def fleet(self) -> Fleet:
        return self.state.fleet

    @cached_property
    def on_duty(self) -> dict[str, VehicleState]:
        """The vehicles that take new work."""
        return {name: each for name, each in self.vehicles.items() if takes_new_work(each)}

    @cached_property
    def depot_ids(self) -> set[str]:
        return set(sites.depots_of(self.fleet))

    @cached_property
    def is_paper(self) -> bool:
        return self.fleet.search.preset == PRESET_PAPER

    @cached_property
    def working_hours(self) -> list[Vehicle]:
        """One vehicle for each distinct shift and overtime among those on duty."""
        terms = (each.terms for each in self.on_duty.values())
        hours = (Vehicle(shift=each.shift, max_overtime=each.max_overtime) for each in terms)
        return list({each.SerializeToString(): each for each in hours}.values())

    @property
    def next_plan_time(self) -> float:
        return self.now + fleet_settings.interval_seconds(self.fleet)

    @property
    def is_bulk(self) -> bool:
        return self.fleet.goods == GOODS_BULK

    @property
    def assumes_progress(self) -> bool:
        return self.fleet.progress == PROGRESS_ASSUMED

    def is_parcel(self, order: Order) -> bool:
        return order.HasField("origin") if self.is_bulk else order_rules.is_delivery(order)

    def is_from_depot(self, entry: OrderState) -> bool:
        """Whether it is a parcel that is loaded there, and so cannot join a trip that has left."""
        order = self.parsed(entry)
        return order.is_delivery and not (order.has_origin or self.is_bulk)

    def open_orders(self) -> Iterator[OrderState]:
        return (entry for entry in self.orders.values() if entry.status not in FINISHED)

    def parsed(self, entry: OrderState) -> ParsedOrder:
        """Call it only once the window's events have been applied, as it keeps its answers."""
        # Even reading an order's id is slow. The entry is kept, so that no other gets its address.
        if not (found := self._parsed.get(id(entry))):
            encoded = entry.order.SerializeToString()
            order = self._parsed_before.get(encoded) or order_rules.parse(entry.order)
            found = self._parsed[id(entry)] = order, encoded, entry
        return found[0]

    def parsed_so_far(self) -> dict[bytes, ParsedOrder]:
        """Keyed by the encoded order, so that none is taken for an order that has changed."""
        return {encoded: order for order, encoded, _ in self._parsed.values()}

    def forget_parsed(self, entries: Iterable[OrderState]) -> None:
        for entry in entries:
            self._parsed.pop(id(entry), None)

    def order(self, order_id: str) -> OrderState:
        if order_id not in self.orders:
            raise RefusedError("unknown_order", "order_id", "the fleet has no such order")
        return self.orders[order_id]

    def vehicle(self, vehicle_id: str) -> VehicleState:
        if vehicle_id not in self.vehicles:
            raise RefusedError("unknown_vehicle", "vehicle_id", "the fleet has no such vehicle")
        return self.vehicles[vehicle_id]

    def origin(self, vehicle: VehicleState) -> Location:
        """Where the vehicle is before its committed stops."""
        if vehicle.HasField("origin"):
            return vehicle.origin
        site_of = sites.depot_of if vehicle.has_reached_depot else sites.start_of
        return site_of(self.fleet, vehicle.terms)

    def last_place(self, vehicle: VehicleState) -> Location:
        """Where it is after them."""
        return vehicle.committed[-1].location if vehicle.committed else self.origin(vehicle)

    def depot(self, vehicle: VehicleState) -> Location:
        return sites.depot_of(self.fleet, vehicle.terms)

    def visit(self, stop: Stop) -> Order | Origin:
        """What has the place, the service time and the time windows of an order's stop."""
        order = self.orders[stop.order_id].order
        return order.origin if is_origin(stop) else order

    def reject(self, error: RefusedError, order_id: str = "", vehicle_id: str = "") -> None:
        self.rejections.append(
            Rejection(
                code=error.code,
                field=error.field,
                reason=error.reason,
                order_id=order_id,
                vehicle_id=vehicle_id,
                time=timestamp(self.now),
            )
        )


def has_plan(state: FleetState) -> bool:
    """An erased fleet keeps only its plan's version, from which a new one of its id counts on."""
    return bool(state.plan.version) and state.HasField("fleet")


def is_depot(stop: Stop) -> bool:
    return stop.kind == STOP_KIND_DEPOT


def is_origin(stop: Stop) -> bool:
    return stop.kind == STOP_KIND_ORIGIN


def is_break(stop: Stop) -> bool:
    return stop.kind == STOP_KIND_BREAK


def is_uncollected(entry: OrderState) -> bool:
    return entry.order.HasField("origin") and not entry.collected


def depot_needed(entry: OrderState, order: ParsedOrder) -> str | None:
    """Returns the id of the depot that has the order's goods, or None if any has."""
    return entry.left_at_depot_id if entry.HasField("left_at_depot_id") else order.depot_id or None


def is_broken_down(vehicle: VehicleState) -> bool:
    return vehicle.terms.status == VEHICLE_STATUS_BROKEN_DOWN


def takes_new_work(vehicle: VehicleState) -> bool:
    is_off_duty = vehicle.removed or vehicle.terms.status == VEHICLE_STATUS_OFF_DUTY
    return not (is_off_duty or is_broken_down(vehicle))


def legal_end(vehicle: VehicleState) -> float:
    """When the legal overtime of its present shift runs out."""
    return seconds_of(vehicle.shift_end) + seconds_of(vehicle.terms.max_overtime)


def is_under_way(vehicle: VehicleState) -> bool:
    """Whether its committed stops end in the middle of a trip."""
    return len(vehicle.trips) > sum(map(is_depot, vehicle.committed))
