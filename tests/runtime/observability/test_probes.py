"""Readiness, liveness and the drain, on a real process."""

import asyncio
import json
import os
import signal
import socket
import time
from contextlib import closing
from http.client import HTTPConnection

import httpx

from antfleet.v1.fleet_pb2 import CLOCK_WALL
from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka.event_records import event_records
from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.observability.probes import listen
from antfleet_services.runtime.settings import Settings
from testkit.cluster import metric
from tests.support.system import antfleet, eventually
from tests.support.workers import fleet_event, new_fleet_id, send


def probe(service, path):
    try:
        return httpx.get(service.metrics_url.replace("/metrics", path), timeout=10).text
    except httpx.TransportError:
        return ""


def test_an_outage_of_kafka_is_shown_and_logged_once_and_is_no_reason_to_restart(kafka, tmp_path):
    settings = {"kafka": kafka.address, "stall_seconds": 10}
    fleet_id = new_fleet_id(partition=1)
    every_moment = fleet_event(clock=CLOCK_WALL, interval={"nanos": 200_000_000})
    with Service("aggregator", settings, tmp_path / "log") as service:
        asyncio.run(send(Settings(**settings), event_records(Settings(), fleet_id, [every_moment])))
        eventually(lambda: metric(service.metrics_url, "antfleet_windows_total") > 2)

        os.kill(kafka.pid, signal.SIGSTOP)
        try:
            stopped = time.monotonic()
            eventually(lambda: probe(service, "/readyz").startswith("waiting for: kafka\n"))
            assert f"kafka: no broker of {kafka.address} answers" in probe(service, "/readyz")
            while time.monotonic() < stopped + 12:
                assert probe(service, "/healthz") == "ok\n"
                time.sleep(0.2)
        finally:
            os.kill(kafka.pid, signal.SIGCONT)

        eventually(lambda: probe(service, "/healthz") == probe(service, "/readyz") == "ok\n")
        eventually(lambda: metric(service.metrics_url, "antfleet_consumer_lag_records") == 0)
    assert service.log.read_text().count("waiting for kafka") == 1


def test_work_that_is_stuck_while_kafka_is_well_fails_liveness():
    health = Health(stall_seconds=-1)
    with health.working("closing windows", needs_kafka=True), health.working("planning"):
        assert health.stalled() == ["closing windows", "planning"]
        health.wait("leaders", "none answers")
        assert health.stalled() == ["planning"]


def test_an_api_serves_on_for_a_while_after_it_has_said_that_it_is_not_ready(kafka, tmp_path):
    settings = {"kafka": kafka.address, "shutdown_delay_seconds": 3}
    with Service("ingest", settings, tmp_path / "log") as service:
        service.ask_to_stop()
        eventually(lambda: "a restart" in probe(service, "/readyz"))
        time.sleep(1)
        fleet = {"depot": {"x": 0, "y": 0}, "clock": "manual"}
        assert (
            httpx.put(f"{service.url}/v1/fleets/{new_fleet_id(1)}", json=fleet).status_code == 202
        )


def test_a_request_that_outlasts_the_drain_is_told_to_come_again(kafka, tmp_path):
    with Service("ingest", {"kafka": kafka.address}, tmp_path / "log") as service:

        def unfinished_body():
            yield b"{"
            service.ask_to_stop()
            eventually(lambda: "graceful shutdown exceeded" in service.log.read_text())

        with closing(HTTPConnection(LOOPBACK, httpx.URL(service.url).port, timeout=60)) as client:
            client.request("PUT", "/v1/fleets/slow", unfinished_body(), {"Content-Length": "99"})
            response = client.getresponse()

    assert (response.status, response.headers["Retry-After"]) == (503, "2")


def test_a_service_waits_for_kafka_alive_but_not_ready_and_still_stops_cleanly(tmp_path):
    service = Service("aggregator", {"kafka": f"{LOOPBACK}:{free_port()}"}, tmp_path / "log")
    service.launch()
    try:
        eventually(lambda: "kafka" in probe(service, "/readyz"))
        assert probe(service, "/healthz") == "ok\n"
    finally:
        service.stop()

    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert lines[-1].items() >= {"service": "aggregator", "message": "stopped"}.items()


def test_the_read_api_is_not_opened_to_the_network_by_oversight(kafka):
    ports = {"port": free_port(), "metrics_port": free_port()}

    result = antfleet("run", "publisher", kafka=kafka.address, host="0.0.0.0", **ports)

    assert result.returncode == 2
    assert "without tokens" in result.stderr


def test_an_answers_body_does_not_wait_for_its_headers_to_be_acknowledged():
    with listen(LOOPBACK, 0) as listener, socket.create_connection(listener.getsockname()):
        connection, _ = listener.accept()

        with connection:
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
