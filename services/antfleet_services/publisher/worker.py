"""Publishes the assignments and the orders that one partition's plans have changed."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import AsyncExitStack

from aiokafka import ConsumerRecord, TopicPartition

from antfleet.model.times import seconds_of
from antfleet.planning.status import order_updates
from antfleet.v1.plan_pb2 import Assignment
from antfleet.v1.records_pb2 import PlanRecord, PublishedPlan
from antfleet_services.runtime.consuming.fenced import take_over
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.clients import LARGEST_RECORD_BYTES
from antfleet_services.runtime.kafka.compacted import newest_by_key
from antfleet_services.runtime.kafka.outbound import Encoder, encoders
from antfleet_services.runtime.kafka.records import Record, decode, encode
from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.process import Runtime

log = logging.getLogger(__name__)

_KEY_PREFIX = "publisher/"
# A batch's own headers count towards Kafka's limit too.
_SPARE_BYTES = 10_000


class Publisher(Worker):
    """Commits what it publishes and its checkpoint in one transaction, so each goes out once.

    Assignments get a transaction of their own, so that no vehicle waits for the many updates.
    """

    def __init__(self, runtime: Runtime, partition: TopicPartition) -> None:
        self._runtime = runtime
        self._settings = runtime.settings
        self._number = partition.partition
        self._chunks = Chunks()
        self._published: dict[str, PublishedPlan] = {}

    async def restore(self, resources: AsyncExitStack) -> int:
        self._writer = await resources.enter_async_context(take_over(self._runtime, self._number))
        source = TopicPartition(self._settings.names.checkpoints, self._number)
        self._published = await newest_by_key(self._settings, source, PublishedPlan, _KEY_PREFIX)
        return max((each.resume_offset for each in self._published.values()), default=0)

    async def handle(self, records: Sequence[ConsumerRecord]) -> None:
        wholes = filter(None, map(self._chunks.add, records))
        plans = [(stored, w.offset) for w in wholes if (stored := decode(PlanRecord, w))]
        new, assignments = [], list[Record]()
        for stored, _ in plans:
            published = self._published.setdefault(stored.fleet_id, PublishedPlan())
            if stored.state.plan.version > published.version:
                assignments += self._assignments(stored, published)
                new.append(stored)
        if assignments:
            await self._writer.write([*assignments, *self._checkpoints(new)])
        for stored in new:
            self._report(stored)

        updates = [record for stored, offset in plans for record in self._updates(stored, offset)]
        if new or updates:
            await self._writer.write([*updates, *self._checkpoints([each for each, _ in plans])])
        for metric, topic, sent in (
            (metrics.ASSIGNMENTS_PUBLISHED, self._settings.names.assignments, assignments),
            (metrics.UPDATES_PUBLISHED, self._settings.names.updates, updates),
        ):
            self._runtime.metrics[metric].inc(sum(record.topic == topic for record in sent))

    def _assignments(self, stored: PlanRecord, published: PublishedPlan) -> Iterator[Record]:
        topic, plan = self._settings.names.assignments, stored.state.plan
        for assignment in plan.assignments:
            if assignment.version > published.version:
                key = f"{stored.fleet_id}/{assignment.vehicle_id}"
                for encoder in encoders(self._settings, topic, self._number, key):
                    yield self._cut_to_fit(encoder, assignment)
        published.version = plan.version

    def _cut_to_fit(self, encoder: Encoder, assignment: Assignment) -> Record:
        """The last stops are the least urgent, and the plan still has them all."""
        record, kept = encoder(assignment), len(assignment.stops)
        room = self._runtime.largest_records.get(record.topic, LARGEST_RECORD_BYTES) - _SPARE_BYTES
        while kept and (size := len(record.value or b"")) > room:
            kept, shorter = min(kept - 1, kept * room // size), Assignment()
            shorter.CopyFrom(assignment)
            del shorter.stops[kept:]
            shorter.omitted_stops = len(assignment.stops) - kept
            record = encoder(shorter)
        return record

    def _updates(self, stored: PlanRecord, offset: int) -> Iterator[Record]:
        published, version = self._published[stored.fleet_id], stored.state.plan.version
        if version > published.updated_version:
            for update in order_updates(stored.state, published.updated_version):
                topic, key = self._settings.names.updates, f"{stored.fleet_id}/{update.order_id}"
                for encoder in encoders(self._settings, topic, self._number, key):
                    yield encoder(update)
            published.updated_version = version
        published.resume_offset = offset + 1

    def _checkpoints(self, plans: Sequence[PlanRecord]) -> Iterator[Record]:
        topic = self._settings.names.checkpoints
        for fleet_id in {stored.fleet_id for stored in plans}:
            yield encode(topic, self._number, _KEY_PREFIX + fleet_id, self._published[fleet_id])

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
