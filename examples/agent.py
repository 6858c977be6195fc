"""A Faust agent of your own, which prints each order's updates until Ctrl-C.

Usage: python agent.py [KAFKA]
"""

import asyncio
import sys
from contextlib import suppress

import faust

from antfleet.v1.plan_pb2 import OrderUpdate, Status


async def main(kafka: str = "127.0.0.1:9092") -> None:
    app = faust.App(
        "order-notifier",
        broker=f"kafka://{kafka}",
        loop=asyncio.get_running_loop(),
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
    )
    updates = app.topic("antfleet.updates.v1", key_serializer="raw", value_serializer="raw")
    versions: dict[bytes, int] = {}

    @app.agent(updates)
    async def notify(stream: faust.StreamT) -> None:
        async for key, value in stream.items():
            update = OrderUpdate.FromString(value)
            # Faust also reads aborted transactions, so an update can come twice.
            if update.version > versions.get(key, 0):
                versions[key] = update.version
                print(f"{key.decode()}: {Status.Name(update.status)}", flush=True)

    await app.start()
    await app.wait_until_stopped()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        asyncio.run(main(*sys.argv[1:]))
