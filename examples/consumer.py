"""Prints each vehicle's stops whenever they change, until Ctrl-C.

Usage: python consumer.py [FLEET [KAFKA]]
"""

import asyncio
import sys
from contextlib import suppress

from aiokafka import AIOKafkaConsumer

from antfleet.v1.plan_pb2 import STOP_KIND_BREAK, Assignment

TOPIC = "antfleet.assignments.v1"


async def main(fleet: str = "utrecht", kafka: str = "127.0.0.1:9092") -> None:
    versions: dict[str, int] = {}
    async with AIOKafkaConsumer(
        bootstrap_servers=kafka,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
    ) as consumer:
        # Asking for a topic that antfleet has yet to make could have Kafka make it, wrongly.
        while TOPIC not in await consumer.topics():
            await asyncio.sleep(1)
        consumer.subscribe([TOPIC])
        async for record in consumer:
            assignment = Assignment.FromString(record.value)
            vehicle, version = assignment.vehicle_id, assignment.version
            # An assignment replaces the one before, so a repeat is simply skipped.
            if assignment.fleet_id == fleet and version > versions.get(vehicle, 0):
                versions[vehicle] = version
                stops = " > ".join(
                    stop.order_id or ("break" if stop.kind == STOP_KIND_BREAK else "depot")
                    for stop in assignment.stops
                )
                print(f"{vehicle} v{version}: {stops or 'idle'}", flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        asyncio.run(main(*sys.argv[1:]))
