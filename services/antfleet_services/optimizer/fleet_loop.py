"""Plans one fleet, window after window."""

import asyncio
import logging
import threading
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from antfleet.colony import Trails
from antfleet.planning.events.fleet import erased
from antfleet.planning.planner import Carryover
from antfleet.v1.event_pb2 import Rejection, Window
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import FleetState, History
from antfleet_services.optimizer.backlog import Backlog, PendingWindow
from antfleet_services.optimizer.parking import park, refusals_for_erased
from antfleet_services.optimizer.pheromones import PheromoneCache
from antfleet_services.optimizer.planner_pool import Planned, PlannerPool
from antfleet_services.optimizer.report import report_plan
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.windows import changes_fleet

log = logging.getLogger(__name__)

# How long the parts of a window wait in memory for its closing, before they are parked.
_PARK_AFTER_SECONDS = 30.0

# A search for a fleet that has since been changed, or that is being handed over, ends this soon.
_LEAST_SEARCH_SECONDS = 2.5

Store = Callable[
    ["FleetLoop", PendingWindow, PlanRecord, Sequence[Rejection], History | None], Awaitable[None]
]


@dataclass(frozen=True)
class OptimizerContext:
    """What all of an optimizer's fleets have in common."""

    runtime: Runtime
    planner_pool: PlannerPool
    pheromones: PheromoneCache
    gauges: FleetGauges


class FleetLoop:
    """Plans one fleet's windows in order, and stores each plan before it starts the next."""

    def __init__(
        self,
        fleet_id: str,
        stored: PlanRecord,
        history: History,
        context: OptimizerContext,
        store: Store,
    ) -> None:
        self.fleet_id = fleet_id
        self.backlog = Backlog(stored)
        self._last = stored
        # The stored record has no history, which is stored apart and only when it changes.
        self._state = FleetState(history=history)
        self._state.MergeFrom(stored.state)
        self._context = context
        self._store = store
        self._trails: Trails | None = None
        self._has_loaded_trails = False
        self._carryover: Carryover | None = None
        self._arrival = asyncio.Event()
        self._finishing = False
        self._interrupt, self._search_started = threading.Event(), 0.0

    def offer(self, window: Window, offset: int) -> bool:
        """Queues a window. Returns False if it holds nothing new."""
        self._arrival.set()
        is_new = self.backlog.add(window, offset)
        if is_new and changes_fleet(window.events):
            self._end_search_soon()
        return is_new

    def finish(self) -> None:
        """Makes `run` return once the plan under way, if any, is stored."""
        self._finishing = True
        self._arrival.set()
        self._end_search_soon()

    async def run(self) -> None:
        while await self._wait_for_work():
            work = self.backlog.head()
            if self._last.parked:
                window = Window(events=self._last.parked)
                window.MergeFrom(work.window)
                work = work._replace(window=window)
            if work.is_erasure or not (
                self._state.HasField("fleet") or changes_fleet(work.window.events)
            ):
                await self._erase(work)
            elif work.closed_windows:
                await self._plan(work)
            else:
                await self._commit(work, *park(self._last, work.window, failed=False))

    async def _wait_for_work(self) -> bool:
        while not (self.backlog or self._finishing):
            await self._next_arrival()
        with suppress(TimeoutError):
            async with asyncio.timeout(_PARK_AFTER_SECONDS):
                while not (self.backlog.has_closed_window() or self._finishing):
                    await self._next_arrival()
        return not self._finishing

    async def _next_arrival(self) -> None:
        self._arrival.clear()
        await self._arrival.wait()

    async def _plan(self, work: PendingWindow) -> None:
        context, state = self._context, self._state

        # 1. Take up the pheromones, if this worker has yet to plan the fleet.
        started = time.perf_counter()
        if state.plan.version and not self._has_loaded_trails:
            self._trails = await context.pheromones.load(self.fleet_id, state.plan.version)
        self._has_loaded_trails = True
        loading_seconds = time.perf_counter() - started

        # 2. Plan. A failure is this fleet's alone.
        try:
            planned = await self._search(work)
        except Exception:
            await self._set_aside(work)
            return
        outcome = planned.outcome

        # 3. Store the plan, with its rejections, a changed history and its offsets, all or nothing.
        started = time.perf_counter()
        record = PlanRecord(
            state=outcome.state,
            closed=work.window.closed,
            search_seconds=outcome.search_seconds,
            first_assigned_seconds=outcome.first_assigned,
        )
        record.state.ClearField("history")
        record.made.GetCurrentTime()
        history = outcome.state.history
        has_changed = history.revision != state.history.revision
        await self._commit(work, record, outcome.rejections, history if has_changed else None)
        self._state, self._carryover = outcome.state, outcome.carryover
        storing_seconds = time.perf_counter() - started
        report_plan(context.runtime.metrics, work, planned, loading_seconds, storing_seconds)

        # 4. Save the pheromones last, so that Redis is never ahead of Kafka.
        self._trails = outcome.trails
        await context.pheromones.save(self.fleet_id, record.state.plan.version, outcome.trails)

    async def _search(self, work: PendingWindow) -> Planned:
        self._interrupt, self._search_started = threading.Event(), time.monotonic()
        if self.backlog.changes_fleet_after(work):
            self._end_search_soon()
        try:
            pool = self._context.planner_pool
            return await pool.plan(
                self._state, work.window, self._trails, self._interrupt, self._carryover
            )
        finally:
            self._interrupt.set()

    def _end_search_soon(self) -> None:
        delay = self._search_started + _LEAST_SEARCH_SECONDS - time.monotonic()
        asyncio.get_running_loop().call_later(max(0.0, delay), self._interrupt.set)

    async def _erase(self, work: PendingWindow) -> None:
        """It also refuses the events that were accepted just as the fleet was being erased."""
        record, rejections = PlanRecord(state=self._state), []
        if work.is_erasure:
            record.state.CopyFrom(erased(self._state))
            record.erased.GetCurrentTime()
            record.made.CopyFrom(record.erased)
        else:
            rejections = refusals_for_erased(work.window)
        await self._commit(work, record, rejections)
        self._state, self._trails, self._has_loaded_trails = record.state, None, True
        self._carryover = None
        await self._context.pheromones.erase(self.fleet_id)

    async def _set_aside(self, work: PendingWindow) -> None:
        fields = {
            "fleet": self.fleet_id,
            "window": work.window.as_of.ToJsonString(),
            "version": self._last.state.plan.version,
        }
        log.exception("the planner has failed, so the fleet is set aside", extra=fields)
        self._trails = self._carryover = None  # in case they were the cause
        await self._commit(work, *park(self._last, work.window, failed=True))

    async def _commit(
        self,
        work: PendingWindow,
        record: PlanRecord,
        rejections: Sequence[Rejection],
        history: History | None = None,
    ) -> None:
        record.fleet_id = self.fleet_id
        if self._last.HasField("erased") and not record.HasField("erased"):
            record.erased.CopyFrom(self._last.erased)
        record.next_window_offset = work.next_window_offset
        record.next_event_offset = work.next_event_offset
        await self._store(self, work, record, rejections, history)
        self._last = record
