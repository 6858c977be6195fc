"""How long the publisher takes to quote twelve slots against one large fleet's live plan."""

import argparse
import asyncio
import time

import numpy as np

from antfleet.v1.plan_pb2 import Assignment
from benchmarks.services.rig import MORNING, City, rfc3339, rig_up, until
from testkit.cluster import NAMES

SLOT_SECONDS = 2700
SLOTS = [
    {"start": rfc3339(start), "end": rfc3339(start + SLOT_SECONDS)}
    for start in range(int(MORNING), int(MORNING) + 12 * SLOT_SECONDS, SLOT_SECONDS)
]
QUOTES_PER_PLAN = 100
PAUSE_AFTER_PLAN_SECONDS = 1.0


async def measure(orders, vehicles, plans):
    city, planned, millis, yeses = City(), set(), [], 0
    async with rig_up() as rig:

        async def quote():
            started = time.perf_counter()
            answer = await rig.ask("city/quotes", {"order": city.order("new"), "slots": SLOTS})
            return 1000 * (time.perf_counter() - started), answer["slots"]

        async def replan(now):
            await rig.write("POST", "city/orders", city.timed_order(f"at-{now}"))
            await rig.write("POST", "city/ticks", {"time": rfc3339(now)})
            await until(lambda: now in planned)

        await rig.follow(NAMES.assignments, Assignment, lambda a: planned.add(a.as_of.seconds))
        await rig.write("PUT", "city", city.timed_fleet(vehicles, clock="manual"))
        await rig.write("POST", "city/orders", [city.timed_order(str(n)) for n in range(orders)])
        await replan(int(MORNING))
        await asyncio.sleep(PAUSE_AFTER_PLAN_SECONDS)
        first_ms, _ = await quote()
        for number in range(1, plans + 1):
            await replan(int(MORNING) + 30 * number)
            await asyncio.sleep(PAUSE_AFTER_PLAN_SECONDS)
            for _ in range(QUOTES_PER_PLAN):
                taken, slots = await quote()
                millis.append(taken)
                yeses += sum(slot["feasible"] for slot in slots)
        await replan(int(MORNING) + 30 * (plans + 1))
        at_once_ms, _ = await quote()

    print(f"{orders:,} open orders, {vehicles} vehicles, {len(millis)} quotes of 12 slots")
    print(f"  feasible        {yeses / len(millis) / len(SLOTS):7.0%}")
    for label, share in (("median", 50), ("99th percentile", 99), ("worst", 100)):
        print(f"  {label:16}{np.percentile(millis, share):7.0f} ms")
    print(f"  just as a plan comes out {at_once_ms:.0f} ms; the very first {first_ms:.0f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1000)
    parser.add_argument("--vehicles", type=int, default=50)
    parser.add_argument("--plans", type=int, default=5)
    asyncio.run(measure(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
