"""Lives through the days, with breakdowns, and gathers the findings."""

from collections import deque
from collections.abc import Iterator
from datetime import datetime, timedelta
from random import Random

from antfleet.model import fleet_settings
from antfleet.model.times import duration, timestamp
from antfleet.planning.state.calendar import WorkingDay, day_on
from antfleet.simulation.generate import FIRST_MORNING, generate_day
from antfleet.simulation.replay import InProcess
from antfleet.v1 import fleet_pb2
from antfleet.v1.event_pb2 import (
    REPORT_KIND_DEPARTED,
    REPORT_KIND_DONE,
    Event,
    Report,
    StatusChange,
    Transfer,
)
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_CANCELLED, STATUS_DONE
from testkit.month.audit import Findings, PlanAudit
from testkit.month.driver import Driver

VANS = 4
INTERVAL_SECONDS = 300
MAX_HOLD_SECONDS = 3600
GEOFENCE_METERS = 100
ITERATIONS = 20
# The busiest days have more orders than the vans can serve.
ORDERS_A_DAY = (40, 150)
URGENT_SHARE, BREAKDOWN_SHARE = 0.05, 0.4
# A stop is missed if it is still open this long after the van has left. The driver then reports it.
MISSED_AFTER_SECONDS = 600


class Month:
    """One fleet on the manual clock, whose state runs on from day to day."""

    def __init__(self, seed: int, pickup_share: float = 0.15) -> None:
        self._seed, self._pickup_share, self._chance = seed, pickup_share, Random(seed)
        self._fleet = generate_day(seed, orders=0, vehicles=VANS).fleet
        self._fleet.interval.CopyFrom(duration(INTERVAL_SECONDS))
        self._fleet.max_hold.CopyFrom(duration(MAX_HOLD_SECONDS))
        self._fleet.geofence_meters, self._fleet.search.iterations = GEOFENCE_METERS, ITERATIONS
        self._planner, self._findings = InProcess(), Findings()
        self._orders: dict[str, Order] = {}
        self._due_since: dict[str, float] = {}
        self._drivers: dict[str, Driver] = {}

    def run(self, days: int) -> Findings:
        for number in range(days):
            self._live_through(number)
        self._findings.orders = len(self._orders)
        return self._findings

    def _live_through(self, number: int) -> None:
        fleet, findings = self._fleet, self._findings
        first = datetime.fromtimestamp(FIRST_MORNING, fleet_settings.time_zone(fleet)).date()
        hours = day_on(fleet, fleet.vehicles, first + timedelta(days=number))
        self._due_since = dict.fromkeys(self._orders, hours.start)
        self._drivers = {
            van.id: Driver(fleet, van.id, self._orders, f"{self._seed}/{number}/{van.id}")
            for van in fleet.vehicles
        }
        timed = [*self._orders_of_the_day(number, hours), *self._breakdown(hours)]
        to_come = deque([(0.0, Event(fleet=fleet)), *sorted(timed, key=lambda each: each[0])])
        for now in range(int(hours.start), int(hours.legal_end), INTERVAL_SECONDS):
            drivers = self._drivers.values()
            events = [event for each in drivers for event in each.live(now - INTERVAL_SECONDS, now)]
            events += self._reports_of_missed_stops(now)
            while to_come and to_come[0][0] <= now:
                events.append(self._noted(*to_come.popleft()))
            self._plan(events, now)
        findings.visits += sum(len(driver.began) for driver in self._drivers.values())
        stands = (driver.longest_stand for driver in self._drivers.values())
        findings.longest_stand = max(findings.longest_stand, *stands)

    def _orders_of_the_day(self, number: int, hours: WorkingDay) -> Iterator[tuple[float, Event]]:
        count = self._chance.randint(*ORDERS_A_DAY)
        day = generate_day(
            self._seed, count, breakdown=False, days_later=number, pickup_share=self._pickup_share
        )
        for time, event in day.events:
            if event.HasField("order") and self._chance.random() < URGENT_SHARE:
                event.order.priority = 1
            yield max(time, hours.start), event

    def _breakdown(self, hours: WorkingDay) -> Iterator[tuple[float, Event]]:
        """The parcels go to another van or to the depot, or wait until the van is mended."""
        if self._chance.random() >= BREAKDOWN_SHARE:
            return
        broken, other = self._chance.sample(sorted(self._drivers), 2)
        time = hours.start + self._chance.uniform(1, 5) * 3600
        for status, after in (
            (fleet_pb2.VEHICLE_STATUS_BROKEN_DOWN, 0),
            (fleet_pb2.VEHICLE_STATUS_AVAILABLE, 2 * 3600),
        ):
            yield time + after, Event(status_change=StatusChange(vehicle_id=broken, status=status))
        if (taker := self._chance.choice([other, "", None])) is not None:
            yield time + 2400, Event(transfer=Transfer(vehicle_id=broken, to_vehicle_id=taker))

    def _noted(self, time: float, event: Event) -> Event:
        if event.HasField("order"):
            self._orders[event.order.id], self._due_since[event.order.id] = event.order, time
        elif event.HasField("status_change"):
            is_broken_down = event.status_change.status == fleet_pb2.VEHICLE_STATUS_BROKEN_DOWN
            self._drivers[event.status_change.vehicle_id].is_broken_down = is_broken_down
        return event

    def _reports_of_missed_stops(self, now: float) -> Iterator[Event]:
        statuses = {entry.order.id: entry.status for entry in self._planner.state.orders}
        for driver in self._drivers.values():
            for order_id, time in driver.served.items():
                is_open = statuses[order_id] not in (STATUS_DONE, STATUS_CANCELLED)
                if is_open and time < now - INTERVAL_SECONDS - MISSED_AFTER_SECONDS:
                    self._findings.missed_stops.add(order_id)
                    report = Report(vehicle_id=driver.id, kind=REPORT_KIND_DONE, order_id=order_id)
                    report.time.CopyFrom(timestamp(time))
                    yield Event(report=report)

    def _plan(self, events: list[Event], now: float) -> None:
        before = self._planner.state
        for assignment in self._planner.close_window(events, timestamp(now)):
            self._drivers[assignment.vehicle_id].stops = list(assignment.stops)
        state = self._planner.state
        audit = PlanAudit(state, self._orders, self._findings)
        if before.plan.version:
            left = (e.report for e in events if e.report.kind == REPORT_KIND_DEPARTED)
            audit.check_promises(before, {report.order_id for report in left})
        audit.check_refusals()
        audit.check_waits(self._due_since)
        was_done = {entry.order.id for entry in before.orders if entry.status == STATUS_DONE}
        for entry in state.orders:
            is_news = entry.status == STATUS_DONE and entry.order.id not in was_done
            if is_news and entry.order.id not in self._drivers[entry.vehicle_id].began:
                self._findings.false_stops.add(entry.order.id)
