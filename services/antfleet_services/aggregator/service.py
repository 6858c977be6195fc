"""Wires up the aggregator."""

from functools import partial

from antfleet_services.aggregator.worker import Aggregator
from antfleet_services.runtime.consuming.group import consume
from antfleet_services.runtime.process import Runtime, run_service
from antfleet_services.runtime.settings import Settings


def run(settings: Settings) -> None:
    run_service("aggregator", settings, _main)


async def _main(runtime: Runtime) -> None:
    await consume(runtime, [runtime.settings.names.events], partial(Aggregator, runtime))
