"""The newest plan of every fleet, and its latest rejections, as each replica holds them."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from aiokafka import ConsumerRecord

from antfleet.model.fleet_settings import interval_seconds
from antfleet.model.times import seconds_of
from antfleet.planning.state.ledger import has_plan
from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.publisher.orders import OrderIndex
from antfleet_services.runtime.http.app import ApiError
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.records import decode
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges, GaugeValues
from antfleet_services.runtime.observability.metrics import NEXT_PLAN_DUE

REJECTIONS_KEPT = 100
# Anyone who may write can name fleets that do not exist.
_MOST_FLEETS_WITH_REJECTIONS = 1_000


@dataclass(frozen=True, eq=False)
class StoredPlan:
    record: PlanRecord

    @cached_property
    def orders(self) -> OrderIndex:
        return OrderIndex(self.record.state)


class PlanStore:
    """The newest record of each fleet that has a plan, from all partitions of the plans topic."""

    def __init__(self, gauges: FleetGauges) -> None:
        self.on_change: Callable[[str], None] = lambda fleet_id: None
        self._gauges = gauges
        self._plans: dict[str, StoredPlan] = {}
        self._chunks: defaultdict[int, Chunks] = defaultdict(Chunks)
        self._rejections: dict[str, deque[tuple[float, Rejection]]] = {}

    def fleet_ids(self) -> list[str]:
        """Returns the ids of the fleets that have a plan, sorted."""
        return sorted(self._plans)

    def get(self, fleet_id: str) -> StoredPlan | None:
        return self._plans.get(fleet_id)

    def require(self, fleet_id: str) -> StoredPlan:
        """Raises a 404 if the fleet has no plan."""
        if stored := self.get(fleet_id):
            return stored
        reason = "no such fleet has a plan: a new one gets its first when a window closes"
        raise ApiError(404, "no_plan", reason)

    def rejections(self, fleet_id: str) -> list[Rejection]:
        """The newest first, and none of an earlier fleet of that id."""
        stored = self.get(fleet_id)
        since = seconds_of(stored.record.erased) if stored else 0.0
        kept = sorted(self._rejections.get(fleet_id, ()), key=lambda each: each[0])
        return [rejection for time, rejection in reversed(kept) if time > since]

    def add(self, chunk: ConsumerRecord) -> None:
        """Takes the next record of the plans topic."""
        whole = self._chunks[chunk.partition].add(chunk)
        record = decode(PlanRecord, whole) if whole else None
        if record is None:
            return
        if has_plan(record.state):
            self._plans[record.fleet_id] = StoredPlan(record)
        elif self._plans.pop(record.fleet_id, None):
            self._rejections.pop(record.fleet_id, None)
        self._gauges.set(record.fleet_id, _gauge_values_of(record))
        self.on_change(record.fleet_id)

    def add_rejection(self, record: ConsumerRecord) -> None:
        """Takes the next record of the rejected topic."""
        if (rejection := decode(Rejection, record)) is None:
            return
        rejection.ClearField("payload")
        kept = self._rejections.pop(rejection.fleet_id, deque(maxlen=REJECTIONS_KEPT))
        # A parsed message keeps the memory of all that it once held.
        kept.append((record.timestamp / 1000, Rejection.FromString(rejection.SerializeToString())))
        self._rejections[rejection.fleet_id] = kept
        if len(self._rejections) > _MOST_FLEETS_WITH_REJECTIONS:
            del self._rejections[next(iter(self._rejections))]


def _gauge_values_of(record: PlanRecord) -> GaugeValues:
    fleet = record.state.fleet
    if fleet.clock == CLOCK_MANUAL or not has_plan(record.state):
        return {}
    return {NEXT_PLAN_DUE: seconds_of(record.state.plan.as_of) + interval_seconds(fleet)}
