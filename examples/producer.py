"""Sends two orders to a fleet by Kafka.

Usage: python producer.py [FLEET [KAFKA]]
"""

import asyncio
import json
import sys

from aiokafka import AIOKafkaProducer

ORDERS = [
    {"id": "K1", "location": {"lat": 52.101, "lon": 5.118}, "delivery": {"kg": 4}},
    {"id": "K2", "location": {"lat": 52.083, "lon": 5.141}, "pickup": {"kg": 9}, "service": "120s"},
]


async def main(fleet: str = "utrecht", kafka: str = "127.0.0.1:9092") -> None:
    async with AIOKafkaProducer(bootstrap_servers=kafka, enable_idempotence=True) as producer:
        # The key names the fleet. A record holds one order or a list.
        value = json.dumps(ORDERS).encode()
        await producer.send_and_wait("antfleet.orders.v1", value, key=fleet.encode())
    print(f"sent {len(ORDERS)} orders to {fleet}")


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
