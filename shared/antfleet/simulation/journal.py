"""What happened in a day, pieced together from the assignments as a consumer would."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from antfleet.formats.output.schedule import Schedule, route_of
from antfleet.model import fleet_settings, limits, sites
from antfleet.simulation.day import Day
from antfleet.travel.geometry import point_of
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import (
    REASON_AFTER_CUTOFF,
    REASON_EXCEEDS_SHIFT,
    REASON_NO_ROOM,
    STATUS_DISPATCHED,
    STOP_KIND_ORDER,
    Assignment,
    Plan,
    Stop,
    Unassigned,
)


@dataclass
class Journal:
    stops: dict[str, list[Stop]] = field(default_factory=dict)  # as driven, by vehicle
    shift_ends: dict[str, float] = field(default_factory=dict)
    ordered: list[str] = field(default_factory=list)  # the orders that came and stood
    windows: int = 0
    never_sent: set[str] = field(default_factory=set)  # those that came after the last plan
    moved_stops: int = 0
    seconds: float = 0.0  # spent waiting for plans
    _reasons: dict[str, Unassigned] = field(default_factory=dict)
    _announced: dict[str, str] = field(default_factory=dict)

    @property
    def served(self) -> list[Stop]:
        return [s for stops in self.stops.values() for s in stops if s.kind == STOP_KIND_ORDER]

    @property
    def unserved(self) -> list[str]:
        served = {stop.order_id for stop in self.served}
        return [order_id for order_id in self.ordered if order_id not in served]

    def schedule(self, day: Day) -> Schedule:
        """In an instance's own units if the day is one."""
        origin, unit = (day.start, day.seconds_per_unit) if day.seconds_per_unit else (0.0, 1.0)
        routes = []
        for vehicle in (each for each in day.fleet.vehicles if self.stops[each.id]):
            stops, shift_end = self.stops[vehicle.id], self.shift_ends[vehicle.id]
            route = route_of(vehicle.id, stops, shift_end, origin, unit)
            start = point_of(sites.start_of(day.fleet, vehicle))
            routes.append(route._replace(depot=start).with_origin_nodes(day.origin_nodes))
        return Schedule(
            name=day.fleet.id,
            depot=point_of(sites.centre_of(day.fleet)),
            routes=routes,
            unserved=self.unserved,
            seconds=self.seconds,
            zone=None if day.seconds_per_unit else fleet_settings.time_zone(day.fleet),
            is_geographic=fleet_settings.is_geographic(day.fleet),
            reasons={each.order_id: each.detail for each in self.left_out(day)},
        )

    def note_unassigned(self, unassigned: Iterable[Unassigned]) -> None:
        """Keeps each order's first reason, since by evening all are simply too late."""
        self._reasons = {
            each.order_id: self._reasons.get(each.order_id, each) for each in unassigned
        }

    def left_out(self, day: Day) -> list[Unassigned]:
        """Every unserved order, with its reason."""
        orders = {e.order.id: e.order for _, e in day.events if e.HasField("order")}
        return [
            self._reasons.get(order_id) or self._in_no_plan(orders[order_id])
            for order_id in self.unserved
        ]

    def _in_no_plan(self, order: Order) -> Unassigned:
        if order.id in self.never_sent:
            reason = REASON_AFTER_CUTOFF
            detail = "It came after the day's last plan, and goes to the next day."
        elif order.id in self._announced:
            reason, detail = REASON_EXCEEDS_SHIFT, "It was planned, but the day ended first."
        else:
            reason = REASON_NO_ROOM
            detail = (
                f"The fleet already had {limits.MAX_OPEN_ORDERS:,} open orders, "
                "which is the limit. Split the orders among several fleets."
            )
        return Unassigned(
            order_id=order.id,
            location=order.location,
            reason=reason,
            detail=detail,
            metadata=order.metadata,
        )

    def as_plan(self, day: Day) -> Plan:
        """The whole day in the form of one plan."""
        vehicles = {vehicle.id: vehicle for vehicle in day.fleet.vehicles}
        return Plan(
            fleet_id=day.fleet.id,
            assignments=[
                Assignment(
                    vehicle_id=vehicle_id,
                    stops=stops,
                    metadata=vehicles[vehicle_id].metadata,
                    distance_meters=sum(s.distance_meters for s in stops),
                )
                for vehicle_id, stops in self.stops.items()
            ],
            unassigned=self.left_out(day),
        )

    def count_moves(self, assignments: Iterable[Assignment]) -> None:
        for assignment in assignments:
            for stop in assignment.stops:
                if stop.kind == STOP_KIND_ORDER:
                    before = self._announced.get(stop.order_id, assignment.vehicle_id)
                    self.moved_stops += before != assignment.vehicle_id
                    self._announced[stop.order_id] = assignment.vehicle_id


def dispatched_stops(assignment: Assignment) -> list[Stop]:
    return [stop for stop in assignment.stops if stop.status == STATUS_DISPATCHED]
