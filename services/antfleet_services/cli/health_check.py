"""The checks behind `antfleet status`."""

import asyncio
import time
from collections.abc import Awaitable
from typing import NamedTuple

import httpx
from aiokafka.errors import KafkaConnectionError
from redis.exceptions import RedisError

from antfleet.model.fleet_settings import interval_seconds
from antfleet.model.times import seconds_of
from antfleet.planning.state.ledger import has_plan
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.plan_pb2 import STOP_KIND_ORDER
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.local.endpoints import Endpoints
from antfleet_services.runtime.kafka.clients import (
    assign_all,
    open_admin,
    open_consumer,
)
from antfleet_services.runtime.kafka.compacted import newest_by_key
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, describe
from antfleet_services.runtime.kafka.setup.cluster import Survey, survey
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.settings import SERVICES, Settings

# The same as in the AntfleetPlanStale alert.
STALE_SECONDS = 30

_ANSWER_SECONDS = 5
_SURVEY_SECONDS = 30
_READ_PLANS_SECONDS = 60
_FAULTS: tuple[type[Exception], ...] = (*KAFKA_FAULTS, RedisError, httpx.HTTPError)


class CheckResult(NamedTuple):
    """The health of one server, service or fleet."""

    name: str
    is_healthy: bool
    detail: str


class HealthReport(NamedTuple):
    """The results for the servers and services, and for each fleet's newest plan."""

    parts: list[CheckResult]
    plans: list[CheckResult]


async def check(
    settings: Settings, endpoints: Endpoints | None, *, servers_only: bool = False
) -> HealthReport:
    """Checks every part, and every fleet's plan if Kafka has any.

    With `endpoints` it asks each service's probes. Without, it counts the members of each service's
    consumer group.
    """
    checks = {"redis": _redis(settings)}
    for name in () if servers_only else SERVICES:
        checks[name] = _probes(endpoints.metrics[name]) if endpoints else _group(settings, name)
    others = asyncio.gather(*(_result_of(name, check) for name, check in checks.items()))
    kafka, has_plans = await _kafka(settings)
    parts = [*kafka, *await others]
    if servers_only or not has_plans:
        return HealthReport(parts, [])
    async with asyncio.timeout(_READ_PLANS_SECONDS):
        plans = [check_plan(record, time.time()) for record in await _newest_plans(settings)]
    return HealthReport(parts, sorted(plans, key=lambda plan: (plan.is_healthy, plan.name)))


def check_plan(record: PlanRecord, now: float) -> CheckResult:
    if record.set_aside:
        return CheckResult(record.fleet_id, False, "set aside: the planner fails on it")
    fleet, plan = record.state.fleet, record.state.plan
    if not has_plan(record.state):
        return CheckResult(record.fleet_id, True, "no plan yet")
    age = max(0, now - seconds_of(record.made))
    manual = fleet.clock == CLOCK_MANUAL
    stale = not manual and age > interval_seconds(fleet) + STALE_SECONDS
    orders = sum(stop.kind == STOP_KIND_ORDER for each in plan.assignments for stop in each.stops)
    remarks = {"stale": stale, "manual clock": manual, "estimated travel": plan.degraded}
    facts = [
        f"plan {plan.version} is {age:,.0f} s old",
        f"{orders} assigned",
        f"{len(plan.unassigned)} unassigned",
        *(remark for remark, holds in remarks.items() if holds),
    ]
    return CheckResult(record.fleet_id, not stale, ", ".join(facts))


async def _result_of(name: str, check: Awaitable[tuple[bool, str]]) -> CheckResult:
    try:
        return CheckResult(name, *await asyncio.wait_for(check, _ANSWER_SECONDS))
    except _FAULTS as error:
        return CheckResult(name, False, str(error) or f"no answer in {_ANSWER_SECONDS} s")


async def _kafka(settings: Settings) -> tuple[list[CheckResult], bool]:
    """Also tells whether the plans can be read."""
    try:
        found = await asyncio.wait_for(survey(settings), _SURVEY_SECONDS)
    except KAFKA_FAULTS as error:
        is_absent = isinstance(error, KafkaConnectionError)
        cause = f"cannot connect to {settings.kafka}" if is_absent else describe(error)
        return [CheckResult("kafka", False, cause)], False
    results = [CheckResult("kafka", True, f"{settings.kafka}, with brokers up: {found.brokers}")]
    for subject, well in _when_well(found).items():
        findings = [each for each in found.findings if each.subject == subject]
        lines = [CheckResult(subject, False, each.text) for each in findings]
        results += lines or [CheckResult(subject, True, well)]
    is_sound = not any(each.is_fatal for each in found.findings)
    return results, is_sound and not found.missing_topics


def _when_well(found: Survey) -> dict[str, str]:
    missing = found.missing_topics
    return {
        "topics": f"the first service to start will create {missing}"
        if missing
        else "all are sound",
        "replication": f"copies of each topic: {found.copies}",
        "rights": "none is missing",
    }


async def _redis(settings: Settings) -> tuple[bool, str]:
    async with connect(settings) as redis:
        return True, f"{(await redis.info('memory'))['used_memory_human']} in use"


async def _probes(metrics_url: str) -> tuple[bool, str]:
    origin = metrics_url.removesuffix("/metrics")
    async with httpx.AsyncClient(base_url=origin, trust_env=False, timeout=None) as http:
        for probe in ("/healthz", "/readyz"):
            if (answer := await http.get(probe)).is_error:
                return False, "; ".join(answer.text.splitlines())
    waits = answer.text.splitlines()[1:]
    return not waits, f"ready, but waiting for {'; '.join(waits)}" if waits else "live and ready"


async def _group(settings: Settings, service: str) -> tuple[bool, str]:
    try:
        async with open_admin(settings) as admin:
            [answer] = await admin.describe_consumer_groups([settings.names.group(service)])
    except KafkaConnectionError:
        return False, "not known without Kafka"
    replicas = len(answer.to_object()["groups"][0]["members"])
    return replicas > 0, f"replicas in its consumer group: {replicas}"


async def _newest_plans(settings: Settings) -> list[PlanRecord]:
    async with open_consumer(settings) as consumer:
        partitions = await assign_all(consumer, settings.names.plans)
    newest = await asyncio.gather(*(newest_by_key(settings, p, PlanRecord) for p in partitions))
    records = (record for by_fleet in newest for record in by_fleet.values())
    return [each for each in records if each.state.HasField("fleet") or not each.HasField("erased")]
