"""Prepares a cluster for a service, or only looks it over."""

import asyncio
import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import UnknownTopicOrPartitionError

from antfleet_services.runtime.kafka.clients import LARGEST_RECORD_BYTES, open_admin
from antfleet_services.runtime.kafka.faults import patiently
from antfleet_services.runtime.kafka.setup import checks
from antfleet_services.runtime.kafka.setup.checks import Finding
from antfleet_services.runtime.kafka.setup.creation import create
from antfleet_services.runtime.kafka.setup.metadata import FoundTopic, find_topics
from antfleet_services.runtime.kafka.topics import topics_of
from antfleet_services.runtime.settings import SERVICES, Service, Settings, SetupError

log = logging.getLogger(__name__)


class Survey(NamedTuple):
    findings: list[Finding]
    missing_topics: int
    brokers: int
    copies: int  # the fewest that any topic has, or would get


async def prepare(settings: Settings, services: Collection[Service] = SERVICES) -> dict[str, int]:
    """Creates the missing topics, and returns the size of the largest record that each takes.

    Raises SetupError, with every fault and the command that mends it, if the services cannot run.
    """
    topics = topics_of(settings)
    async with open_admin(settings) as admin:
        found = await _find(admin, settings)
        for topic in (topic for topic in topics if topic.name not in found):
            await create(admin, settings, topic, found.values())
        found = await _find(admin, settings, at_least=len(topics))
        findings = await _check(admin, settings, found, services)
    for finding in (finding for finding in findings if not finding.is_fatal):
        log.warning(finding.text)
    if faults := [finding.text for finding in findings if finding.is_fatal]:
        raise SetupError("\n".join(faults))
    limits = {name: (each.settings or {}).get("max.message.bytes") for name, each in found.items()}
    return {
        name: min(int(limit or LARGEST_RECORD_BYTES), LARGEST_RECORD_BYTES)
        for name, limit in limits.items()
    }


async def survey(settings: Settings) -> Survey:
    """Checks all that `prepare` does, and changes nothing."""
    async with open_admin(settings) as admin:
        found = await _find(admin, settings)
        findings = await _check(admin, settings, found, SERVICES)
        copies = [each.copies for each in found.values() if each.copies]
        missing = [topic for topic in topics_of(settings) if topic.name not in found]
        for topic in missing:
            try:
                copies += [await create(admin, settings, topic, found.values(), validate_only=True)]
            except SetupError as error:
                findings.append(Finding("topics", str(error)))
        return Survey(findings, len(missing), _brokers(admin), min(copies, default=0))


async def _find(
    admin: AIOKafkaAdminClient, settings: Settings, at_least: int = 0
) -> dict[str, FoundTopic]:
    """Waits for the brokers to hear of topics that are new."""
    names = [topic.name for topic in topics_of(settings)]
    async with patiently("described the topics"):
        while True:
            with suppress(UnknownTopicOrPartitionError):
                if len(found := await find_topics(admin, names)) >= at_least:
                    return found
            await asyncio.sleep(0.1)


async def _check(
    admin: AIOKafkaAdminClient,
    settings: Settings,
    found: Mapping[str, FoundTopic],
    services: Collection[Service],
) -> list[Finding]:
    findings: list[Finding] = []
    for topic in (topic for topic in topics_of(settings) if topic.name in found):
        findings += checks.check_topic(settings, topic, found[topic.name])
        findings += checks.check_copies(settings, topic, found[topic.name], _brokers(admin))
        findings += checks.check_topic_rights(settings, topic, found[topic.name], services)
    for service in services:
        findings += [each async for each in checks.check_other_rights(admin, settings, service)]
    return findings


def _brokers(admin: AIOKafkaAdminClient) -> int:
    return len(admin._client.cluster.brokers())
