"""Starts Kafka, Redis and the four services in order, keeps them running, and stops them."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from antfleet_services.local.endpoints import Endpoints
from antfleet_services.local.errors import LocalError
from antfleet_services.local.folder import claim
from antfleet_services.local.kafka import Kafka
from antfleet_services.local.ports import free_port, require_free
from antfleet_services.local.process import Process
from antfleet_services.local.redis import Redis
from antfleet_services.local.service import Service
from antfleet_services.local.supervisor import Supervisor
from antfleet_services.runtime.settings import API_PORTS, METRICS_PORTS, SERVICES


@contextmanager
def running_system(
    folder: Path, settings: Mapping[str, str], *, free_ports: bool, report: Callable[[str], None]
) -> Iterator[Endpoints]:
    """Starts the system, blocks until it is ready, and yields its endpoints.

    Raises LocalError, after stopping what it started, if a part does not come up. `settings` go to
    every service. Where they name a Kafka or a Redis, the embedded one is not started.
    """
    logs = folder / "logs"
    settings = dict(settings)

    def port(usual: int | None, name: str) -> int:
        return free_port() if free_ports or usual is None else require_free(usual, name)

    with claim(folder):
        servers: list[Kafka | Redis] = [
            kind(folder / name, port(usual, name), log=logs / f"{name}.log")
            for name, kind, usual in (("kafka", Kafka, 9092), ("redis", Redis, 6379))
            if name not in settings
        ]
        settings |= {server.name: server.address for server in servers}
        services = {
            name: Service(
                name,
                settings,
                logs / f"{name}.log",
                port(API_PORTS.get(name), name),
                port(METRICS_PORTS[name], f"the metrics of {name}"),
            )
            for name in SERVICES
        }
        processes = [*servers, *services.values()]

        def publish() -> Endpoints:
            endpoints = Endpoints(
                ingest=services["ingest"].url,
                publisher=services["publisher"].url,
                kafka=settings["kafka"],
                redis=_without_password(settings["redis"]),
                metrics={each.name: each.metrics_url for each in services.values()},
                pids={process.name: process.pid for process in processes},
                prefix=settings.get("prefix", Endpoints.prefix),
            )
            endpoints.write(folder)
            return endpoints

        with (
            _together(servers, report),
            _together(list(services.values()), report),
            Supervisor(processes, publish, report).watching(),
        ):
            yield publish()


@contextmanager
def temporary_system(
    settings: Mapping[str, str], report: Callable[[str], None]
) -> Iterator[Endpoints]:
    """Runs a private system in a temporary folder, which is kept only after a LocalError."""
    folder = Path(tempfile.mkdtemp(prefix="antfleet-"))
    with ExitStack() as cleanup:
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        try:
            with running_system(folder, settings, free_ports=True, report=report) as endpoints:
                yield endpoints
        except LocalError:
            cleanup.pop_all()
            report(f"The logs are kept in {folder / 'logs'}")
            raise


@contextmanager
def _together(processes: Sequence[Process], report: Callable[[str], None]) -> Iterator[None]:
    """Starts the processes side by side, waits until all are ready, and stops them on exit."""
    try:
        if processes:
            report(f"Starting {', '.join(process.name for process in processes)}")
        for process in processes:
            process.launch()
        for process in processes:
            process.wait_until_ready(report)
        yield
    finally:
        for process in processes:
            process.ask_to_stop()
        for process in processes:
            process.wait_until_stopped()


def _without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()
