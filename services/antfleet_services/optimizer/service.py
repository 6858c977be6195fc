"""Wires up the optimizer."""

import asyncio
import logging
from functools import partial

from antfleet.colony import compile_search
from antfleet.travel.osrm import Osrm
from antfleet_services.optimizer.fleet_loop import OptimizerContext
from antfleet_services.optimizer.pheromones import PheromoneCache
from antfleet_services.optimizer.planner_pool import PlannerPool
from antfleet_services.optimizer.worker import Optimizer
from antfleet_services.runtime.consuming.group import consume
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges
from antfleet_services.runtime.process import Runtime, run_service
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.settings import Settings

log = logging.getLogger(__name__)


def run(settings: Settings) -> None:
    run_service("optimizer", settings, _main)


async def _main(runtime: Runtime) -> None:
    settings = runtime.settings
    # Compile before joining the group, so that no partition waits for the compiler.
    if not await _compile(runtime):
        return
    url = settings.osrm_url
    roads = Osrm(url, settings.osrm_deadline_seconds) if url else None
    async with connect(settings) as redis:
        context = OptimizerContext(
            runtime,
            PlannerPool(settings.planner_threads, roads, runtime.health),
            PheromoneCache(redis, runtime.metrics, settings.names),
            FleetGauges(runtime.metrics, settings.metrics_max_fleets),
        )
        await consume(runtime, [settings.names.windows], partial(Optimizer, context))


async def _compile(runtime: Runtime) -> bool:
    """Compiles or loads the search. Returns False if the service is stopped first."""
    log.info("loading the search, which is compiled the first time")
    runtime.health.set_ready("the compiled search", False)
    is_compiled = await runtime.unless_stopped(asyncio.to_thread(compile_search))
    runtime.health.set_ready("the compiled search", is_compiled)
    return is_compiled
