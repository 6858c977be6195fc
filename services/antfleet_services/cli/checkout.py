"""The demo's customer, who asks for a quote in mid-morning and orders in the cheapest slot."""

from collections.abc import Sequence
from datetime import datetime

from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.model import fleet_settings
from antfleet.model.times import duration, seconds_of, timestamp
from antfleet.simulation.day import Day
from antfleet.simulation.generate import DEPOT, HOUR
from antfleet.simulation.journal import Journal
from antfleet.v1.event_pb2 import Event
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order, TimeWindow
from antfleet.v1.plan_pb2 import Assignment, Unassigned
from antfleet.v1.quote_pb2 import QuotedSlot, QuoteRequest
from antfleet_services.cli.stream import StreamDispatcher

ORDER_ID = "checkout"
_ASKS_AFTER_HOURS = 2
_SLOT_HOURS = (1, 3, 5, 7)


class WithCheckout:
    """A dispatcher that sends the customer's order along with the day's own."""

    def __init__(self, dispatcher: StreamDispatcher, day: Day) -> None:
        self.unassigned: Sequence[Unassigned] = ()
        self._dispatcher, self._day = dispatcher, day
        self._slots: Sequence[QuotedSlot] = ()
        self._chosen: QuotedSlot | None = None

    def close_window(self, events: Sequence[Event], as_of: Timestamp) -> Sequence[Assignment]:
        if not self._slots and seconds_of(as_of) > self._day.start + _ASKS_AFTER_HOURS * HOUR:
            events = [*self._order(), *events]
        assignments = self._dispatcher.close_window(events, as_of)
        self.unassigned = self._dispatcher.unassigned
        return assignments

    def story(self, journal: Journal) -> list[str]:
        lines = [f"A quote at checkout, {_ASKS_AFTER_HOURS} hours into the day:"]
        for slot in self._slots:
            extra = f"yes, by {slot.vehicle_id}, for {slot.extra_meters / 1000:.1f} km more"
            lines.append(
                f"  {self._span(slot)}  {extra if slot.feasible else f'no. {slot.detail}'}"
            )
        if self._chosen:
            stop = next((stop for stop in journal.served if stop.order_id == ORDER_ID), None)
            served = f"served at {self._clock(stop.arrive)}" if stop else "not served"
            verdict = "kept" if stop and not stop.late else "broken"
            lines.append(
                f"The customer took {self._span(self._chosen)} and was {served}: "
                f"the quote was {verdict}."
            )
        return lines

    def _order(self) -> list[Event]:
        place = Location(lat=DEPOT.lat + 0.02, lon=DEPOT.lon - 0.03)
        order = Order(id=ORDER_ID, location=place, delivery={"kg": 8}, service=duration(240))
        starts = (self._day.start + hours * HOUR for hours in _SLOT_HOURS)
        slots = [TimeWindow(start=timestamp(s), end=timestamp(s + HOUR)) for s in starts]
        self._slots = self._dispatcher.quote(QuoteRequest(order=order, slots=slots)).slots
        feasible = (slot for slot in self._slots if slot.feasible)
        if not (chosen := min(feasible, key=lambda slot: slot.extra_meters, default=None)):
            return []
        self._chosen = chosen
        order.time_windows.add(start=chosen.start, end=chosen.end)
        return [Event(order=order)]

    def _span(self, slot: QuotedSlot) -> str:
        return f"{self._clock(slot.start)}-{self._clock(slot.end)}"

    def _clock(self, time: Timestamp) -> str:
        zone = fleet_settings.time_zone(self._day.fleet)
        return f"{datetime.fromtimestamp(seconds_of(time), zone):%H:%M}"
