"""Publishes the assignments that one partition's plans have changed."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import AsyncExitStack

from aiokafka import ConsumerRecord, TopicPartition

from antfleet.model.times import seconds_of
from antfleet.v1.records_pb2 import PlanRecord, PublishedPlan
from antfleet_services.runtime.consuming.fenced import take_over
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.compacted import newest_by_key
from antfleet_services.runtime.kafka.records import Record, decode, encode
from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.process import Runtime

log = logging.getLogger(__name__)

_KEY_PREFIX = "publisher/"


class Publisher(Worker):
    """Commits assignments and their checkpoint in one transaction, so each goes out once."""

    def __init__(self, runtime: Runtime, partition: TopicPartition) -> None:
        self._runtime = runtime
        self._number = partition.partition
        self._chunks = Chunks()
        self._versions: dict[str, int] = {}

    async def restore(self, resources: AsyncExitStack) -> int:
        self._writer = await resources.enter_async_context(take_over(self._runtime, self._number))
        source = TopicPartition(topics.CHECKPOINTS, self._number)
        checkpoints = await newest_by_key(
            self._runtime.settings, source, PublishedPlan, _KEY_PREFIX
        )
        self._versions = {
            fleet_id: checkpoint.version for fleet_id, checkpoint in checkpoints.items()
        }
        return max((checkpoint.resume_offset for checkpoint in checkpoints.values()), default=0)

    async def handle(self, records: Sequence[ConsumerRecord]) -> None:
        plans: list[PlanRecord] = []
        outgoing: list[Record] = []
        for whole in filter(None, map(self._chunks.add, records)):
            stored = decode(PlanRecord, whole)
            if stored and stored.state.plan.version > self._versions.get(stored.fleet_id, 0):
                plans.append(stored)
                outgoing += self._announce(stored, whole.offset)
        if plans:
            await self._writer.write(outgoing)
            self._runtime.metrics[metrics.ASSIGNMENTS_PUBLISHED].inc(len(outgoing) - len(plans))
        for stored in plans:
            self._report(stored)

    def _announce(self, stored: PlanRecord, offset: int) -> Iterator[Record]:
        fleet_id, plan = stored.fleet_id, stored.state.plan
        for assignment in plan.assignments:
            if assignment.version > self._versions.get(fleet_id, 0):
                key = f"{fleet_id}/{assignment.vehicle_id}"
                yield encode(topics.ASSIGNMENTS, self._number, key, assignment)
        self._versions[fleet_id] = plan.version
        checkpoint = PublishedPlan(version=plan.version, resume_offset=offset + 1)
        yield encode(topics.CHECKPOINTS, self._number, _KEY_PREFIX + fleet_id, checkpoint)

    def _report(self, stored: PlanRecord) -> None:
        live, now, plan = self._runtime.metrics, time.time(), stored.state.plan
        since_made = now - seconds_of(stored.made)
        live[metrics.STAGE].labels("publishing").observe(max(0, since_made))
        for accepted in stored.first_assigned_seconds:
            live[metrics.ORDER_TO_ASSIGNMENT].observe(max(0, now - accepted))
        fields = {
            "fleet": stored.fleet_id,
            "window": plan.as_of.ToJsonString(),
            "version": plan.version,
        }
        log.info("published a plan", extra=fields)
