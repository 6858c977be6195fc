"""The threads that plan, shared by all of an optimizer's fleets."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import NamedTuple

from antfleet.colony import Trails
from antfleet.model.limits import MAX_SEARCH_SECONDS
from antfleet.model.times import seconds_of
from antfleet.planning import Outcome, Policy, replan
from antfleet.planning.planner import Carryover
from antfleet.travel.roads import Roads
from antfleet.v1.event_pb2 import Window
from antfleet.v1.fleet_pb2 import PRESET_PAPER, Search
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.runtime.observability.health import Health

_HEAVY_ORDERS = 500
_HEAVY_SECONDS = 1.0
_HEAVY_ITERATIONS = 200

# While another fleet waits for its thread, a search is ended after this long. One with a budget
# in iterations would then no longer repeat exactly, so it is given longer.
_TURN_SECONDS = 5.0
_ITERATED_TURN_SECONDS = 30.0


class Planned(NamedTuple):
    """The planner's outcome, and how long it ran."""

    outcome: Outcome
    seconds: float


class PlannerPool:
    """Runs the planner on threads.

    Heavy fleets may use all threads but one, so that light fleets never queue behind them.
    """

    def __init__(self, threads: int, roads: Roads | None, health: Health) -> None:
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="planner")
        self._heavy_lanes = asyncio.Semaphore(threads - 1)
        self._turn_ends: dict[Event, float] = {}
        self._roads = roads
        self._health = health

    async def plan(
        self,
        state: FleetState,
        window: Window,
        trails: Trails | None,
        interrupt: Event,
        carryover: Carryover | None = None,
    ) -> Planned:
        """Waits for a thread and runs the planner on it. Raises whatever the planner raises.

        Setting `interrupt` ends the search with the best plan so far.
        """
        search = _search_in_force(state, window)
        orders = len(state.orders) + sum(event.HasField("order") for event in window.events)
        # There is no telling how long a budget in iterations takes.
        budget = MAX_SEARCH_SECONDS if search.iterations else seconds_of(search.time)

        def work() -> Planned:
            started, policy = time.perf_counter(), Policy(interrupt=interrupt)
            with self._health.working("planning", budget):
                outcome = replan(state, window, trails, self._roads, policy, carryover)
            return Planned(outcome, time.perf_counter() - started)

        if orders <= _HEAVY_ORDERS and _is_short(search):
            return await asyncio.wrap_future(self._pool.submit(work))
        await self._take_lane()
        turn = _ITERATED_TURN_SECONDS if search.iterations else _TURN_SECONDS
        self._turn_ends[interrupt] = time.monotonic() + turn
        job, loop = self._pool.submit(work), asyncio.get_running_loop()
        # A search outlasts a caller that is cancelled, so it is the thread that frees the lane.
        job.add_done_callback(lambda _: loop.call_soon_threadsafe(self._free_lane, interrupt))
        return await asyncio.wrap_future(job)

    async def _take_lane(self) -> None:
        asking = asyncio.create_task(self._ask_for_lane())
        try:
            await self._heavy_lanes.acquire()
        finally:
            asking.cancel()

    async def _ask_for_lane(self) -> None:
        """Ends the search that is furthest past its turn, as soon as there is one."""
        while True:
            await asyncio.sleep(0.5)
            interrupt = min(self._turn_ends, key=self._turn_ends.__getitem__, default=None)
            if interrupt and self._turn_ends[interrupt] <= time.monotonic():
                interrupt.set()

    def _free_lane(self, interrupt: Event) -> None:
        self._turn_ends.pop(interrupt, None)
        self._heavy_lanes.release()


def _is_short(search: Search) -> bool:
    if search.iterations:
        return search.iterations <= _HEAVY_ITERATIONS and search.preset != PRESET_PAPER
    return seconds_of(search.time) <= _HEAVY_SECONDS


def _search_in_force(state: FleetState, window: Window) -> Search:
    fleets = [state.fleet, *(event.fleet for event in window.events if event.HasField("fleet"))]
    return fleets[-1].search
