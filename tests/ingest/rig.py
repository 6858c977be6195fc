"""Ingest on a real Kafka with nothing behind it, so that its output is read as it wrote it."""

import asyncio
from dataclasses import dataclass

import httpx
from aiokafka import AIOKafkaProducer

from antfleet.model.limits import MAX_BODY_BYTES
from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.runtime.kafka.clients import assign_all, open_consumer, read_to_end
from antfleet_services.runtime.kafka.records import decode
from testkit.cluster import NAMES, Cluster
from tests.support.system import eventually

WRITER, READER, ONLY_MINE = "writer-0123456789", "reader-0123456789", "mine-0123456789ab"
TOKENS = f"{WRITER}:write,{READER}:read,{ONLY_MINE}:read+write:mine"
DEPOT = {"lat": 52.0, "lon": 5.0}


def order(order_id, **fields):
    return {"id": order_id, "location": {"lat": 52.01, "lon": 5.01}} | fields


@dataclass
class Rig:
    cluster: Cluster
    fleet_id: str

    def request(self, method, route="", *, replica=0, token=WRITER, headers=(), **arguments):
        url = f"{self.cluster.replicas['ingest'][replica].url}/v1/fleets/{self.fleet_id}{route}"
        headers = dict(headers) | ({"Authorization": f"Bearer {token}"} if token else {})
        return httpx.request(method, url, headers=headers, timeout=60, **arguments)

    def post(self, route, body=None, **arguments):
        return self.request("POST", route, json=body, **arguments)

    def create_fleet(self, **overrides):
        fleet = {"depot": DEPOT, "clock": "manual", "vehicles": [{"id": "van-1"}]} | overrides
        assert self.request("PUT", json=fleet).status_code == 202

    def produce(self, topic, *values, key=None, compression=None):
        async def send():
            async with AIOKafkaProducer(
                bootstrap_servers=self.cluster.kafka.address,
                compression_type=compression,
                max_request_size=2 * MAX_BODY_BYTES,
            ) as producer:
                for value in values:
                    await producer.send_and_wait(topic, value, key and key.encode(), partition=0)

        asyncio.run(send())

    def events(self, kind):
        return [getattr(event, kind) for event in self._events() if event.HasField(kind)]

    def kinds(self):
        return [event.WhichOneof("kind") for event in self._events()]

    def _events(self):
        batches = self._read(NAMES.events, EventBatch)
        return [
            event for batch in batches if batch.fleet_id == self.fleet_id for event in batch.events
        ]

    def await_events(self, kind, count):
        return eventually(lambda: len(events := self.events(kind)) >= count and events)

    def await_rejections(self, fleet_id, count):
        def found():
            rejections = self._read(NAMES.rejected, Rejection)
            return [rejection for rejection in rejections if rejection.fleet_id == fleet_id]

        return eventually(lambda: len(rejections := found()) >= count and rejections)

    def _read(self, topic, message_type):
        async def read():
            async with open_consumer(self.cluster.settings) as consumer:
                await assign_all(consumer, topic)
                fetches = read_to_end(consumer)
                return [decode(message_type, each) async for fetch in fetches for each in fetch]

        return asyncio.run(read())
