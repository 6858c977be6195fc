"""Asks for quotes during a generated day, and holds each answer against the plan that follows."""

from collections import Counter

import numpy as np

from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of, timestamp
from antfleet.planning import Quoter, order_status, replan
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.order_pb2 import Order, TimeWindow
from antfleet.v1.plan_pb2 import STATUS_UNASSIGNED, Reason
from antfleet.v1.state_pb2 import FleetState

HOUR = 3600


class QuotedDay(InProcess):
    """`counts` has "yes", "broken yes", each reason for a no, and "wrong " before those."""

    def __init__(self, day, seed, every=6, slots=12, replan_iterations=0):
        super().__init__()
        self.counts = Counter()
        self._day, self._every, self._slots = day, every, slots
        self._replan_iterations = replan_iterations
        self._chance = np.random.default_rng(seed)
        self._models = [event.order for _, event in day.events if event.HasField("order")]

    def run(self):
        live_through(self._day, self)
        return self.counts

    def close_window(self, events, as_of):
        changed = super().close_window(events, as_of)
        cutoff = self._day.start + 5 * HOUR
        if self.state.plan.version % self._every == 0 and seconds_of(as_of) < cutoff - 600:
            self._ask(seconds_of(as_of))
        return changed

    def _ask(self, now):
        order = Order()
        order.CopyFrom(self._models[self._chance.integers(len(self._models))])
        order.id = "quoted"
        order.location.lat += self._chance.normal(0, 0.005)
        order.ClearField("time_windows")
        order.ClearField("max_lateness")
        length = (self._day.end - HOUR - now) / self._slots
        starts = now + length * np.arange(self._slots)
        slots = [TimeWindow(start=timestamp(s), end=timestamp(s + length)) for s in starts]
        for slot, answer in zip(slots, Quoter(self.state).quote(order, slots).slots, strict=True):
            order.time_windows.append(slot)
            if answer.feasible:
                self.counts["yes"] += 1
                self.counts["broken yes"] += not self._is_planned(order, now)
            else:
                reason = Reason.Name(answer.reason).removeprefix("REASON_").lower()
                self.counts[reason] += 1
                if self._replan_iterations:
                    is_wrong = self._is_planned(order, now, self._replan_iterations)
                    self.counts[f"wrong {reason}"] += is_wrong
            del order.time_windows[:]

    def _is_planned(self, order, now, iterations=0):
        """Whether the next plan serves it on time, and breaks no more promises than without it."""
        state = FleetState()
        state.CopyFrom(self.state)
        state.fleet.search.iterations = iterations or state.fleet.search.iterations
        as_of = timestamp(now + fleet_settings.interval_seconds(state.fleet))
        after = replan(state, Window(as_of=as_of, events=[Event(order=order)])).state
        status = order_status(after, order.id)
        if status.status == STATUS_UNASSIGNED or status.late:
            return False
        if not (lost := _lost(state, after)):
            return True
        return lost <= _lost(state, replan(state, Window(as_of=as_of)).state)


def _lost(before, after):
    waiting = {each.order_id for each in before.plan.unassigned}
    return sum(each.order_id not in waiting for each in after.plan.unassigned)
