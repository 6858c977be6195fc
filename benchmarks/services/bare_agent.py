"""The peer: a Faust agent with default settings that only decodes and counts its events.

Prints how many it took a second, from its first to its last.
"""

import asyncio
import os
import sys
import tempfile
import time

import faust

from testkit.cluster import NAMES


async def count(kafka, events, folder):
    app = faust.App(
        "bare-agent",
        broker=f"kafka://{kafka}",
        datadir=folder,
        web_enabled=False,
        topic_disable_leader=True,
    )
    done = asyncio.Event()

    @app.agent(app.topic(NAMES.orders, NAMES.positions, key_type=bytes, value_serializer="json"))
    async def take(stream):
        async for number, _ in stream.enumerate(1):
            if number == 1:
                started = time.perf_counter()
            elif number == events:
                print(events / (time.perf_counter() - started), flush=True)
                done.set()

    await app.start()
    await done.wait()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.new_event_loop().run_until_complete(count(sys.argv[1], int(sys.argv[2]), scratch))
    os._exit(0)  # Faust's threads would keep the process
