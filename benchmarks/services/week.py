"""Each service's memory, and the size of a fleet's state, over days on the manual clock."""

import argparse
import asyncio

from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.runtime.settings import SERVICES
from benchmarks.services.rig import MORNING, City, rfc3339, rig_up, until
from testkit.cluster import NAMES

VEHICLES, INTERVAL_SECONDS, ORDERS_A_WINDOW = 8, 900, 10
WINDOWS_A_DAY, ORDERING_WINDOWS = 86_400 // INTERVAL_SECONDS, 24


async def live_a_day(rig, city, fleet_id, day, latest):
    for window in range(WINDOWS_A_DAY):
        number = day * WINDOWS_A_DAY + window
        now = MORNING + number * INTERVAL_SECONDS
        if window < ORDERING_WINDOWS:
            orders = [city.order(f"{number}-{n}") for n in range(ORDERS_A_WINDOW)]
            await rig.write("POST", f"{fleet_id}/orders", orders)
        fixes = [city.position(vehicle, now) for vehicle in range(VEHICLES)]
        await rig.write("POST", f"{fleet_id}/positions", fixes)
        await rig.write("POST", f"{fleet_id}/ticks", {"time": rfc3339(now)})
    await until(lambda: latest[fleet_id].state.plan.version == number + 1, 600)


async def measure(fleets, days):
    city, latest = City(), {f"fleet-{number}": PlanRecord() for number in range(fleets)}
    fleet = city.fleet(VEHICLES, clock="manual", progress="assumed", search={"time": "0.01s"})
    fleet["interval"] = f"{INTERVAL_SECONDS}s"
    for vehicle in fleet["vehicles"]:
        vehicle["shift"] = {"start": "08:00", "end": "18:00"}

    async with rig_up() as rig:
        await rig.follow(NAMES.plans, PlanRecord, lambda new: latest.update({new.fleet_id: new}))
        for fleet_id in latest:
            await rig.write("PUT", fleet_id, fleet)
        daily_orders = ORDERING_WINDOWS * ORDERS_A_WINDOW
        print(f"{fleets} fleets, each with {daily_orders} orders and {WINDOWS_A_DAY} plans a day")
        print("day" + "".join(f"{name + ' MB':>15}" for name in SERVICES) + "   largest state kB")
        for day in range(days):
            await asyncio.gather(*(live_a_day(rig, city, each, day, latest) for each in latest))
            memory = "".join(f"{rig.megabytes(name):15.1f}" for name in SERVICES)
            state_kb = max(record.ByteSize() for record in latest.values()) / 1000
            print(f"{day + 1:3}{memory}{state_kb:19.1f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=3)
    parser.add_argument("--days", type=int, default=7)
    asyncio.run(measure(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
