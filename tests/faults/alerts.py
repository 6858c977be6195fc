"""Each fault that lasts fires its alerts and no other: python -m tests.faults.alerts"""

import asyncio
import logging
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from antfleet_services.runtime.tasks import in_background
from testkit.cluster import cluster_up
from tests.faults.brokers import until_all_copies_are_in_sync
from tests.faults.harness import running
from tests.support.prometheus import Prometheus

MINUTE_SECONDS = 3
# Time enough for any alert to fire, and for it to clear.
LASTING_SECONDS = 55
CLEARING_SECONDS = 120

SOUND, INVALID, TOO_HEAVY = [50, 0, 0], [25, 25, 0], [49, 0, 1]
STALE = "AntfleetPlanStale"
# Once an outage ends, the plans that it delayed count against the objective, as they should.
AFTERMATH = "AntfleetLatencyBudgetBurning"


def cases(cluster):
    """Each as its name, what is dead, the mix of orders, and the alerts that it must fire."""
    replicas, down = cluster.replicas, "AntfleetServiceDown {}".format
    return [
        ("nothing", [], SOUND, set()),
        ("one replica of each service", [each[0] for each in replicas.values()], SOUND, set()),
        ("one broker", cluster.brokers[:1], SOUND, set()),
        ("Redis", [cluster.redis], SOUND, {"AntfleetRedisFailing"}),
        ("invalid orders", [], INVALID, {"AntfleetRejectionsHigh"}),
        ("ingest", replicas["ingest"], SOUND, {down("ingest")}),
        ("the publishers", replicas["publisher"], SOUND, {down("publisher")}),
        ("the aggregators", replicas["aggregator"], SOUND, {down("aggregator"), STALE}),
        ("the optimizers", replicas["optimizer"], SOUND, {down("optimizer"), STALE}),
        ("two brokers", cluster.brokers[:2], SOUND, {STALE}),
        ("orders that fit no van", [], TOO_HEAVY, {"AntfleetOrdersUnassigned"}),
    ]


async def firing(prometheus):
    found = await asyncio.to_thread(prometheus.query, 'ALERTS{alertstate="firing"}')
    labels = [each["metric"] for each in found]
    return {f"{each['alertname']} {each.get('service', '')}".strip() for each in labels}


async def fired_meanwhile(prometheus):
    fired, end = set(), time.monotonic() + LASTING_SECONDS
    while time.monotonic() < end:
        fired |= await firing(prometheus)
        await asyncio.sleep(1)
    return fired


async def conduct(cluster, prometheus):
    """Returns whether each case fired what it should."""
    verdicts = []
    async with running(cluster, seed=1) as run, in_background(run.traffic.stream(36_000, 3600)):
        for name, victims, mix, expected in cases(cluster):
            run.traffic.mix = SOUND
            async with asyncio.timeout(CLEARING_SECONDS):
                await until_all_copies_are_in_sync(cluster)
                while await firing(prometheus) - {AFTERMATH}:
                    await asyncio.sleep(1)
            run.traffic.mix = mix
            fired = await run.chaos.while_dead(victims, partial(fired_meanwhile, prometheus))
            verdicts.append(fired - ({AFTERMATH} if expected else set()) == expected)
            wrong = "" if verdicts[-1] else f", but should have fired {sorted(expected)}"
            print(f"{name}: fired {sorted(fired)}{wrong}", flush=True)
    return verdicts


def main():
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    with (
        tempfile.TemporaryDirectory() as folder,
        cluster_up(Path(folder), replicas=2, brokers=3, partitions=2) as cluster,
    ):
        urls = [(service.name, service.metrics_url) for service in cluster.services]
        with Prometheus(Path(folder), urls, MINUTE_SECONDS) as prometheus:
            sys.exit(not all(asyncio.run(conduct(cluster, prometheus))))


main()
