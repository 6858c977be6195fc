"""Judges each plan as a dispatcher would, with its own arithmetic and none of the planner's."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from antfleet.model import fleet_settings, order_rules
from antfleet.model.times import seconds_of
from antfleet.travel.geometry import straight_meters
from antfleet.v1 import plan_pb2
from antfleet.v1.fleet_pb2 import VEHICLE_STATUS_BROKEN_DOWN
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, BrokenBy, Stop
from antfleet.v1.state_pb2 import FleetState, VehicleState

# The reasons that say that no vehicle has the time or the room.
REFUSALS = (
    plan_pb2.REASON_NO_ROOM,
    plan_pb2.REASON_MISSES_TIME_WINDOW,
    plan_pb2.REASON_EXCEEDS_SHIFT,
)
ROUNDING_SECONDS = 1.0


@dataclass
class Findings:
    orders: int = 0
    visits: int = 0
    # By the cause that the plan gave.
    broken_promises: Counter[str] = field(default_factory=Counter)
    broken_by_choice: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    refused_beside_idle_van: set[str] = field(default_factory=set)
    missed_stops: set[str] = field(default_factory=set)
    false_stops: set[str] = field(default_factory=set)
    longest_wait: float = 0.0
    longest_stand: float = 0.0


def _ids(stops: Sequence[Stop]) -> set[str]:
    return {stop.order_id for stop in stops}


class _Van(NamedTuple):
    """A vehicle as one plan has it."""

    state: VehicleState
    stops: Sequence[Stop]

    @property
    def legal_end(self) -> float:
        return seconds_of(self.state.shift_end) + seconds_of(self.state.terms.max_overtime)

    @property
    def works(self) -> bool:
        return self.state.terms.status != VEHICLE_STATUS_BROKEN_DOWN


class PlanAudit:
    def __init__(self, state: FleetState, orders: Mapping[str, Order], findings: Findings) -> None:
        self._fleet, self._plan, self._orders = state.fleet, state.plan, orders
        self._findings, self._now = findings, seconds_of(state.plan.as_of)
        self._next_plan = self._now + fleet_settings.interval_seconds(state.fleet)
        self._vans = [
            _Van(vehicle, assignment.stops)
            for vehicle, assignment in zip(state.vehicles, state.plan.assignments, strict=True)
        ]
        self._aboard = {p for v in state.vehicles for trip in v.trips for p in trip.parcel_ids}

    def check_promises(self, before: FleetState, departed_for: set[str]) -> None:
        """A promise was broken by choice if its van could still have driven what it was told.

        It may give way only to a higher priority, or to another van's promise that the road broke.
        A driver who has reported leaving for an order goes there first, whatever the plan said.
        """
        told = {each.vehicle_id: each.stops for each in before.plan.assignments}
        promised = {stop.order_id for stops in told.values() for stop in stops}
        planned = {stop.order_id for van in self._vans for stop in van.stops}
        for order in self._plan.unassigned:
            if order.order_id not in promised:
                continue
            self._findings.broken_promises[BrokenBy.Name(order.broken_by)] += 1
            in_trouble = [
                told[van.state.id]
                for van in self._vans
                if not self._can_still_drive(
                    van, told[van.state.id], planned | {order.order_id}, departed_for
                )
            ]
            uprooted = {stop.order_id for stops in in_trouble for stop in stops}
            settled = {
                s.order_id
                for van in self._vans
                for s in van.stops
                if s.order_id in _ids(told[van.state.id])
            }
            priority = self._orders[order.order_id].priority
            is_outranked = any(
                self._orders[rival].priority + (rival in uprooted) > priority
                for rival in planned - settled - {""}
            )
            if order.order_id not in uprooted and not is_outranked:
                self._findings.broken_by_choice.add(order.order_id)

    def check_refusals(self) -> None:
        for order in self._plan.unassigned:
            if order.reason in REFUSALS:
                self._findings.refused.add(order.order_id)
                if self._idle_van_could_serve(order.order_id, margin=0.0):
                    self._findings.refused_beside_idle_van.add(order.order_id)

    def check_waits(self, due_since: Mapping[str, float]) -> None:
        """An order with no deadline waits until its trip leaves, and while its van is held."""
        margin = fleet_settings.safety_margin_seconds(self._fleet)
        for van in self._vans:
            for order_id, has_left in self._orders_of(van):
                if self._orders[order_id].time_windows:
                    continue
                if self._is_held(van) if has_left else self._idle_van_could_serve(order_id, margin):
                    wait = self._next_plan - due_since[order_id]
                    self._findings.longest_wait = max(self._findings.longest_wait, wait)

    def _orders_of(self, van: _Van) -> Iterator[tuple[str, bool]]:
        """Yields the planned orders, and whether the trip of each has been dispatched."""
        trips_left = len(van.state.trips)
        for stop in van.stops:
            if not stop.order_id:
                trips_left -= 1
            elif stop.status != STATUS_DISPATCHED:
                yield stop.order_id, trips_left > 0

    def _is_held(self, van: _Van) -> bool:
        """Whether it stands on the road, although its next stop is open."""
        stop = van.stops[0]
        if stop.status == STATUS_DISPATCHED or not stop.order_id:
            return False
        arrival = self._next_plan + self._drive(van.state.origin, stop.location)
        opens = order_rules.opening_time(self._orders[stop.order_id])
        return (
            opens < arrival - (self._next_plan - self._now) and van.state.free_seconds <= self._now
        )

    def _idle_van_could_serve(self, order_id: str, margin: float) -> bool:
        """By a trip of its own, which ends a margin before the van's next trip or its day does."""
        order, reload = self._orders[order_id], seconds_of(self._fleet.reload)
        drive = self._drive(self._fleet.depot, order.location)
        for van in self._vans:
            if van.state.trips or not van.works or order_id in self._aboard:
                continue
            leave = max(self._now, van.state.free_seconds, seconds_of(van.state.shift_start))
            start = order_rules.service_start(order, leave + drive)
            home = start + seconds_of(order.service) + drive + ROUNDING_SECONDS
            end = seconds_of(van.state.shift_end) if margin else van.legal_end
            back_by = seconds_of(van.stops[0].leave) - reload if van.stops else end
            is_in_time = start + ROUNDING_SECONDS <= order_rules.deadline(order)
            if leave < self._next_plan and is_in_time and home + margin <= back_by:
                return True
        return False

    def _can_still_drive(
        self, van: _Van, told: Sequence[Stop], still_open: set[str], departed_for: set[str]
    ) -> bool:
        """Whether the rest of the earlier assignment is in time, from where the van is free."""
        if not van.works:
            return False
        earlier = {stop.order_id for stop in told if stop.status == STATUS_DISPATCHED}
        earlier |= departed_for & _ids(told)
        fixed = [s for s in van.stops[: len(earlier)] if s.status == STATUS_DISPATCHED]
        fixed = [stop for stop in fixed if stop.order_id in earlier]
        has_moved = van.state.HasField("origin")
        place = van.state.origin if has_moved else self._fleet.depot
        time = max(self._now, van.state.free_seconds)
        reload = seconds_of(self._fleet.reload)
        for stop in fixed:
            place, time = stop.location, seconds_of(stop.finish) + reload * (not stop.order_id)
        home, behind = -inf, {stop.order_id for stop in fixed} - {""}
        for stop in told:
            if stop.order_id in behind or (stop.order_id and stop.order_id not in still_open):
                continue
            if not stop.order_id and place == self._fleet.depot:
                continue
            time, place = time + self._drive(place, stop.location), stop.location
            if not stop.order_id:
                home, time = time, time + reload
                continue
            order = self._orders[stop.order_id]
            time = order_rules.service_start(order, time)
            if time + ROUNDING_SECONDS > order_rules.deadline(order):
                return False
            time += seconds_of(order.service)
        return home + ROUNDING_SECONDS <= van.legal_end

    def _drive(self, origin: Location, destination: Location) -> float:
        meters = straight_meters(origin, destination) * fleet_settings.detour_factor(self._fleet)
        return meters / fleet_settings.meters_per_second(self._fleet)
