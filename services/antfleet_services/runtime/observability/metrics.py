"""Every metric of every service. Labels hold codes from fixed sets, or a bounded set of fleets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from antfleet_services.runtime.settings import SERVICES, Service

Kind = TypeVar("Kind", Counter, Gauge, Histogram)

OTHER_FLEETS = "(other)"

_PLAN_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 1.5, 2.5, 5, 10, 30, 60, 120)
_ORDER_SECONDS = (0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 30, 45, 60, 120, 300, 900, 3600)


@dataclass(frozen=True, eq=False)
class Metric(Generic[Kind]):
    """The declaration of a metric, from which `Metrics` creates the live one."""

    name: str
    kind: type[Kind]
    services: tuple[Service, ...]
    help: str
    labels: tuple[str, ...] = ()
    buckets: tuple[float, ...] = ()
    # For a gauge by fleet: how the fleets beyond the bound on labels become one value.
    pool: Callable[[Iterable[float]], float] = max


EVENTS = Metric(
    "antfleet_events_total",
    Counter,
    ("ingest", "aggregator", "optimizer"),
    "Events that the service has passed on or applied.",
    ("kind",),
)
REJECTIONS = Metric(
    "antfleet_rejections_total",
    Counter,
    ("ingest", "aggregator", "optimizer"),
    "Input that was refused.",
    ("reason",),
)
IGNORED_POSITIONS = Metric(
    "antfleet_ignored_positions_total",
    Counter,
    ("ingest",),
    "Trackers' messages that were well formed but held no usable fix.",
)
CONSUMER_LAG = Metric(
    "antfleet_consumer_lag_records",
    Gauge,
    SERVICES,
    "Records of an owned partition that the service has yet to take in.",
    ("topic", "partition"),
)
WINDOWS = Metric("antfleet_windows_total", Counter, ("aggregator",), "Windows closed.")
FOLDED_WINDOWS = Metric(
    "antfleet_folded_windows_total",
    Counter,
    ("optimizer",),
    "Windows that shared a later window's plan, because the optimizer was behind.",
)
WAITING_WINDOWS = Metric(
    "antfleet_waiting_windows", Gauge, ("optimizer",), "Windows taken in and not yet planned."
)
REOPTIMIZATION = Metric(
    "antfleet_reoptimization_duration_seconds",
    Histogram,
    ("optimizer",),
    "From a window's closing to its plan being stored.",
    buckets=_PLAN_SECONDS,
)
STAGE = Metric(
    "antfleet_stage_duration_seconds",
    Histogram,
    ("optimizer", "publisher"),
    "Time in each stage: waiting, loading, travel, search, planning, storing, publishing.",
    ("stage",),
    _PLAN_SECONDS,
)
PHEROMONE_LOADS = Metric(
    "antfleet_pheromone_loads_total",
    Counter,
    ("optimizer",),
    "Look-ups of pheromones in Redis, by result: hit, miss, unreadable or error.",
    ("result",),
)
REDIS_ERRORS = Metric(
    "antfleet_redis_errors_total", Counter, ("optimizer",), "Calls to Redis that failed."
)
MOVED_STOPS = Metric(
    "antfleet_moved_stops_total",
    Counter,
    ("optimizer",),
    "Churn: announced stops that a plan moved to another vehicle.",
)
DEGRADED_PLANS = Metric(
    "antfleet_degraded_plans_total",
    Counter,
    ("optimizer",),
    "Plans made from estimates because road times did not come.",
)
LAST_PLAN = Metric(
    "antfleet_last_plan_timestamp_seconds",
    Gauge,
    ("optimizer",),
    "When the fleet's last plan was made, on the real clock.",
    ("fleet",),
    pool=min,
)
UNASSIGNED_ORDERS = Metric(
    "antfleet_unassigned_orders",
    Gauge,
    ("optimizer",),
    "Open orders that the last plan gives to no vehicle.",
    ("fleet",),
    pool=sum,
)
PLANNED_OVERTIME = Metric(
    "antfleet_planned_overtime_seconds",
    Gauge,
    ("optimizer",),
    "The most overtime of any vehicle in the last plan.",
    ("fleet",),
)
OVERTIME_USED = Metric(
    "antfleet_overtime_used_ratio",
    Gauge,
    ("optimizer",),
    "The largest share of its legal overtime that any vehicle is planned to use.",
    ("fleet",),
)
SILENT_VEHICLES = Metric(
    "antfleet_silent_vehicles",
    Gauge,
    ("optimizer",),
    "Working vehicles whose trackers have stopped reporting.",
    ("fleet",),
    pool=sum,
)
SET_ASIDE = Metric(
    "antfleet_fleet_set_aside",
    Gauge,
    ("optimizer",),
    "1 while the planner fails on the fleet.",
    ("fleet",),
    pool=sum,
)
NEXT_PLAN_DUE = Metric(
    "antfleet_next_plan_due_timestamp_seconds",
    Gauge,
    ("publisher",),
    "The last plan's time plus the interval, for fleets on the wall clock.",
    ("fleet",),
    pool=min,
)
ORDER_TO_ASSIGNMENT = Metric(
    "antfleet_order_to_assignment_seconds",
    Histogram,
    ("publisher",),
    "From an order's acceptance to the publishing of its first assignment.",
    buckets=_ORDER_SECONDS,
)
ASSIGNMENTS_PUBLISHED = Metric(
    "antfleet_assignments_published_total", Counter, ("publisher",), "Assignments published."
)
UPDATES_PUBLISHED = Metric(
    "antfleet_updates_published_total", Counter, ("publisher",), "Updates of orders published."
)
QUOTE_DURATION = Metric(
    "antfleet_quote_duration_seconds",
    Histogram,
    ("publisher",),
    "From a valid request for a quote to its answer.",
    buckets=_PLAN_SECONDS,
)

ALL: tuple[Metric[Any], ...] = tuple(
    value for value in list(globals().values()) if isinstance(value, Metric)
)


class Metrics:
    """The live metrics of one service: `metrics[EVENTS].labels("order").inc()`."""

    def __init__(self, service: Service) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._live = {metric: self._create(metric) for metric in ALL if service in metric.services}

    def __getitem__(self, metric: Metric[Kind]) -> Kind:
        return cast(Kind, self._live[metric])

    def _create(self, metric: Metric[Any]) -> object:
        options = {"buckets": metric.buckets} if metric.buckets else {}
        return metric.kind(
            metric.name, metric.help, metric.labels, registry=self.registry, **options
        )
