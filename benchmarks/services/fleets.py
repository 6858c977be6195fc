"""Many small fleets on the wall clock and one optimizer: does every window get its own plan?

The fleets are created one straight after another, and their windows close in that rhythm.
"""

import argparse
import asyncio
import time

import numpy as np
import psutil

from antfleet.v1.event_pb2 import Window
from antfleet.v1.records_pb2 import PlanRecord
from benchmarks.services.rig import City, rig_up, until
from testkit.cluster import NAMES


async def measure(fleets, orders, interval, rounds):
    city, closed, stored, sizes = City(), {}, {}, []

    def on_window(window):
        closed[window.fleet_id, window.closed.ToMilliseconds()] = window.closed.ToMilliseconds()

    def on_plan(record):
        stored[record.fleet_id, record.closed.ToMilliseconds()] = 1000 * time.time()
        sizes.append(record.ByteSize())

    async with rig_up() as rig:
        await rig.follow(NAMES.windows, Window, on_window)
        await rig.follow(NAMES.plans, PlanRecord, on_plan)
        for number in range(fleets):
            await rig.write("PUT", f"fleet-{number}", city.fleet(4, interval=f"{interval}s"))
            batch = [city.order(str(n)) for n in range(orders)]
            await rig.write("POST", f"fleet-{number}/orders", batch)
        await until(lambda: len(stored) >= fleets)
        optimizer = psutil.Process(rig.service("optimizer").pid)
        cpu_before, plans_before, started_ms = _cpu(optimizer), len(stored), 1000 * time.time()
        await asyncio.sleep(rounds * interval)
        windows = [key for key, closed_ms in closed.items() if closed_ms >= started_ms]
        # A window that has no plan by the time the next one closes is missed.
        deadline = time.monotonic() + interval
        await until(lambda: stored.keys() >= set(windows) or time.monotonic() > deadline, None)
        cpu_per_plan = (_cpu(optimizer) - cpu_before) / (len(stored) - plans_before)
        megabytes = rig.megabytes("optimizer")

    seconds = [(stored[key] - closed[key]) / 1000 for key in windows if key in stored]
    missed = fleets * rounds - sum(each < interval for each in seconds)
    print(f"{fleets} fleets of {orders} orders, every {interval} s, for {rounds} rounds")
    print(f"windows due {fleets * rounds}, closed {len(windows)}, missed {max(0, missed)}")
    print(f"closed to stored: median {np.median(seconds):.2f} s, worst {max(seconds):.2f} s")
    print(f"the optimizer: {cpu_per_plan:.3f} s of CPU a plan, {megabytes:.0f} MB")
    print(f"the largest plan record: {max(sizes) / 1000:.0f} kB")


def _cpu(process):
    return sum(process.cpu_times()[:2])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=200)
    parser.add_argument("--orders", type=int, default=50)
    parser.add_argument("--interval", type=int, default=30, help="seconds")
    parser.add_argument("--rounds", type=int, default=3)
    asyncio.run(measure(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
