"""Keeps what this release writes as a new sample: python -m tests.stored.record"""

import asyncio
import base64
import json
import tempfile
from importlib.metadata import version
from pathlib import Path

import httpx
import redis

from antfleet_services.runtime.kafka.follower import TopicFollower
from testkit.cluster import NAMES, cluster_up
from tests.support.system import eventually

TOPICS = (
    NAMES.fleets,
    NAMES.events,
    NAMES.windows,
    NAMES.plans,
    NAMES.checkpoints,
    NAMES.assignments,
    NAMES.updates,
    NAMES.rejected,
)


def live_a_morning(cluster):
    fleet = {
        "depot": {"lat": 52, "lon": 5},
        "clock": "manual",
        "dispatch": "immediate",
        "search": {"iterations": 20},
        "vehicles": [{"id": "van", "capacity": {"kg": 10}}],
    }
    orders = [
        {"id": order_id, "location": {"lat": 52 + kg / 100, "lon": 5.01}, "delivery": {"kg": kg}}
        for order_id, kg in (("A", 2), ("B", 3), ("C", 7), ("heavy", 11))
    ]
    orders[0]["metadata"] = {"address": "Dam 1"}
    past_order = orders[1] | {"created": "2027-03-01T09:00:00Z"}
    fix = {
        "vehicle_id": "van",
        "location": {"lat": 52.01, "lon": 5},
        "time": "2027-03-02T08:04:00Z",
    }
    ingest, publisher = (cluster.replicas[name][0].url for name in ("ingest", "publisher"))
    for method, route, body in [
        ("PUT", "", fleet),
        ("POST", "/history", past_order),
        ("POST", "/orders", orders),
        ("POST", "/ticks", {"time": "2027-03-02T08:00:00Z"}),
        ("POST", "/positions", fix),
        ("DELETE", "/orders/never-sent", None),
        ("POST", "/ticks", {"time": "2027-03-02T08:05:00Z"}),
    ]:
        httpx.request(method, f"{ingest}/v1/fleets/sample{route}", json=body).raise_for_status()
    eventually(lambda: httpx.get(f"{publisher}/v1/fleets/sample/plan").json().get("version") == 2)
    for service in cluster.services:
        service.stop()


async def read_kafka(settings):
    found = []
    for topic in TOPICS:
        follower = TopicFollower(settings, topic, found.append)
        following = asyncio.create_task(follower.run())
        await follower.catch_up()
        following.cancel()
    return [
        {
            "topic": record.topic,
            "offset": record.offset,
            "key": record.key.decode(),
            "headers": {name: value.decode() for name, value in record.headers},
            "value": base64.b64encode(record.value).decode(),
        }
        for record in found
    ]


def read_redis(address):
    with redis.Redis.from_url(address) as client:
        return {
            key.decode(): {
                field.decode(): base64.b64encode(value).decode()
                for field, value in client.hgetall(key).items()
            }
            for key in client.scan_iter()
        }


def main():
    with tempfile.TemporaryDirectory() as folder, cluster_up(Path(folder), partitions=1) as cluster:
        live_a_morning(cluster)
        sample = {
            "kafka": asyncio.run(read_kafka(cluster.settings)),
            "redis": read_redis(cluster.redis.address),
        }
    with Path(__file__).with_name(f"{version('antfleet')}.json").open("x") as file:
        print(json.dumps(sample, indent=1), file=file)


if __name__ == "__main__":
    main()
