"""A seeded stream of orders by HTTP and by Kafka, with a note of what was accepted."""

import asyncio
import itertools
import json
import random
from collections import defaultdict, deque
from contextlib import suppress
from datetime import UTC, datetime

import httpx

from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from testkit.cluster import NAMES

FIRST_TICK_SECONDS = 1_900_000_000
TICK_SECONDS = 10


def fleet_on(clock):
    """Its vans are so fast that orders are soon done, which keeps its plans small."""
    return {
        "depot": {"x": 0, "y": 0},
        "clock": clock,
        "interval": "1s" if clock == "wall" else f"{TICK_SECONDS}s",
        "progress": "assumed",
        "dispatch": "immediate",
        "speed_kmh": 200,
        "keep_finished": "120s",
        "search": {"time": "0.01s"},
        "vehicles": [{"id": f"van-{number}", "capacity": {"kg": 100}} for number in range(4)],
    }


def spread_fleets(partitions):
    """One fleet on each clock in every partition, so that no fault can miss."""
    clocks = {}
    for clock, partition in itertools.product(("wall", "manual"), range(partitions)):
        names = (f"{clock}-{number}" for number in itertools.count())
        clocks[next(n for n in names if topics.partition_of(n, partitions) == partition)] = clock
    return clocks


class Traffic:
    def __init__(self, cluster, http, producer, seed):
        self.clocks = spread_fleets(cluster.settings.partitions)
        self.orders = defaultdict(set)
        self.ticks = defaultdict(set)
        # Of fifty orders, how many are sound, invalid, and too heavy for any van.
        self.mix = [48, 1, 1]
        self._ingest_urls = [replica.url for replica in cluster.replicas["ingest"]]
        self._http = http
        self._producer = producer
        self._random = random.Random(seed)
        self._numbers = itertools.count()
        self._turns = itertools.count()
        self._recent = deque(maxlen=20)

    async def create_fleets(self):
        for fleet_id, clock in self.clocks.items():
            url = f"{self._ingest_urls[0]}/v1/fleets/{fleet_id}"
            (await self._http.put(url, json=fleet_on(clock), timeout=60)).raise_for_status()

    async def stream(self, count, seconds):
        """Sends `count` orders at an even pace, each until it has an answer."""
        sizes = [10] * (count // 10) + [count % 10] * bool(count % 10)
        async with asyncio.TaskGroup() as senders:
            for size in sizes:
                fleet_id = self._random.choice(list(self.clocks))
                send = self._random.choice([self._by_http, self.by_kafka])
                senders.create_task(send(fleet_id, [self._any_order() for _ in range(size)]))
                await asyncio.sleep(seconds / len(sizes))

    async def keep_ticking(self):
        async with asyncio.TaskGroup() as tasks:
            for fleet_id, clock in self.clocks.items():
                if clock == "manual":
                    tasks.create_task(self._tick(fleet_id))

    async def repeat_input(self):
        """Sends the last few lists again, by both ways."""
        ways = itertools.product((self._by_http, self.by_kafka), list(self._recent))
        await asyncio.gather(*(send(fleet_id, orders) for send, (fleet_id, orders) in ways))

    def new_order(self, kg=1):
        place = {axis: self._random.uniform(-60, 60) for axis in "xy"}
        return {"id": f"order-{next(self._numbers)}", "location": place, "delivery": {"kg": kg}}

    async def by_kafka(self, fleet_id, orders):
        value = json.dumps(orders).encode()
        while True:
            with suppress(*KAFKA_FAULTS):
                await self._producer.send_and_wait(NAMES.orders, value, fleet_id.encode())
                break
            await asyncio.sleep(1)
        self._note(fleet_id, orders)

    async def is_taken_at_once(self, fleet_id):
        """Sends an order to any replica, with no second try."""
        url, order = (
            f"{self._random.choice(self._ingest_urls)}/v1/fleets/{fleet_id}",
            self.new_order(),
        )
        if taken := (await self._http.post(f"{url}/orders", json=order)).is_success:
            self._note(fleet_id, [order])
        return taken

    async def _by_http(self, fleet_id, orders):
        refused = {each["index"] for each in await self._post(fleet_id, "orders", orders)}
        self._note(fleet_id, [order for at, order in enumerate(orders) if at not in refused])

    async def _tick(self, fleet_id):
        for seconds in itertools.count(FIRST_TICK_SECONDS, TICK_SECONDS):
            tick = {"time": datetime.fromtimestamp(seconds, UTC).isoformat()}
            await self._post(fleet_id, "ticks", tick)
            self.ticks[fleet_id].add(seconds)
            await asyncio.sleep(1.5)

    async def _post(self, fleet_id, route, body):
        """Tries the replicas in turn until one answers 202 or 422. Returns what it refused."""
        for url in itertools.islice(itertools.cycle(self._ingest_urls), next(self._turns) % 2, 300):
            with suppress(httpx.TransportError):
                response = await self._http.post(f"{url}/v1/fleets/{fleet_id}/{route}", json=body)
                if response.status_code in (202, 422):
                    return response.json()["rejected"]
                if response.status_code != 503 or "Retry-After" not in response.headers:
                    raise AssertionError(f"ingest answers {response.status_code}: {response.text}")
            await asyncio.sleep(0.5)
        raise AssertionError("ingest has not come back")

    def _any_order(self):
        return self.new_order(*self._random.choices([1, -1, 500], weights=self.mix))

    def _note(self, fleet_id, orders):
        if orders:
            self.orders[fleet_id].update(order["id"] for order in orders)
            self._recent.append((fleet_id, orders))
