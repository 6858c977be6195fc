"""Streams orders through two replicas of each service while faults strike, and gives a verdict."""

import asyncio
import copy
import time
from collections import Counter
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import httpx

from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.plan_pb2 import Assignment, OrderUpdate
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.tasks import cancel_all
from testkit.cluster import NAMES, Cluster, cluster_up, tail_messages
from tests.faults.chaos import Chaos, schedule
from tests.faults.recovery import Recovery, time_recoveries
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
    brokers: int = 3
    # Afterwards, kill a replica of each service and each broker in calm, and time the recovery.
    time_recovery: bool = False
    without: str | None = None


@dataclass
class Verdict:
    faults: Counter
    orders: int
    breaches: list[str]
    crashes: list[str]
    recovery: Recovery = field(default_factory=Recovery)


class Run(NamedTuple):
    cluster: Cluster
    traffic: Traffic
    chaos: Chaos
    witness: Witness


def run_trial(trial, folder):
    new_service = partial(SabotagedService, trial.without) if trial.without else Service
    with cluster_up(
        folder,
        replicas=2,
        new_service=new_service,
        brokers=trial.brokers,
        partitions=trial.partitions,
    ) as cluster:
        limit = 2 * trial.faults * SECONDS_PER_FAULT + 8 * SETTLE_SECONDS
        return asyncio.run(asyncio.wait_for(_conduct(trial, cluster), limit))


@asynccontextmanager
async def running(cluster, seed):
    """Fleets exist, their ticks come, and the witness watches."""
    async with (
        httpx.AsyncClient(timeout=20, limits=httpx.Limits(), trust_env=False) as http,
        open_producer(cluster.settings) as producer,
        asyncio.TaskGroup() as tasks,
    ):
        witness = Witness()
        traffic = Traffic(cluster, http, producer, seed)
        chaos = Chaos(cluster, traffic)
        await traffic.create_fleets()
        chores = [
            *_followers(cluster, witness),
            traffic.keep_ticking(),
            chaos.restart_what_crashes(),
        ]
        background = [tasks.create_task(chore) for chore in chores]
        yield Run(cluster, traffic, chaos, witness)
        await cancel_all(*background)


async def _conduct(trial, cluster):
    async with running(cluster, trial.seed) as run:
        _, traffic, chaos, witness = run
        seconds = trial.faults * SECONDS_PER_FAULT
        await asyncio.gather(
            traffic.stream(trial.orders, seconds + SECONDS_PER_FAULT),
            chaos.run(schedule(trial.faults, trial.seed), seconds),
        )
        missing = await _settle(witness, traffic)
        accepted = sum(map(len, traffic.orders.values()))
        verdict = Verdict(chaos.done, accepted, witness.breaches + missing, chaos.crashes)
        if trial.time_recovery and not verdict.breaches:
            verdict.recovery = await time_recoveries(run)
            verdict.breaches = witness.breaches + await _settle(witness, traffic)
        return verdict


def _followers(cluster, witness):
    readers = [
        (NAMES.plans, PlanRecord, lambda each: witness[each.fleet_id].see_record(each)),
        (NAMES.assignments, Assignment, lambda each: witness[each.fleet_id].see_assignment(each)),
        (NAMES.updates, OrderUpdate, lambda each: witness[each.fleet_id].see_update(each)),
        (NAMES.rejected, Rejection, lambda each: witness[each.fleet_id].see_rejection(each)),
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
    owed = {"assignments": witness.owed_assignments(), "updates": witness.owed_updates()}
    return missing + await missing_in_the_end(**owed)
