"""The first release, as `make upgrade` installs it, and a day that it begins."""

import asyncio
import random
from pathlib import Path

import httpx

from antfleet.v1.plan_pb2 import Assignment, OrderUpdate
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.local.service import Service
from testkit.cluster import NAMES, tail_messages
from tests.faults.witness import Witness
from tests.support.system import eventually

FIRST_RELEASE = [Path(__file__).parents[2] / "build/first-release/bin/antfleet"]


class ReleasedService(Service):
    def prepare(self):
        return [*FIRST_RELEASE, "run", self.name]


class Day:
    """Four vans, with three new orders and a plan every quarter of an hour from 08:00."""

    def __init__(self, ingest_url, publisher_url):
        self.ingest_url, self.publisher_url = ingest_url, publisher_url
        self.sent, self.promised, self.ticks = set(), set(), 0
        self._random = random.Random(1)
        van = {"capacity": {"kg": 40}, "shift": {"start": "08:00", "end": "20:00"}}
        fleet = {
            "depot": {"x": 0, "y": 0},
            "clock": "manual",
            "progress": "assumed",
            "interval": "900s",
            "search": {"iterations": 200},
            "vehicles": [{"id": f"van-{number}", **van} for number in range(4)],
        }
        self.write("", fleet, "PUT")

    def write(self, route, body, method="POST"):
        url = f"{self.ingest_url}/v1/fleets/city{route}"
        assert not httpx.request(method, url, json=body, timeout=30).json()["rejected"]

    def read(self, route):
        return httpx.get(f"{self.publisher_url}/v1/fleets/city{route}", timeout=30).json()

    def send_orders(self, **more):
        for _ in range(3):
            order = {
                "id": f"order-{len(self.sent)}",
                "location": {axis: self._random.uniform(-6000, 6000) for axis in "xy"},
                "delivery": {"kg": self._random.randint(1, 9)},
                "service": "300s",
                "time_windows": [{"end": self._time(self.ticks + self._random.randint(8, 12))}],
            }
            self.write("/orders", order | more)
            self.sent.add(order["id"])

    def tick(self):
        self.write("/ticks", {"time": self._time(self.ticks)})
        self.ticks += 1

    def newest_plan(self):
        """Waits for it, and checks that it keeps every promise so far."""
        eventually(lambda: self.read("/plan").get("version") == self.ticks)
        plan = self.read("/plan")
        assert not self.promised & {each["order_id"] for each in plan["unassigned"]}
        self.promised |= {stop["order_id"] for stop in order_stops(plan)}
        return plan

    def go_on(self, windows, *, with_orders=True):
        for _ in range(windows):
            if with_orders:
                self.send_orders()
            self.tick()
            plan = self.newest_plan()
        return plan

    def finish(self, settings):
        """Runs until the evening, and checks the whole day from the topics."""
        assert order_stops(self.go_on(48 - self.ticks, with_orders=False)) == []
        assert {self.read(f"/orders/{order_id}")["status"] for order_id in self.sent} == {"done"}
        eventually(lambda: not self._faults_on_topics(settings))

    def _faults_on_topics(self, settings):
        witness = Witness()
        fleet = witness["city"]
        for reader in (
            (NAMES.plans, PlanRecord, fleet.see_record),
            (NAMES.assignments, Assignment, fleet.see_assignment),
            (NAMES.updates, OrderUpdate, fleet.see_update),
        ):
            asyncio.run(_read_to_end(tail_messages(settings, *reader)))
        assert (witness.breaches, fleet.version) == ([], self.ticks)
        # The first release published no updates.
        first = min(version for _, version in fleet.updates)
        updates = {key: each for key, each in fleet.owed_updates.items() if key[1] >= first}
        owed = {"assignments": witness.owed_assignments(), "updates": {"city": updates}}
        return list(witness.missing(orders={"city": self.sent}, **owed))

    def _time(self, ticks):
        return f"2027-03-02T{8 + ticks // 4:02}:{ticks % 4 * 15:02}:00Z"


def order_stops(plan):
    return [
        stop | {"vehicle_id": assignment["vehicle_id"]}
        for assignment in plan["assignments"]
        for stop in assignment["stops"]
        if "order_id" in stop
    ]


async def _read_to_end(follower):
    following = asyncio.create_task(follower.run())
    await follower.catch_up()
    following.cancel()
