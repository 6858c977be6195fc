"""A real Prometheus with the shipped rules."""

import re
from pathlib import Path

import httpx
import yaml

from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.local.process import Process
from tests.support.system import require_program

RULES_FOLDER = Path(__file__).parents[2] / "deploy/prometheus"
CONFIG = yaml.safe_load((RULES_FOLDER / "prometheus.yml").read_text())


class Prometheus(Process):
    """The shipped configuration, which scrapes (service, URL) pairs every second.

    Each minute of the rules' ranges and waits lasts `minute_seconds`.
    """

    def __init__(self, folder, metrics_urls, minute_seconds=60):
        super().__init__("prometheus", folder / "prometheus.log", cwd=folder)
        self._address = f"{LOOPBACK}:{free_port()}"
        targets = [
            {"targets": [httpx.URL(url).netloc.decode()], "labels": {"service": name}}
            for name, url in metrics_urls
        ]
        [job] = CONFIG["scrape_configs"]
        config = {
            "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
            "rule_files": CONFIG["rule_files"],
            "scrape_configs": [{"job_name": job["job_name"], "static_configs": targets}],
        }
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))

        def in_seconds(span):
            return f"{int(span[1]) * minute_seconds * {'m': 1, 'h': 60}[span[2]]}s"

        for name in CONFIG["rule_files"]:
            rules = (RULES_FOLDER / name).read_text()
            (folder / name).write_text(re.sub(r"\b(\d+)([mh])\b", in_seconds, rules))

    def prepare(self):
        listen = f"--web.listen-address={self._address}"
        files = ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
        return [require_program("prometheus"), listen, *files]

    def is_ready(self):
        try:
            return httpx.get(f"http://{self._address}/-/ready").is_success
        except httpx.TransportError:
            return False

    def get(self, route, **parameters):
        url = f"http://{self._address}/api/v1/{route}"
        return httpx.get(url, params=parameters, timeout=30).raise_for_status().json()["data"]

    def query(self, expression):
        return self.get("query", query=expression)["result"]
