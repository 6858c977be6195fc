"""Streams orders through two replicas of each service while faults strike, and gives a verdict."""

import asyncio
import copy
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import partial

import httpx

from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.plan_pb2 import Assignment
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.tasks import cancel_all
from testkit.cluster import cluster_up, tail_messages
from tests.faults.chaos import Chaos, schedule
from tests.faults.sabotage import SabotagedService
from tests.faults.traffic import Traffic
from tests.faults.witness import Witness

SECONDS_PER_FAULT = 2.2
SETTLE_SECONDS = 90


@dataclass(frozen=True)
class Trial:
    faults: int
    orders: int
    seed: int = 1
    partitions: int = 4
    # Afterwards, kill a replica of each service in calm, and time the recovery.
    time_recovery: bool = False
    without: str | None = None


@dataclass
class Verdict:
    faults: Counter
    orders: int
    breaches: list[str]
    crashes: list[str]
    recovery_seconds: dict[str, float] = field(default_factory=dict)


def run_trial(trial, folder):
    new_service = partial(SabotagedService, trial.without) if trial.without else Service
    with cluster_up(
        folder, replicas=2, new_service=new_service, partitions=trial.partitions
    ) as cluster:
        limit = trial.faults * SECONDS_PER_FAULT + 6 * SETTLE_SECONDS
        return asyncio.run(asyncio.wait_for(_conduct(trial, cluster), limit))


async def _conduct(trial, cluster):
    async with (
        httpx.AsyncClient(timeout=8, trust_env=False) as http,
        open_producer(cluster.settings) as producer,
        asyncio.TaskGroup() as tasks,
    ):
        witness = Witness()
        traffic = Traffic(cluster, http, producer, trial.seed)
        chaos = Chaos(cluster, traffic)
        await traffic.create_fleets()
        chores = [
            *_followers(cluster, witness),
            traffic.keep_ticking(),
            chaos.restart_what_crashes(),
        ]
        background = [tasks.create_task(chore) for chore in chores]

        seconds = trial.faults * SECONDS_PER_FAULT
        await asyncio.gather(
            traffic.stream(trial.orders, seconds + SECONDS_PER_FAULT),
            chaos.run(schedule(trial.faults, trial.seed), seconds),
        )
        missing = await _settle(witness, traffic)
        accepted = sum(map(len, traffic.orders.values()))
        verdict = Verdict(chaos.done, accepted, witness.breaches + missing, chaos.crashes)
        if trial.time_recovery and not verdict.breaches:
            verdict.recovery_seconds = await _time_recoveries(cluster, chaos, traffic, witness)
            verdict.breaches = witness.breaches + await _settle(witness, traffic)
        await cancel_all(*background)
        return verdict


def _followers(cluster, witness):
    readers = [
        (topics.PLANS, PlanRecord, lambda each: witness[each.fleet_id].see_record(each)),
        (topics.ASSIGNMENTS, Assignment, lambda each: witness[each.fleet_id].see_assignment(each)),
        (topics.REJECTED, Rejection, lambda each: witness[each.fleet_id].see_rejection(each)),
    ]
    return [tail_messages(cluster.settings, *reader).run() for reader in readers]


async def _settle(witness, traffic):
    """What is still missing once the services have had ample time to catch up."""
    deadline = time.monotonic() + SETTLE_SECONDS

    async def missing_in_the_end(**expected):
        while (missing := list(witness.missing(**expected))) and time.monotonic() < deadline:
            await asyncio.sleep(0.25)
        return missing

    missing = await missing_in_the_end(orders=traffic.orders, ticks=copy.deepcopy(traffic.ticks))
    deadline += SETTLE_SECONDS / 3
    return missing + await missing_in_the_end(assignments=witness.owed_assignments())


async def _time_recoveries(cluster, chaos, traffic, witness):
    async def until_all_fleets_are_served():
        """Seconds until a new order of every fleet is in a published assignment."""
        started = time.monotonic()
        probes = {fleet_id: traffic.new_order() for fleet_id in traffic.clocks}
        for fleet_id, order in probes.items():
            await traffic.by_kafka(fleet_id, [order])
        while any(o["id"] not in witness[f].announced_orders for f, o in probes.items()):
            await asyncio.sleep(0.05)
        return time.monotonic() - started

    for service in cluster.services:
        await asyncio.to_thread(service.wait_until_ready)
    return {
        name: await chaos.while_dead(replicas[0], until_all_fleets_are_served)
        for name, replicas in cluster.replicas.items()
    }
