"""/metrics, /healthz and /readyz, served from a thread of their own."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Thread

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.observability.metrics import Metrics
from antfleet_services.runtime.settings import SetupError


def listen(host: str, port: int) -> socket.socket:
    """Returns a listening socket. Raises SetupError if the address cannot be had."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise SetupError(f"cannot listen on {host}:{port}: {error.strerror}") from error
    # Connections inherit this. Without it, a body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def serve_probes(host: str, port: int, metrics: Metrics, health: Health) -> Iterator[None]:
    class Probe(BaseHTTPRequestHandler):
        timeout = 10

        def handle(self) -> None:
            with suppress(ConnectionError):  # the prober has hung up
                super().handle()

        def do_GET(self) -> None:
            status, body = _answer(self.path.partition("?")[0], metrics, health)
            self.send_response(status)
            self.send_header("Content-Type", CONTENT_TYPE_PLAIN_0_0_4)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: object) -> None:
            """Logs nothing, since probes come every few seconds."""

    with ThreadingTCPServer((host, port), Probe, bind_and_activate=False) as server:
        server.socket.close()
        server.socket = listen(host, port)
        server.daemon_threads = True
        Thread(target=server.serve_forever, name="probes", daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()


def _answer(path: str, metrics: Metrics, health: Health) -> tuple[HTTPStatus, bytes]:
    match path:
        case "/metrics":
            return HTTPStatus.OK, generate_latest(metrics.registry)
        case "/healthz":
            return _verdict("stalled", health.stalled(), [])
        case "/readyz":
            return _verdict("waiting for", health.unmet(), health.waits())
    return HTTPStatus.NOT_FOUND, b"try /metrics, /healthz or /readyz\n"


def _verdict(complaint: str, causes: list[str], waits: list[str]) -> tuple[HTTPStatus, bytes]:
    lines = [f"{complaint}: {', '.join(causes)}" if causes else "ok", *waits, ""]
    return HTTPStatus.SERVICE_UNAVAILABLE if causes else HTTPStatus.OK, "\n".join(lines).encode()
