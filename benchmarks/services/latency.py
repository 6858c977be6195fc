"""From a window's closing to its last assignment being read from Kafka, for one large fleet.

Each window brings a new order, a cancellation and a position of every vehicle.
"""

import argparse
import asyncio
import time

import numpy as np

from antfleet.model.times import seconds_of
from antfleet.v1.event_pb2 import Window
from antfleet.v1.plan_pb2 import Assignment
from benchmarks.services.rig import MORNING, City, rfc3339, rig_up, until
from testkit.cluster import NAMES, metric

STAGES = ("waiting", "loading", "travel", "search", "planning", "storing", "publishing")


async def measure(orders, vehicles, budget, windows, time_windows):
    city, closed, read, megabytes = City(), {}, {}, []

    def on_window(window):
        closed[window.as_of.seconds] = seconds_of(window.closed)

    def on_assignment(assignment):
        read[assignment.as_of.seconds] = time.time()

    async with rig_up() as rig:
        await rig.follow(NAMES.windows, Window, on_window)
        await rig.follow(NAMES.assignments, Assignment, on_assignment)
        order = city.timed_order if time_windows else city.order
        new_fleet = city.timed_fleet if time_windows else city.fleet
        fleet = new_fleet(vehicles, clock="manual", search={"time": f"{budget}s"})
        await rig.write("PUT", "city", fleet)
        await rig.write("POST", "city/orders", [order(str(n)) for n in range(orders)])
        watching = asyncio.create_task(_watch_memory(rig, megabytes))
        moments = [int(MORNING) + number for number in range(windows + 1)]
        for number, now in enumerate(moments):
            await rig.write("POST", "city/orders", order(str(orders + number)))
            await rig.write("DELETE", f"city/orders/{number}")
            fixes = [city.position(vehicle, now) for vehicle in range(vehicles)]
            await rig.write("POST", "city/positions", fixes)
            await rig.write("POST", "city/ticks", {"time": rfc3339(now)})
            await until(lambda now=now: now in read)
            await asyncio.sleep(0.1)
        watching.cancel()
        stages = {stage: _mean_seconds(rig, stage) for stage in STAGES}
        unassigned = metric(rig.service("optimizer").metrics_url, "antfleet_unassigned_orders")

    first, *beyond_ms = [1000 * (read[now] - closed[now] - budget) for now in moments]
    print(f"{orders:,} open orders ({unassigned:.0f} unassigned), {vehicles} vehicles")
    print(f"beyond the budget of {budget} s, over {windows} windows:")
    for label, share in (("median", 50), ("99th percentile", 99), ("worst", 100)):
        print(f"  {label:16}{np.percentile(beyond_ms, share):7.0f} ms")
    print(f"  the first plan  {first:7.0f} ms, which takes in all the orders")
    print("mean by stage: " + ", ".join(f"{name} {1000 * s:.0f} ms" for name, s in stages.items()))
    print(f"the optimizer's peak memory: {max(megabytes):.0f} MB")


async def _watch_memory(rig, megabytes):
    while True:
        megabytes.append(rig.megabytes("optimizer"))
        await asyncio.sleep(0.05)


def _mean_seconds(rig, stage):
    url = rig.service("publisher" if stage == "publishing" else "optimizer").metrics_url
    total, count = (
        metric(url, f"antfleet_stage_duration_seconds_{part}", stage=stage)
        for part in ("sum", "count")
    )
    return total / count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1000)
    parser.add_argument("--vehicles", type=int, default=50)
    parser.add_argument("--budget", type=float, default=0.5, help="seconds")
    parser.add_argument("--windows", type=int, default=100)
    parser.add_argument("--time-windows", action="store_true", help="with shifts and a cut-off")
    asyncio.run(measure(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
