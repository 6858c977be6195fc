"""The threads that plan, shared by all of an optimizer's fleets."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from antfleet.colony import Trails
from antfleet.model.limits import MAX_SEARCH_SECONDS
from antfleet.model.times import seconds_of
from antfleet.planning import Outcome, replan
from antfleet.travel.roads import Roads
from antfleet.v1.event_pb2 import Window
from antfleet.v1.fleet_pb2 import Search
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.runtime.observability.health import Health

_HEAVY_ORDERS = 500
_HEAVY_SECONDS = 1.0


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
        self._roads = roads
        self._health = health

    async def plan(self, state: FleetState, window: Window, trails: Trails | None) -> Planned:
        """Waits for a thread and runs the planner on it. Raises whatever the planner raises."""
        search = _search_in_force(state, window)
        orders = len(state.orders) + sum(event.HasField("order") for event in window.events)
        # There is no telling how long a budget in iterations takes.
        budget = MAX_SEARCH_SECONDS if search.iterations else seconds_of(search.time)

        def work() -> Planned:
            started = time.perf_counter()
            with self._health.working("planning", budget):
                outcome = replan(state, window, trails, self._roads)
            return Planned(outcome, time.perf_counter() - started)

        if orders <= _HEAVY_ORDERS and budget <= _HEAVY_SECONDS:
            return await asyncio.wrap_future(self._pool.submit(work))
        await self._heavy_lanes.acquire()
        job, loop = self._pool.submit(work), asyncio.get_running_loop()
        # A search goes on when its caller is cancelled, so it is the thread that frees the lane.
        job.add_done_callback(lambda _: loop.call_soon_threadsafe(self._heavy_lanes.release))
        return await asyncio.wrap_future(job)


def _search_in_force(state: FleetState, window: Window) -> Search:
    fleets = [state.fleet, *(event.fleet for event in window.events if event.HasField("fleet"))]
    return fleets[-1].search
