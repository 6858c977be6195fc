"""The new plan, written from the legs that the policy chose."""

from collections.abc import Mapping, Sequence
from itertools import chain

from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.geofence import note_lost_stops
from antfleet.planning.events.positions import is_silent
from antfleet.planning.problem.reasons import Explanation
from antfleet.planning.state import cargo
from antfleet.planning.state.commitment import dispatch_due
from antfleet.planning.state.ledger import FINISHED, Ledger
from antfleet.v1.plan_pb2 import (
    REASON_UNSPECIFIED,
    STATUS_PLANNED,
    STATUS_UNASSIGNED,
    STOP_KIND_ORDER,
    Assignment,
    Plan,
    Reason,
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
        self._has_metadata = any(ledger.parsed(e).has_metadata for e in ledger.open_orders())
        threshold = fleet_settings.drift_threshold_seconds(ledger.fleet) * (1 - _ROUNDING_SHARE)
        self._least_update_drift = max(_SAME_SECONDS, threshold)
        # A plan that is taken as driven does not drift, and its times must stay exact.
        self._least_drift = _SAME_SECONDS if ledger.assumes_progress else self._least_update_drift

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
            metadata=vehicle.terms.metadata,
        )
        if vehicle.removed and not assignment.stops:
            # Kafka keeps a vehicle's last assignment for good.
            assignment.ClearField("metadata")
        for stop in assignment.stops if self._has_metadata else ():
            if stop.order_id:
                stop.metadata.update(self.ledger.orders[stop.order_id].order.metadata)
        assignment.distance_meters = sum(stop.distance_meters for stop in assignment.stops)
        home = seconds_of(assignment.stops[-1].finish) if assignment.stops else 0.0
        overtime = home - seconds_of(vehicle.shift_end)
        set_seconds(assignment.overtime, overtime if overtime > _SAME_SECONDS else 0.0)
        assignment.route_version = plan.version
        if told := self._told.get(vehicle.id):
            note_lost_stops(self.ledger, vehicle, told.stops, assignment.stops)
        if told and _is_same_route(told, assignment):
            assignment.route_version = told.route_version or told.version
            if self._says_the_same(told, assignment):
                assignment.CopyFrom(told)
        is_news = assignment.version == plan.version or self.ledger.predates_updates
        for stop in assignment.stops if is_news else ():
            if stop.kind == STOP_KIND_ORDER:
                entry = self.ledger.orders[stop.order_id]
                self._note(entry, late=stop.late, arrival=seconds_of(stop.arrive))
        plan.distance_meters += assignment.distance_meters
        if seconds_of(assignment.overtime) > seconds_of(plan.max_overtime):
            plan.max_overtime.CopyFrom(assignment.overtime)

    def _says_the_same(self, told: Assignment, new: Assignment) -> bool:
        """Whether two assignments of one route differ by no more than a small drift."""
        if (told.silent, told.metadata) != (new.silent, new.metadata):
            return False
        pairs = [pair for pair in zip(told.stops, new.stops, strict=True) if pair[0] != pair[1]]
        if any((one.late, one.metadata) != (other.late, other.metadata) for one, other in pairs):
            return False
        drifts = (
            seconds_of(getattr(one, time)) - seconds_of(getattr(other, time))
            for one, other in pairs
            for time in ("leave", "arrive", "finish")
        )
        overtime = seconds_of(told.overtime) - seconds_of(new.overtime)
        return all(abs(drift) < self._least_drift for drift in chain([overtime], drifts))

    def leave_unassigned(self, explanations: Mapping[str, Explanation]) -> None:
        for order_id, entry in self.ledger.orders.items() if explanations else ():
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
                    metadata=entry.order.metadata,
                )
                self._note(entry, explanation.reason)

    def note_finished(self) -> None:
        for entry in self.ledger.orders.values():
            if entry.status in FINISHED and entry.last_update.status != entry.status:
                self._note(entry)

    def _note(
        self,
        entry: OrderState,
        reason: Reason.ValueType = REASON_UNSPECIFIED,
        *,
        late: bool = False,
        arrival: float = 0.0,
    ) -> None:
        """Marks the order as due for an update, if it has changed enough since its last."""
        last, status, vehicle_id = entry.last_update, entry.status, entry.vehicle_id
        is_same = (last.status, last.vehicle_id, last.reason, last.late) == (
            status,
            vehicle_id,
            reason,
            late,
        )
        if not is_same or abs(arrival - last.arrive_seconds) >= self._least_update_drift:
            last.version, last.status, last.vehicle_id = self.plan.version, status, vehicle_id
            last.reason, last.late, last.arrive_seconds = reason, late, arrival

    def _announce(self, entry: OrderState, vehicle_id: str) -> None:
        if entry.status == STATUS_PLANNED and entry.vehicle_id == vehicle_id:
            return
        self.moved_stops += entry.vehicle_id not in ("", vehicle_id)
        entry.status, entry.vehicle_id = STATUS_PLANNED, vehicle_id
        entry.ClearField("broken_promise")
        if entry.received_seconds:
            self.first_assigned.append(entry.received_seconds)
            entry.received_seconds = 0.0


def _is_same_route(told: Assignment, new: Assignment) -> bool:
    return len(told.stops) == len(new.stops) and all(
        one == other or _visit(one) == _visit(other)
        for one, other in zip(told.stops, new.stops, strict=True)
    )


def _visit(stop: Stop) -> tuple[object, ...]:
    return stop.order_id, stop.kind, stop.status, stop.location
