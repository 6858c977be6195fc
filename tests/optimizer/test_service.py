"""The optimizer as a real process."""

import json
import random

from antfleet.planning import replan
from antfleet.v1.event_pb2 import Event
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.local.service import Service
from antfleet_services.runtime.kafka.records import encode
from antfleet_services.runtime.redis import connect
from testkit.cluster import NAMES, metric
from tests.support.workers import (
    NOON,
    fleet_event,
    new_fleet_id,
    on_event_loop,
    order_event,
    runtime_of,
    send,
    tick_event,
    until,
    watching,
    window_of,
)


async def plan_in_a_new_process(optimizer, settings, window, version):
    """Returns the plan's record, and how many fleets' pheromones the process found in Redis."""
    with optimizer:
        async with watching(settings, NAMES.plans, PlanRecord, window.fleet_id) as plans:
            await send(settings, [encode(NAMES.windows, 2, window.fleet_id, window)])
            await until(lambda: len(plans) == version)
        hits = metric(optimizer.metrics_url, "antfleet_pheromone_loads_total", result="hit")
    return plans[-1], hits


@on_event_loop
async def test_a_restarted_optimizer_takes_up_its_pheromones_from_redis(kafka, redis, tmp_path):
    settings = (await runtime_of("optimizer", kafka, redis=redis.address)).settings
    optimizer = Service(
        "optimizer", {"kafka": kafka.address, "redis": redis.address}, tmp_path / "log"
    )
    fleet_id, chance = new_fleet_id(partition=2), random.Random(1)
    orders = [order_event(str(n), *chance.choices(range(5000), k=2)) for n in range(30)]
    first = window_of(fleet_id, [fleet_event(search={"iterations": 50}), *orders, tick_event()])
    second = window_of(fleet_id, [order_event("late"), tick_event(NOON + 30)], 100, NOON + 30)

    await plan_in_a_new_process(optimizer, settings, first, version=1)
    record, hits = await plan_in_a_new_process(optimizer, settings, second, version=2)

    before = replan(FleetState(), first)
    warm, cold = (replan(before.state, second, trails) for trails in (before.trails, None))
    async with connect(settings) as client:
        stored = await client.hget(NAMES.trails_key(fleet_id), "trails")
    assert hits >= 1
    assert record.state.plan == warm.state.plan
    assert stored == warm.trails.to_bytes() != cold.trails.to_bytes()

    lines = [json.loads(line) for line in optimizer.log.read_text().splitlines()]
    logged = [(line["version"], line["window"]) for line in lines if line.get("fleet") == fleet_id]
    assert logged == [(1, first.as_of.ToJsonString()), (2, second.as_of.ToJsonString())]
    assert lines[-1]["message"] == "stopped"


@on_event_loop
async def test_with_osrm_and_redis_down_the_plan_still_comes_and_says_so(kafka, tmp_path):
    settings, nobody = (await runtime_of("optimizer", kafka)).settings, f"{LOOPBACK}:{free_port()}"
    down = {"kafka": kafka.address, "redis": f"redis://{nobody}", "osrm_url": f"http://{nobody}"}
    order = Event(order={"id": "A", "location": {"lat": 52.01, "lon": 5}})
    window = window_of(new_fleet_id(partition=2), [fleet_event(depot={"lat": 52, "lon": 5}), order])

    optimizer = Service("optimizer", down, tmp_path / "log")
    record, _ = await plan_in_a_new_process(optimizer, settings, window, version=1)

    assert record.state.plan.degraded
    assert record.state.plan.assignments[0].stops[0].order_id == "A"
