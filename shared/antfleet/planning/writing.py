"""The new plan, written from the legs that the policy chose."""

from collections.abc import Mapping, Sequence

from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.positions import is_silent
from antfleet.planning.problem.reasons import Explanation
from antfleet.planning.state import cargo
from antfleet.planning.state.commitment import dispatch_due
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.plan_pb2 import (
    STATUS_PLANNED,
    STATUS_UNASSIGNED,
    STOP_KIND_ORDER,
    Assignment,
    Plan,
    Stop,
)
from antfleet.v1.state_pb2 import OrderState, VehicleState

# Times that differ by less than this are the same time, rounded another way.
_SAME_SECONDS = 2e-5
_ROUNDING_SHARE = 0.001


class PlanWriter:
    def __init__(self, ledger: Ledger, fleet_id: str, *, degraded: bool) -> None:
        self.ledger = ledger
        self.plan = Plan(
            fleet_id=fleet_id, version=ledger.state.plan.version + 1, degraded=degraded
        )
        set_seconds(self.plan.as_of, ledger.now)
        set_seconds(self.plan.max_overtime, 0)
        self.moved_stops = 0
        self.first_assigned: list[float] = []
        self._told = {a.vehicle_id: a for a in ledger.state.plan.assignments}
        # A plan that is taken as driven does not drift, and its times must stay exact.
        drift = (
            0 if ledger.assumes_progress else fleet_settings.drift_threshold_seconds(ledger.fleet)
        )
        self._least_drift = max(_SAME_SECONDS, drift * (1 - _ROUNDING_SHARE))

    def assign(self, vehicle: VehicleState, stops: Sequence[Stop]) -> None:
        """Add the vehicle's assignment, and dispatch the legs that leave before the next plan."""
        for stop in stops:
            if stop.kind == STOP_KIND_ORDER:
                self._announce(self.ledger.orders[stop.order_id], vehicle.id)
        dispatched = dispatch_due(self.ledger, vehicle, stops, self.ledger.next_plan_time)
        plan = self.plan
        assignment = plan.assignments.add(
            fleet_id=plan.fleet_id,
            vehicle_id=vehicle.id,
            version=plan.version,
            as_of=plan.as_of,
            stops=[*vehicle.committed, *stops[dispatched:]],
            silent=is_silent(self.ledger, vehicle),
        )
        assignment.distance_meters = sum(stop.distance_meters for stop in assignment.stops)
        home = seconds_of(assignment.stops[-1].finish) if assignment.stops else 0.0
        overtime = home - seconds_of(vehicle.shift_end)
        set_seconds(assignment.overtime, overtime if overtime > _SAME_SECONDS else 0.0)
        assignment.route_version = plan.version
        if (told := self._told.get(vehicle.id)) and _route(told) == _route(assignment):
            assignment.route_version = told.route_version or told.version
            if _flags(told) == _flags(assignment) and _drift(told, assignment) < self._least_drift:
                assignment.CopyFrom(told)
        plan.distance_meters += assignment.distance_meters
        if seconds_of(assignment.overtime) > seconds_of(plan.max_overtime):
            plan.max_overtime.CopyFrom(assignment.overtime)

    def leave_unassigned(self, explanations: Mapping[str, Explanation]) -> None:
        for order_id, entry in self.ledger.orders.items():
            if explanation := explanations.get(order_id):
                entry.status = STATUS_UNASSIGNED
                vehicle = self.ledger.vehicles.get(entry.vehicle_id)
                if not (vehicle and cargo.carries(vehicle, order_id)):
                    entry.vehicle_id = ""
                self.plan.unassigned.add(
                    order_id=order_id,
                    reason=explanation.reason,
                    detail=f"{entry.broken_promise.detail} {explanation.detail}".lstrip(),
                    location=entry.order.location,
                    broken_by=entry.broken_promise.by or None,
                )

    def _announce(self, entry: OrderState, vehicle_id: str) -> None:
        self.moved_stops += entry.vehicle_id not in ("", vehicle_id)
        entry.status, entry.vehicle_id = STATUS_PLANNED, vehicle_id
        entry.ClearField("broken_promise")
        if entry.received_seconds:
            self.first_assigned.append(entry.received_seconds)
            entry.received_seconds = 0.0


def _route(assignment: Assignment) -> list[object]:
    return [(stop.kind, stop.order_id, stop.status, stop.location) for stop in assignment.stops]


def _flags(assignment: Assignment) -> list[bool]:
    return [assignment.silent, *(stop.late for stop in assignment.stops)]


def _drift(told: Assignment, new: Assignment) -> float:
    """How far any time has moved between two assignments of one route."""
    pairs = (
        pair
        for one, other in zip(told.stops, new.stops, strict=True)
        if one != other
        for pair in (
            (one.leave, other.leave),
            (one.arrive, other.arrive),
            (one.finish, other.finish),
        )
    )
    overtime = abs(seconds_of(told.overtime) - seconds_of(new.overtime))
    return max([overtime, *(abs(seconds_of(a) - seconds_of(b)) for a, b in pairs)])
