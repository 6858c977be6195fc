"""A real `antfleet serve`."""

import subprocess
from contextlib import contextmanager, suppress

import httpx

from antfleet_services.local.ports import free_port
from tests.support.system import ANTFLEET, environment, eventually


@contextmanager
def serving(**settings):
    """Yields its URL."""
    url = f"http://127.0.0.1:{(port := free_port())}"
    command = [*ANTFLEET, "serve", "--port", str(port), "--iterations", "6"]

    def is_up():
        assert process.poll() is None, "antfleet serve failed; see its standard error"
        with suppress(httpx.TransportError):
            return httpx.get(f"{url}/health").is_success
        return False

    with subprocess.Popen(command, env=environment(**settings)) as process:
        try:
            eventually(is_up, 600)
            yield url
        finally:
            process.terminate()
