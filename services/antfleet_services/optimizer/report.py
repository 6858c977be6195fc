"""What the metrics and the log say of a plan."""

import logging
import time
from collections import Counter
from collections.abc import Iterable

from antfleet.model.times import seconds_of
from antfleet.planning.state.ledger import has_plan
from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.optimizer.backlog import PendingWindow
from antfleet_services.optimizer.planner_pool import Planned
from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.observability.fleet_gauges import GaugeValues
from antfleet_services.runtime.observability.metrics import Metrics

log = logging.getLogger(__name__)


def gauge_values_of(record: PlanRecord) -> GaugeValues:
    plan = record.state.plan
    fleet = record.state.fleet
    if not (record.set_aside or record.state.HasField("fleet")):
        return {}
    # A fleet on the manual clock with no vehicles has been retired, and is to raise no alert.
    if not has_plan(record.state) or (fleet.clock == CLOCK_MANUAL and not fleet.vehicles):
        return {metrics.SET_ASIDE: record.set_aside}
    return {
        metrics.SET_ASIDE: record.set_aside,
        metrics.LAST_PLAN: seconds_of(record.made),
        metrics.UNASSIGNED_ORDERS: len(plan.unassigned),
        metrics.PLANNED_OVERTIME: seconds_of(plan.max_overtime),
        metrics.OVERTIME_USED: _overtime_used(record.state),
        metrics.SILENT_VEHICLES: sum(assignment.silent for assignment in plan.assignments),
    }


def count_rejections(live: Metrics, rejections: Iterable[Rejection]) -> None:
    for rejection in rejections:
        live[metrics.REJECTIONS].labels(rejection.code).inc()


def report_plan(
    live: Metrics,
    work: PendingWindow,
    planned: Planned,
    loading_seconds: float,
    storing_seconds: float,
) -> None:
    """Records a plan's metrics and log line. Call it as soon as the plan is stored."""
    outcome, plan = planned.outcome, planned.outcome.state.plan
    total_seconds = time.time() - seconds_of(work.window.closed)
    stages = {
        "loading": loading_seconds,
        "travel": outcome.travel_seconds,
        "search": outcome.search_seconds,
        "planning": planned.seconds - outcome.travel_seconds - outcome.search_seconds,
        "storing": storing_seconds,
    }
    stages["waiting"] = total_seconds - sum(stages.values())
    # A time can come out negative, since another host's clock closed the window.
    for stage, seconds in stages.items():
        live[metrics.STAGE].labels(stage).observe(max(0, seconds))
    live[metrics.REOPTIMIZATION].observe(max(0, total_seconds))
    live[metrics.FOLDED_WINDOWS].inc(work.closed_windows - 1)
    live[metrics.MOVED_STOPS].inc(outcome.moved_stops)
    live[metrics.DEGRADED_PLANS].inc(plan.degraded)
    for kind, count in Counter(event.WhichOneof("kind") for event in work.window.events).items():
        live[metrics.EVENTS].labels(kind).inc(count)
    log.info(
        "stored a plan",
        extra={
            "fleet": plan.fleet_id,
            "window": work.window.as_of.ToJsonString(),
            "version": plan.version,
            "events": len(work.window.events),
            "unassigned": len(plan.unassigned),
            "seconds": round(total_seconds, 3),
        },
    )


def _overtime_used(state: FleetState) -> float:
    legal = {vehicle.id: seconds_of(vehicle.max_overtime) for vehicle in state.fleet.vehicles}
    shares = (
        seconds_of(assignment.overtime) / limit
        for assignment in state.plan.assignments
        if (limit := legal.get(assignment.vehicle_id))
    )
    return max(shares, default=0.0)
