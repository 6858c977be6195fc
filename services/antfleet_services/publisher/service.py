"""Wires up the publisher."""

import asyncio
from functools import partial

from antfleet_services.publisher.api import create_api
from antfleet_services.publisher.live import add_live_page
from antfleet_services.publisher.store import PlanStore
from antfleet_services.publisher.worker import Publisher
from antfleet_services.runtime.consuming.group import consume
from antfleet_services.runtime.http.server import api_tokens, serve_api
from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges
from antfleet_services.runtime.process import Runtime, run_service
from antfleet_services.runtime.settings import Settings
from antfleet_services.runtime.tasks import in_background


def run(settings: Settings) -> None:
    run_service("publisher", settings, _main)


async def _main(runtime: Runtime) -> None:
    settings = runtime.settings
    tokens = api_tokens(settings)
    store = PlanStore(FleetGauges(runtime.metrics, settings.metrics_max_fleets))
    app = create_api(store, tokens)
    add_live_page(app, store, tokens, runtime)
    follower = TopicFollower(settings, topics.PLANS, store.add)

    async with in_background(follower.run()), asyncio.TaskGroup() as tasks:
        tasks.create_task(consume(runtime, [topics.PLANS], partial(Publisher, runtime)))
        # Before catching up, the API would give old plans, or deny that a fleet exists.
        runtime.health.set_ready("the stored plans", False)
        if await runtime.unless_stopped(follower.catch_up()):
            runtime.health.set_ready("the stored plans", True)
            await serve_api(runtime, app)
