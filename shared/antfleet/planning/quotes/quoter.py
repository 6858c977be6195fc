"""In which slots one more order could be served, given a fleet's newest plan."""

from collections.abc import Sequence
from datetime import date
from math import inf

from antfleet.model import fleet_settings, order_rules
from antfleet.model.times import seconds_of
from antfleet.planning.quotes.planned_day import PlannedDay
from antfleet.planning.state.calendar import WorkingDay, working_day
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.roads import Roads
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.order_pb2 import Order, TimeWindow
from antfleet.v1.plan_pb2 import STATUS_UNASSIGNED
from antfleet.v1.quote_pb2 import Quote, QuotedSlot
from antfleet.v1.state_pb2 import FleetState, OrderState, VehicleState

# A window on the wall clock closes a little late.
WALL_CLOCK_SLACK_SECONDS = 2.0
MOST_DAYS_KEPT = 16


class Quoter:
    """Quotes against one state, as of its next plan. It is for one thread at a time.

    `now` is for a plan that is overdue on the wall clock. What is worked out for one quote is kept
    for the next, so keep the quoter for as long as the plan stands.
    """

    def __init__(self, state: FleetState, roads: Roads | None = None, now: float = 0.0) -> None:
        self._state, self._roads = state, roads
        fleet, as_of = state.fleet, seconds_of(state.plan.as_of)
        next_plan = as_of + fleet_settings.interval_seconds(fleet)
        if not (is_manual := fleet.clock == CLOCK_MANUAL):
            next_plan = max(next_plan, now) + WALL_CLOCK_SLACK_SECONDS
        ledger = Ledger(state, next_plan)
        self._known = as_of if is_manual else ledger.now
        self._hours = ledger.working_hours
        self._today = PlannedDay(ledger, self._day_at(ledger.now), roads)
        self._later: dict[date, PlannedDay] = {}
        self._next_date = self._day_at(self._today.day.legal_end).date

    def quote(self, order: Order, slots: Sequence[TimeWindow]) -> Quote:
        """The order must be valid for the fleet. Each slot takes the place of its time windows."""
        entries = [self._entry(order, slot, number) for number, slot in enumerate(slots)]
        answers: dict[int, QuotedSlot] = {}
        waiting = {number: self._first_day(entry) for number, entry in enumerate(entries)}
        # A slot that outlasts its first day gets a second chance on the next.
        for _ in range(2):
            for day in dict.fromkeys(waiting.values()):
                numbers = [number for number in waiting if waiting[number] == day]
                share = len(numbers) / len(slots)
                found = self._planned(day).quote([entries[number] for number in numbers], share)
                answers |= {
                    n: a
                    for n, a in zip(numbers, found, strict=True)
                    if a.feasible or n not in answers
                }
            following = {day: self._day_at(day.legal_end) for day in set(waiting.values())}
            waiting = {
                number: following[day]
                for number, day in waiting.items()
                if not answers[number].feasible
                and order_rules.deadline(entries[number].order) > following[day].start
            }
        for number, slot in enumerate(slots):
            # A slot begins with the fields of a time window.
            answers[number].MergeFromString(slot.SerializeToString())
        return Quote(
            version=self._state.plan.version, slots=[answers[n] for n in range(len(slots))]
        )

    def _entry(self, order: Order, slot: TimeWindow, number: int) -> OrderState:
        entry = OrderState(order=order, status=STATUS_UNASSIGNED, known_seconds=self._known)
        # No order's own id has a control character.
        entry.order.id = f"\r{number}"
        entry.order.ClearField("max_lateness")
        entry.order.time_windows.append(slot)
        return entry

    def _day_at(self, time: float) -> WorkingDay:
        return working_day(self._state.fleet, self._hours, time)

    def _first_day(self, entry: OrderState) -> WorkingDay:
        opens, today = order_rules.opening_time(entry.order), self._today.day
        return today if opens < today.legal_end else self._day_at(opens)

    def _planned(self, day: WorkingDay) -> PlannedDay:
        if day.date == self._today.day.date:
            return self._today
        if day.date not in self._later:
            if len(self._later) == MOST_DAYS_KEPT:
                self._later.popitem()
            ledger = Ledger(self._morning_of(day), day.start)
            self._later[day.date] = PlannedDay(ledger, day, self._roads)
        return self._later[day.date]

    def _morning_of(self, day: WorkingDay) -> FleetState:
        """Every vehicle is home and empty, and the orders that wait for that day are open."""
        state, is_next = self._state, day.date == self._next_date
        waiting = (e for e in state.orders if e.status == STATUS_UNASSIGNED and not e.vehicle_id)
        return FleetState(
            fleet=state.fleet,
            vehicles=[
                VehicleState(id=v.id, terms=v.terms, removed=v.removed) for v in state.vehicles
            ],
            orders=[
                entry
                for entry in waiting
                if order_rules.deadline(entry.order) >= day.start
                and (is_next or order_rules.opening_time(entry.order) > -inf)
            ],
        )
