"""What the service benchmarks share: a cluster, a client for it, and made-up input."""

import asyncio
import random
import tempfile
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from pathlib import Path

import httpx
import psutil

from antfleet_services.runtime.settings import SERVICES
from antfleet_services.runtime.tasks import cancel_all
from testkit.cluster import cluster_up, tail_messages

MORNING = datetime(2027, 3, 2, 8, tzinfo=UTC).timestamp()


class Rig:
    def __init__(self, cluster, http, tasks):
        self.cluster = cluster
        self.following = []
        self._http = http
        self._tasks = tasks

    def service(self, name):
        return self.cluster.replicas[name][0]

    async def write(self, method, path, body=None):
        url = f"{self.service('ingest').url}/v1/fleets/{path}"
        response = await self._http.request(method, url, json=body)
        if response.status_code != 202 or response.json()["rejected"]:
            raise RuntimeError(f"ingest refuses {path}: {response.text[:500]}")

    async def ask(self, path, body):
        url = f"{self.service('publisher').url}/v1/fleets/{path}"
        return (await self._http.post(url, json=body)).raise_for_status().json()

    async def follow(self, topic, message_type, on_message):
        tail = tail_messages(self.cluster.settings, topic, message_type, on_message)
        self.following.append(self._tasks.create_task(tail.run()))
        await tail.catch_up()

    def megabytes(self, name):
        return psutil.Process(self.service(name).pid).memory_info().rss / 1e6


@asynccontextmanager
async def rig_up(names=SERVICES):
    with (
        tempfile.TemporaryDirectory(prefix="antfleet-benchmark-") as folder,
        cluster_up(Path(folder), names) as cluster,
    ):
        async with (
            httpx.AsyncClient(timeout=60, trust_env=False) as http,
            asyncio.TaskGroup() as tasks,
        ):
            rig = Rig(cluster, http, tasks)
            yield rig
            await cancel_all(*rig.following)


async def until(condition, seconds=120):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.02)


def rfc3339(seconds):
    return datetime.fromtimestamp(seconds, UTC).isoformat()


class City:
    """Parcels within some ten kilometers of one depot."""

    def __init__(self, seed=1):
        self._random = random.Random(seed)

    def fleet(self, vehicles, **terms):
        vans = [{"id": f"van-{n}", "capacity": {"kg": 800}} for n in range(vehicles)]
        return {"depot": {"lat": 52.09, "lon": 5.12}, "vehicles": vans} | terms

    def timed_fleet(self, vehicles, **terms):
        fleet = self.fleet(vehicles, cutoff="13:00", **terms)
        for vehicle in fleet["vehicles"]:
            vehicle |= {"shift": {"start": "08:00", "end": "17:00"}, "max_overtime": "3600s"}
        return fleet

    def order(self, order_id):
        goods = {"kg": self._random.randint(1, 30)}
        return {"id": order_id, "location": self._place(), "delivery": goods, "service": "120s"}

    def timed_order(self, order_id):
        """Every second one must be served within two given hours."""
        order = self.order(order_id)
        if self._random.random() < 0.5:
            opens = MORNING + 3600 * self._random.randint(1, 7)
            order["time_windows"] = [{"start": rfc3339(opens), "end": rfc3339(opens + 7200)}]
        return order

    def position(self, vehicle, seconds):
        place = self._place(spread=0.0001)
        return {"vehicle_id": f"van-{vehicle}", "location": place, "time": rfc3339(seconds)}

    def _place(self, spread=0.04):
        lat, lon = self._random.gauss(52.09, spread), self._random.gauss(5.12, 1.6 * spread)
        return {"lat": round(lat, 5), "lon": round(lon, 5)}
