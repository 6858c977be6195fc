import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from antfleet_services.local.ports import free_port
from antfleet_services.local.process import Process
from tests.support.system import require_program


class OsrmRouted(Process):
    """With its default limits, on a map that it prepares first."""

    def __init__(self, folder, roads):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._roads = Path(shutil.copy(roads, folder / "map.osm.pbf"))
        super().__init__("osrm-routed", folder / "osrm.log")

    def prepare(self):
        extract, prepared = require_program("osrm-extract"), self._roads.with_name("map.osrm")
        share = Path(extract).resolve().parents[1] / "share"
        car = next(share.glob("profiles/car.lua"), share / "osrm/profiles/car.lua")
        subprocess.run([extract, "-p", car, self._roads], check=True, capture_output=True)
        subprocess.run(["osrm-contract", prepared], check=True, capture_output=True)
        return ["osrm-routed", "-i", "127.0.0.1", "-p", str(self.port), prepared]

    def is_ready(self):
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/nearest/v1/driving/7.42,43.73").is_success
        return False


@pytest.fixture(scope="session")
def monaco(tmp_path_factory):
    """A real OSRM server with the roads of Monaco."""
    require_program("osrm-routed")
    if not (data := os.environ.get("ANTFLEET_DATA")):
        pytest.skip("ANTFLEET_DATA does not name a folder with real/monaco.osm.pbf")
    with OsrmRouted(tmp_path_factory.mktemp("osrm"), Path(data, "real/monaco.osm.pbf")) as server:
        yield server
