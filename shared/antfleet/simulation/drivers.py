"""Drivers, who know only their assignments."""

from typing import Protocol

from antfleet.model import fleet_settings, order_rules, sites
from antfleet.model.times import seconds_of, set_seconds, timestamp
from antfleet.planning.state.ledger import is_break, is_depot, is_origin
from antfleet.simulation.journal import dispatched_stops
from antfleet.travel.geometry import part_way
from antfleet.v1.event_pb2 import REPORT_KIND_COLLECTED, REPORT_KIND_DONE, Event, Position, Report
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_DONE, Assignment, Stop


class Driver(Protocol):
    driven: list[Stop]
    ahead: list[Stop]

    def hear(self, assignment: Assignment) -> None: ...

    def drive_until(self, time: float) -> list[Event]:
        """Returns what the driver sends meanwhile."""


class ExactDriver:
    """Drives as planned and says nothing: progress is assumed."""

    def __init__(self) -> None:
        self.driven: list[Stop] = []
        self.ahead: list[Stop] = []

    def hear(self, assignment: Assignment) -> None:
        self.ahead = dispatched_stops(assignment)

    def drive_until(self, time: float) -> list[Event]:
        while self.ahead and seconds_of(self.ahead[0].finish) <= time:
            self.driven.append(stop := Stop())
            stop.CopyFrom(self.ahead.pop(0))
            stop.status = STATUS_DONE
        return []


class ReportingDriver:
    """Takes longer on the road than planned, reports each stop, and carries a tracker."""

    def __init__(
        self, fleet: Fleet, vehicle: Vehicle, slowness: float, orders: dict[str, Order]
    ) -> None:
        self.fleet, self.vehicle_id, self.orders = fleet, vehicle.id, orders
        self._speed = fleet_settings.meters_per_second(fleet) * (vehicle.speed_factor or 1)
        self._slowness = slowness
        self.driven: list[Stop] = []
        self.ahead: list[Stop] = []
        self._place: Location = sites.start_of(fleet, vehicle)
        self._free = 0.0
        self._leg: Stop | None = None  # the one being driven, with its true times

    def hear(self, assignment: Assignment) -> None:
        self.ahead, now = dispatched_stops(assignment), seconds_of(assignment.as_of)
        if self._leg and not (self.ahead and _is_same_stop(self.ahead[0], self._leg)):
            self._place, self._free, self._leg = self._position(now), now, None

    def drive_until(self, time: float) -> list[Event]:
        events = []
        while self.ahead:
            leg = self._leg = self._leg or self._set_off(self.ahead[0])
            if seconds_of(leg.finish) > time:
                break
            report = Report(
                vehicle_id=self.vehicle_id,
                kind=REPORT_KIND_COLLECTED if is_origin(leg) else REPORT_KIND_DONE,
                order_id=leg.order_id,
                time=leg.finish,
            )
            events += [] if is_break(leg) else [Event(report=report)]
            reload = seconds_of(self.fleet.reload) if is_depot(leg) else 0.0
            self._place, self._free, self._leg = leg.location, seconds_of(leg.finish) + reload, None
            self.driven.append(leg)
            del self.ahead[0]
        fix = Position(
            vehicle_id=self.vehicle_id, location=self._position(time), time=timestamp(time)
        )
        return [*events, Event(position=fix)]

    def _set_off(self, stop: Stop) -> Stop:
        leg = Stop()
        leg.CopyFrom(stop)
        order = self.orders.get(stop.order_id, Order())
        visit = order.origin if is_origin(stop) else order
        leave = max(self._free, seconds_of(stop.leave))
        arrival = leave + self._slowness * stop.distance_meters / self._speed
        start, stay = order_rules.service_start(visit, arrival), seconds_of(visit.service)
        if is_break(stop):
            start = max(arrival, seconds_of(stop.arrive))
            stay = seconds_of(stop.finish) - seconds_of(stop.arrive)
        elif stop.distance_meters and not is_origin(stop):
            stay += seconds_of(order.setup)
        set_seconds(leg.leave, leave)
        set_seconds(leg.arrive, start)
        set_seconds(leg.finish, start + stay)
        leg.status, leg.late = STATUS_DONE, order_rules.is_late(visit, start)
        return leg

    def _position(self, time: float) -> Location:
        if self._leg is None or time <= (leave := seconds_of(self._leg.leave)):
            return self._place
        arrive = seconds_of(self._leg.arrive)
        share = (time - leave) / (arrive - leave) if time < arrive else 1.0
        return part_way(self._place, self._leg.location, share)


def _is_same_stop(one: Stop, other: Stop) -> bool:
    return (one.kind, one.order_id, one.location) == (other.kind, other.order_id, other.location)
