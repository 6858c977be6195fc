"""Starts Kafka, Redis and the four services in order, keeps them running, and stops them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from antfleet_services.local.endpoints import Endpoints
from antfleet_services.local.folder import claim
from antfleet_services.local.kafka import Kafka
from antfleet_services.local.ports import METRICS_PORTS, USUAL_PORTS, free_port, require_free
from antfleet_services.local.process import Process
from antfleet_services.local.redis import Redis
from antfleet_services.local.service import Service
from antfleet_services.local.supervisor import Supervisor


@contextmanager
def running_system(
    folder: Path, settings: Mapping[str, str], *, free_ports: bool, report: Callable[[str], None]
) -> Iterator[Endpoints]:
    """Blocks until everything is ready, or raises LocalError having stopped what it started.

    `settings` go to every service. Where they name a Kafka or a Redis, ours is not started.
    """
    logs = folder / "logs"
    settings = dict(settings)

    def port(name: str, usual: Mapping[str, int]) -> int:
        return free_port() if free_ports or name not in usual else require_free(usual[name], name)

    with claim(folder):
        servers: list[Kafka | Redis] = [
            kind(folder / name, port(name, USUAL_PORTS), log=logs / f"{name}.log")
            for name, kind in (("kafka", Kafka), ("redis", Redis))
            if name not in settings
        ]
        settings |= {server.name: server.address for server in servers}
        services = {
            name: Service(
                name,
                settings,
                logs / f"{name}.log",
                port(name, USUAL_PORTS),
                port(name, METRICS_PORTS),
            )
            for name in METRICS_PORTS
        }
        processes = [*servers, *services.values()]

        def publish() -> Endpoints:
            endpoints = Endpoints(
                ingest=services["ingest"].url,
                publisher=services["publisher"].url,
                kafka=settings["kafka"],
                redis=_without_password(settings["redis"]),
                metrics={name: service.metrics_url for name, service in services.items()},
                pids={process.name: process.pid for process in processes},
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
def _together(processes: Sequence[Process], report: Callable[[str], None]) -> Iterator[None]:
    """Start and stop side by side."""
    try:
        if processes:
            report(f"Starting {', '.join(process.name for process in processes)}")
        for process in processes:
            process.launch()
        for process in processes:
            process.wait_until_ready()
        yield
    finally:
        for process in processes:
            process.ask_to_stop()
        for process in processes:
            process.wait_until_stopped()


def _without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()
