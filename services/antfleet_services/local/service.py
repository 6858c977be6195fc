"""One of antfleet's four services as a child process."""

import http.client
import os
import sys
from collections.abc import Mapping
from pathlib import Path

from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.local.process import Process


class Service(Process):
    """Runs `antfleet run NAME`.

    `settings` holds its ANTFLEET_* settings by their short names, as in {"kafka": address}.
    None is inherited from this process but the cache folder.
    """

    def __init__(
        self,
        name: str,
        settings: Mapping[str, str],
        log: Path,
        port: int | None = None,
        metrics_port: int | None = None,
    ) -> None:
        self.port = port or free_port()
        self.metrics_port = metrics_port or free_port()
        host = settings.get("host", LOOPBACK)
        self._host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        origin = f"http://[{self._host}]" if ":" in self._host else f"http://{self._host}"
        self.url = f"{origin}:{self.port}"
        self.metrics_url = f"{origin}:{self.metrics_port}/metrics"
        own = {**settings, "port": self.port, "metrics_port": self.metrics_port}
        environment = {
            variable: value
            for variable, value in os.environ.items()
            if not variable.upper().startswith("ANTFLEET_") or variable == "ANTFLEET_CACHE_DIR"
        } | {f"ANTFLEET_{setting.upper()}": str(value) for setting, value in own.items()}
        super().__init__(name, log, environment=environment)

    def prepare(self) -> list[str]:
        return [sys.executable, "-P", "-m", "antfleet_services.cli", "run", self.name]

    def is_ready(self) -> bool:
        connection = http.client.HTTPConnection(self._host, self.metrics_port, timeout=1)
        try:
            connection.request("GET", "/readyz")
            response = connection.getresponse()
            response.read()
            return response.status == 200
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()
