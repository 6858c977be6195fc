"""Lives through a day window by window."""

from collections import deque
from collections.abc import Callable, Sequence
from itertools import count
from time import perf_counter
from typing import Protocol

from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.colony import Trails
from antfleet.model import fleet_settings
from antfleet.model.times import timestamp
from antfleet.planning import replan
from antfleet.planning.planner import Carryover
from antfleet.planning.policy import Policy
from antfleet.planning.state.calendar import shift_of
from antfleet.simulation.day import Day
from antfleet.simulation.drivers import Driver, ExactDriver, ReportingDriver
from antfleet.simulation.journal import Journal
from antfleet.travel.roads import Roads
from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.fleet_pb2 import PROGRESS_ASSUMED, Vehicle
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import Assignment, Unassigned
from antfleet.v1.state_pb2 import FleetState, VehicleState


class Dispatcher(Protocol):
    unassigned: Sequence[Unassigned]  # in the newest plan

    def close_window(self, events: Sequence[Event], as_of: Timestamp) -> Sequence[Assignment]:
        """Send the events and a tick; return the assignments that changed."""


class InProcess:
    """The planner, called as the optimizer service calls it."""

    def __init__(self, policy: Policy | None = None, roads: Roads | None = None) -> None:
        self.policy, self.roads = policy or Policy(), roads
        self.state = FleetState()
        self.unassigned: Sequence[Unassigned] = ()
        self._trails: Trails | None = None
        self._carryover: Carryover | None = None

    def close_window(self, events: Sequence[Event], as_of: Timestamp) -> Sequence[Assignment]:
        window = Window(as_of=as_of, events=events)
        outcome = replan(self.state, window, self._trails, self.roads, self.policy, self._carryover)
        self.state, self._trails, self._carryover = outcome.state, outcome.trails, outcome.carryover
        plan = outcome.state.plan
        self.unassigned = plan.unassigned
        return [assignment for assignment in plan.assignments if assignment.version == plan.version]


def live_through(
    day: Day, dispatcher: Dispatcher, on_window: Callable[[float], object] | None = None
) -> Journal:
    """`on_window` hears what share of the day is done."""
    orders: dict[str, Order] = {}
    drivers = {vehicle.id: _driver(day, vehicle, orders) for vehicle in day.fleet.vehicles}
    journal = Journal(
        stops={vehicle_id: driver.driven for vehicle_id, driver in drivers.items()},
        shift_ends={
            v.id: shift_of(day.fleet, VehicleState(terms=v), day.start).end
            for v in day.fleet.vehicles
        },
    )
    to_come = deque(
        [(day.start, Event(fleet=day.fleet)), *sorted(day.events, key=lambda timed: timed[0])]
    )
    has_work: dict[str, bool] = {}
    for window in count():
        now = day.start + window * fleet_settings.interval_seconds(day.fleet)
        if now >= day.end or (window and not to_come and not any(has_work.values())):
            break
        events = (
            [event for driver in drivers.values() for event in driver.drive_until(now)]
            if window
            else []
        )
        while to_come and to_come[0][0] <= now + 1e-4:
            events.append(event := to_come.popleft()[1])
            _note_order(orders, event)
        started = perf_counter()
        assignments = dispatcher.close_window(events, timestamp(now))
        journal.seconds += perf_counter() - started
        journal.windows += 1
        journal.count_moves(assignments)
        journal.note_unassigned(dispatcher.unassigned)
        for assignment in assignments:
            drivers[assignment.vehicle_id].hear(assignment)
            has_work[assignment.vehicle_id] = bool(assignment.stops)
        if on_window:
            on_window((now - day.start) / (day.end - day.start))
    for driver in drivers.values():
        driver.drive_until(day.end + 86_400)
    for _, event in to_come:
        _note_order(orders, event)
    journal.ordered = list(orders)
    journal.never_sent = {event.order.id for _, event in to_come}
    return journal


def _driver(day: Day, vehicle: Vehicle, orders: dict[str, Order]) -> Driver:
    if day.fleet.progress == PROGRESS_ASSUMED:
        return ExactDriver()
    return ReportingDriver(day.fleet, vehicle, day.slowness, orders)


def _note_order(orders: dict[str, Order], event: Event) -> None:
    if event.HasField("order"):
        orders[event.order.id] = event.order
    elif event.HasField("cancellation"):
        orders.pop(event.cancellation.order_id, None)
