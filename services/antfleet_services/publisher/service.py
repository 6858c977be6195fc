"""Wires up the publisher."""

import asyncio
from functools import partial

from antfleet_services.publisher.api import create_api
from antfleet_services.publisher.console import add_console
from antfleet_services.publisher.live import add_live_page
from antfleet_services.publisher.quotes.queue import QuoteQueue
from antfleet_services.publisher.quotes.routes import add_quotes
from antfleet_services.publisher.store import PlanStore
from antfleet_services.publisher.worker import Publisher
from antfleet_services.runtime.consuming.group import consume
from antfleet_services.runtime.http.server import api_tokens, serve_api
from antfleet_services.runtime.kafka.faults import describe
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges
from antfleet_services.runtime.process import Runtime, run_service
from antfleet_services.runtime.settings import Settings
from antfleet_services.runtime.tasks import in_background

_REJECTIONS_READ_AT_START = 2_000  # of each partition


def run(settings: Settings) -> None:
    run_service("publisher", settings, _main)


async def _main(runtime: Runtime) -> None:
    settings, names = runtime.settings, runtime.settings.names
    tokens = api_tokens(settings)
    store = PlanStore(FleetGauges(runtime.metrics, settings.metrics_max_fleets))
    quotes = QuoteQueue(store)
    store.on_change = quotes.note_change
    app = create_api(store, tokens)
    add_quotes(app, store, quotes, tokens, runtime.metrics)
    add_live_page(app, store, tokens, runtime)
    add_console(app, store, tokens, settings)
    plans = TopicFollower(
        settings, names.plans, store.add, partial(runtime.note_fault, names.plans)
    )

    def note_fault(fault: BaseException | None) -> None:
        """Only the page needs the rejections, so the service stays ready without them."""
        if fault:
            runtime.health.wait(names.rejected, describe(fault))
        else:
            runtime.health.resume(names.rejected)

    rejections = TopicFollower(
        settings, names.rejected, store.add_rejection, note_fault, _REJECTIONS_READ_AT_START
    )

    async with (
        in_background(plans.run(), rejections.run(), quotes.keep_prepared()),
        asyncio.TaskGroup() as tasks,
    ):
        tasks.create_task(consume(runtime, [names.plans], partial(Publisher, runtime)))
        # Before catching up, the API would give old plans, or deny that a fleet exists.
        runtime.health.set_ready("the stored plans", False)
        if await runtime.unless_stopped(plans.catch_up()):
            runtime.health.set_ready("the stored plans", True)
            await serve_api(runtime, app)
