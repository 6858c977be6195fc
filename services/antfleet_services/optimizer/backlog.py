"""One fleet's windows that wait for a plan, with repeats dropped."""

from collections import deque
from itertools import islice
from typing import NamedTuple

from antfleet.v1.event_pb2 import Window
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.runtime.windows import changes_fleet, ends_window, is_closed


class PendingWindow(NamedTuple):
    """The windows that the next plan answers, merged into one, and the offsets after them."""

    window: Window
    record_count: int
    closed_windows: int
    next_window_offset: int
    next_event_offset: int

    @property
    def is_erasure(self) -> bool:
        return bool(self.window.events) and self.window.events[-1].HasField("erasure")


class _Waiting(NamedTuple):
    window: Window
    offset: int
    bytes: int
    next_event_offset: int


class Backlog:
    """A queue of windows that passes each event on once, however often it is sent."""

    def __init__(self, stored: PlanRecord) -> None:
        self.bytes = 0
        self._waiting: deque[_Waiting] = deque()
        self._next_window_offset = stored.next_window_offset
        self._next_event_offset = stored.next_event_offset
        self._latest_as_of_ns = stored.state.plan.as_of.ToNanoseconds()

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, window: Window, offset: int) -> bool:
        """Queues what is new in the window. Returns False if nothing is."""
        if offset < self._next_window_offset or not self._is_new(window):
            return False
        if window.events:
            if window.first_offset < self._next_event_offset:
                seen = sum(event.offset < self._next_event_offset for event in window.events)
                del window.events[:seen]
            self._next_event_offset = window.last_offset + 1
        if is_closed(window):
            self._latest_as_of_ns = window.as_of.ToNanoseconds()
        self._waiting.append(_Waiting(window, offset, window.ByteSize(), self._next_event_offset))
        self.bytes += self._waiting[-1].bytes
        return True

    def has_closed_window(self) -> bool:
        return any(is_closed(each.window) for each in self._waiting)

    def changes_fleet_after(self, work: PendingWindow) -> bool:
        later = islice(self._waiting, work.record_count, None)
        return any(changes_fleet(each.window.events) for each in later)

    def head(self) -> PendingWindow:
        """Merges the windows for the next plan. They stay queued until `remove`.

        It takes those up to the first tick or erasure, or else up to the last closed window, or
        else all the parts that wait.
        """
        taken = self._foldable()
        closed = [each.window for each in taken if is_closed(each.window)]
        window = Window(fleet_id=taken[0].window.fleet_id)
        for each in taken:
            window.events.extend(each.window.events)
        if closed:
            window.as_of.CopyFrom(closed[-1].as_of)
            # Latency counts from the window that has waited longest.
            window.closed.CopyFrom(closed[0].closed)
        last = taken[-1]
        return PendingWindow(
            window, len(taken), len(closed), last.offset + 1, last.next_event_offset
        )

    def remove(self, work: PendingWindow) -> None:
        for _ in range(work.record_count):
            self.bytes -= self._waiting.popleft().bytes

    def first_offset(self, skipping: int = 0) -> int | None:
        """Returns the offset of the oldest queued record after `skipping` of them, if any."""
        return self._waiting[skipping].offset if skipping < len(self._waiting) else None

    def _is_new(self, window: Window) -> bool:
        if window.events:
            return window.last_offset >= self._next_event_offset
        return window.as_of.ToNanoseconds() > self._latest_as_of_ns

    def _foldable(self) -> list[_Waiting]:
        taken, closed_count = [], 0
        for each in self._waiting:
            taken.append(each)
            if is_closed(each.window):
                closed_count = len(taken)
                if ends_window(each.window.events):
                    break
        return taken[:closed_count] or taken
