"""The newest plan of every fleet, as each replica holds it for reads."""

from collections import defaultdict

from aiokafka import ConsumerRecord

from antfleet.model.fleet_settings import interval_seconds
from antfleet.model.times import seconds_of
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.records import decode
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges, GaugeValues
from antfleet_services.runtime.observability.metrics import NEXT_PLAN_DUE


class PlanStore:
    """The newest record of each fleet that has a plan, from all partitions of the plans topic."""

    def __init__(self, gauges: FleetGauges) -> None:
        self._gauges = gauges
        self._records: dict[str, PlanRecord] = {}
        self._chunks: defaultdict[int, Chunks] = defaultdict(Chunks)

    def fleet_ids(self) -> list[str]:
        """Returns the ids of the fleets that have a plan, sorted."""
        return sorted(self._records)

    def get(self, fleet_id: str) -> PlanRecord | None:
        return self._records.get(fleet_id)

    def add(self, chunk: ConsumerRecord) -> None:
        """Takes the next record of antfleet.plans.v1."""
        whole = self._chunks[chunk.partition].add(chunk)
        record = decode(PlanRecord, whole) if whole else None
        if record is None or not record.state.plan.version:
            return
        self._records[record.fleet_id] = record
        self._gauges.set(record.fleet_id, _gauge_values_of(record))


def _gauge_values_of(record: PlanRecord) -> GaugeValues:
    fleet = record.state.fleet
    if fleet.clock == CLOCK_MANUAL:
        return {}
    return {NEXT_PLAN_DUE: seconds_of(record.state.plan.as_of) + interval_seconds(fleet)}
