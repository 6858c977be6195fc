"""How soon work goes on when one replica or one broker dies in calm."""

import asyncio
import time
from dataclasses import dataclass, field
from functools import partial

from antfleet_services.runtime.kafka.topics import partition_of
from tests.faults.brokers import leaders_of_events

WRITE_EVERY_SECONDS = 0.5


@dataclass
class Recovery:
    # Until a new order of every fleet is in a published assignment, by what was killed.
    seconds: dict[str, float] = field(default_factory=dict)
    # Writes for fleets whose leader lived while another broker was dead.
    writes: int = 0
    refused_writes: int = 0


async def time_recoveries(run):
    recovery = Recovery()
    for service in run.cluster.services:
        await asyncio.to_thread(service.wait_until_ready)
    for name, replicas in run.cluster.replicas.items():
        recovery.seconds[name] = await run.chaos.while_dead(replicas[:1], partial(_serve_all, run))
    for node, broker in enumerate(run.cluster.brokers if len(run.cluster.brokers) > 1 else [], 1):
        leaders = await leaders_of_events(run.cluster)
        await _serve_all(run)
        spared = [f for f in run.traffic.clocks if leaders[partition_of(f, len(leaders))] != broker]
        seconds, taken = await run.chaos.while_dead(
            [broker], partial(_write_meanwhile, run, spared)
        )
        recovery.seconds[f"broker {node}"] = seconds
        recovery.writes += len(taken)
        recovery.refused_writes += taken.count(False)
    return recovery


async def _serve_all(run):
    started = time.monotonic()
    probes = {fleet_id: run.traffic.new_order() for fleet_id in run.traffic.clocks}
    await asyncio.gather(*(run.traffic.by_kafka(f, [order]) for f, order in probes.items()))
    while any(order["id"] not in run.witness[f].announced_orders for f, order in probes.items()):
        await asyncio.sleep(0.05)
    return time.monotonic() - started


async def _write_meanwhile(run, fleet_ids):
    async with asyncio.TaskGroup() as tasks:
        serving, writes = tasks.create_task(_serve_all(run)), []
        while not serving.done():
            writes += [tasks.create_task(run.traffic.is_taken_at_once(f)) for f in fleet_ids]
            await asyncio.sleep(WRITE_EVERY_SECONDS)
    return serving.result(), [write.result() for write in writes]
