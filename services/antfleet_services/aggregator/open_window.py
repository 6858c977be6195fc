"""One fleet's window while it is open. There is no I/O here, and the time is passed in."""

import math
from collections.abc import Iterator

from antfleet.model.fixes import thin_positions
from antfleet.model.fleet_settings import interval_seconds
from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, CLOCK_WALL, Fleet
from antfleet.v1.records_pb2 import EventBatch, WindowSchedule
from antfleet_services.runtime.kafka.records import MAX_VALUE_BYTES
from antfleet_services.runtime.windows import ends_window

# Open events hold back the partition's checkpoint, so none is kept for longer than this.
HOLD_SECONDS = 60.0

_URGENT_KINDS = {"fleet", "vehicle", "vehicle_removal", "status_change"}
_STAMP_BYTES = 11


class OpenWindow:
    """Collects a fleet's events. After it has given out a window, it starts on the next."""

    def __init__(self, fleet_id: str, schedule: WindowSchedule | None = None) -> None:
        self.fleet_id = fleet_id
        self.schedule = schedule or WindowSchedule()
        self.first_offset: int | None = None
        self._last_offset = 0
        self._events: list[Event] = []
        self._bytes = 0
        self._held_since = math.inf

    def has_sent(self, offset: int) -> bool:
        """Tells whether the record at this offset is already in a window that was given out."""
        return offset < self.schedule.next_offset

    def add(self, batch: EventBatch, offset: int, kinds: set[str], now: float) -> Iterator[Window]:
        """Takes the record at `offset`, whose events are of these kinds, and yields what to send.

        That is the earlier events as a part if the window would outgrow a record, and the closed
        window if the batch ends with a tick or an erasure, or takes the fleet off the wall clock.
        """
        batch_bytes = batch.ByteSize() + _STAMP_BYTES * len(batch.events)
        if self._events and self._bytes + batch_bytes > MAX_VALUE_BYTES:
            yield self._flush()
        if self.first_offset is None:
            self.first_offset, self._held_since = offset, now
        events = list(batch.events)
        for event in events:
            event.offset = offset
        self._events += events
        self._bytes += batch_bytes
        self._last_offset = offset

        clock_before = self.schedule.clock
        if "fleet" in kinds:
            self._adopt([event.fleet for event in events if event.HasField("fleet")][-1])
        if kinds & _URGENT_KINDS:
            self.schedule.due_seconds = now
        if "erasure" in kinds:
            self.schedule.ClearField("clock")
        # A fleet that leaves the wall clock gets a last plan, or it would be overdue for good.
        if ends_window(events) or (clock_before, self.schedule.clock) == (CLOCK_WALL, CLOCK_MANUAL):
            yield self._close(now)
        elif "fleet" in kinds and clock_before == self.schedule.clock == CLOCK_MANUAL:
            # The optimizer may be in a long search for the fleet as it was.
            yield self._flush()

    def is_forgettable(self, resume_offset: int) -> bool:
        """Tells whether the fleet is erased, and none of its records will be read again."""
        is_idle = not self.schedule.clock and self.first_offset is None
        return is_idle and self.schedule.next_offset <= resume_offset

    @property
    def deadline(self) -> float:
        """When `on_deadline` is to be called."""
        return min(self._closes_at, self._held_since + HOLD_SECONDS)

    def on_deadline(self, now: float) -> Window:
        """Returns the closed window if it is due, and otherwise its events so far as a part."""
        if now < self._closes_at:
            return self._flush()
        # Missed intervals are skipped whole, so that fleets' windows stay staggered.
        missed = (now - self.schedule.due_seconds) // self.schedule.interval_seconds
        self.schedule.due_seconds += (missed + 1) * self.schedule.interval_seconds
        return self._close(now)

    @property
    def _closes_at(self) -> float:
        return self.schedule.due_seconds if self.schedule.clock == CLOCK_WALL else math.inf

    def _adopt(self, fleet: Fleet) -> None:
        self.schedule.clock = CLOCK_MANUAL if fleet.clock == CLOCK_MANUAL else CLOCK_WALL
        self.schedule.interval_seconds = interval_seconds(fleet)

    def _close(self, now: float) -> Window:
        window = self._flush()
        window.closed.FromNanoseconds(int(now * 1e9))
        on_tick = self.schedule.clock == CLOCK_MANUAL and window.events[-1].HasField("tick")
        window.as_of.CopyFrom(window.events[-1].tick.time if on_tick else window.closed)
        return window

    def _flush(self) -> Window:
        window = Window(fleet_id=self.fleet_id, events=thin_positions(self._events))
        if self.first_offset is not None:
            window.first_offset, window.last_offset = self.first_offset, self._last_offset
            self.schedule.next_offset = self._last_offset + 1
        self._events, self._bytes = [], 0
        self.first_offset, self._held_since = None, math.inf
        return window
