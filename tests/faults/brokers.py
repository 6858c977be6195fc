"""Who leads the services' partitions, and whether every copy has caught up."""

import asyncio
from contextlib import suppress

from antfleet_services.runtime.kafka.clients import open_admin
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from testkit.cluster import NAMES


async def until_all_copies_are_in_sync(cluster):
    """Returns each topic's partitions. Kafka's own topics count too."""
    while True:
        with suppress(*KAFKA_FAULTS):
            async with open_admin(cluster.settings) as admin:
                topics = {t["topic"]: t["partitions"] for t in await admin.describe_topics()}
            copies = [len(each["isr"]) for partitions in topics.values() for each in partitions]
            if topics.get(NAMES.events) and set(copies) == {len(cluster.brokers)}:
                return topics
        await asyncio.sleep(0.5)


async def leaders_of_events(cluster):
    """The broker that leads each partition, by its number."""
    partitions = (await until_all_copies_are_in_sync(cluster))[NAMES.events]
    return {each["partition"]: cluster.brokers[each["leader"] - 1] for each in partitions}
