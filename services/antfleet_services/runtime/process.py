"""The life of a service's process: start, run, drain on a signal, and exit."""

import asyncio
import logging
import os
import signal
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any

from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, REFUSALS, describe
from antfleet_services.runtime.kafka.setup.cluster import prepare
from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.observability.logs import configure_logging
from antfleet_services.runtime.observability.metrics import Metrics
from antfleet_services.runtime.observability.probes import serve_probes
from antfleet_services.runtime.settings import METRICS_PORTS, Service, Settings, SetupError
from antfleet_services.runtime.tasks import first_error, in_background

log = logging.getLogger(__name__)

# What a service waits for while no broker answers.
KAFKA = "kafka"

_GRACE_SECONDS = 12.0
_RETRY_SECONDS = 1.0


@dataclass(frozen=True)
class Runtime:
    """What every part of a running service is given. `stopping` is set by SIGTERM or SIGINT."""

    service: Service
    settings: Settings
    metrics: Metrics
    health: Health
    stopping: asyncio.Event = field(default_factory=asyncio.Event)
    largest_records: dict[str, int] = field(default_factory=dict)  # in bytes, by topic

    def note_fault(self, what: str, fault: BaseException | None) -> None:
        """Shows that something waits because of a Kafka error, or with None that it goes on."""
        if fault is None:
            self.health.resume(what)
        else:
            self.health.wait(what, describe(fault), makes_unready=isinstance(fault, REFUSALS))

    async def unless_stopped(self, work: Coroutine[Any, Any, None]) -> bool:
        """Awaits the work, or gives it up and returns False when the service is told to stop."""
        task, stop = asyncio.create_task(work), asyncio.create_task(self.stopping.wait())
        await asyncio.wait([task, stop], return_when=asyncio.FIRST_COMPLETED)
        stop.cancel()
        if task.cancel():
            return False
        task.result()
        return True


Main = Callable[[Runtime], Awaitable[None]]


def run_service(service: Service, settings: Settings, main: Main) -> None:
    """Runs `main` once the topics exist, and ends the process when it returns or raises.

    `main` is to finish its work in hand and return once `runtime.stopping` is set.
    """
    configure_logging(service, settings.log_level)
    runtime = Runtime(service, settings, Metrics(service), Health(settings.stall_seconds))
    status = asyncio.new_event_loop().run_until_complete(_exit_status(runtime, main))
    logging.shutdown()
    # A search or a Kafka client may still hold a thread, and neither has anything to save.
    os._exit(status)


async def _exit_status(runtime: Runtime, main: Main) -> int:
    settings, status = runtime.settings, 0
    port = settings.metrics_port or METRICS_PORTS[runtime.service]
    runtime.health.set_ready("the topics", False)
    runtime.health.set_ready("partitions", False)
    try:
        with serve_probes(settings.host, port, runtime.metrics, runtime.health):
            await _run(runtime, main)
    except* SetupError as errors:
        log.error(first_error(errors))
        status = 2
    except* Exception:
        log.exception("the service has failed")
        status = 1
    return status


async def _run(runtime: Runtime, main: Main) -> None:
    grace = asyncio.timeout(None)

    def stop() -> None:
        if not runtime.stopping.is_set():
            log.info("draining")
            runtime.health.set_ready("a restart", False)
            runtime.stopping.set()
            grace.reschedule(loop.time() + _GRACE_SECONDS + runtime.settings.api_delay_seconds)

    loop = asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stop)
    try:
        async with grace, in_background(_watch_event_loop(runtime.health)):
            if await runtime.unless_stopped(_await_kafka(runtime)):
                await main(runtime)
    except TimeoutError:
        log.warning("the drain was cut short; a successor will redo what was in hand")
    log.info("stopped")


async def _watch_event_loop(health: Health) -> None:
    while True:
        with health.working("event loop", budget_seconds=1):
            await asyncio.sleep(1)


async def _await_kafka(runtime: Runtime) -> None:
    while True:
        try:
            runtime.largest_records.update(await prepare(runtime.settings, [runtime.service]))
        except KAFKA_FAULTS as fault:
            runtime.health.wait(KAFKA, describe(fault), makes_unready=True)
            await asyncio.sleep(_RETRY_SECONDS)
        else:
            runtime.health.resume(KAFKA)
            runtime.health.set_ready("the topics", True)
            return
