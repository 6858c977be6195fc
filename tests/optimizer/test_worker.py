"""The optimizer's worker on real Kafka and Redis."""

import asyncio
import threading
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import partial

import pytest
import redis as redis_py
from aiokafka import TopicPartition
from aiokafka.errors import ProducerFenced
from prometheus_client import generate_latest

from antfleet.planning import replan
from antfleet.v1.event_pb2 import Event, Rejection
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import FleetState, History
from antfleet_services.optimizer import fleet_loop, parking, planner_pool
from antfleet_services.optimizer.fleet_loop import OptimizerContext
from antfleet_services.optimizer.pheromones import PheromoneCache
from antfleet_services.optimizer.worker import Optimizer
from antfleet_services.runtime.kafka.compacted import newest_by_key
from antfleet_services.runtime.kafka.records import MAX_VALUE_BYTES, encode
from antfleet_services.runtime.observability.fleet_gauges import FleetGauges
from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.tasks import cancel_all
from testkit.cluster import NAMES
from tests.support.workers import (
    NOON,
    as_consumed,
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
    working,
)

PARTITION = TopicPartition(NAMES.windows, 0)


class Bench:
    def __init__(self, runtime, client):
        self.runtime = runtime
        self.context = OptimizerContext(
            runtime,
            planner_pool.PlannerPool(2, None, runtime.health),
            PheromoneCache(client, runtime.metrics, NAMES),
            FleetGauges(runtime.metrics, 100),
        )
        self._offsets = {}

    def optimizer(self):
        return working(self.runtime, NAMES.windows, partial(Optimizer, self.context))

    def plans(self, fleet_id):
        return watching(self.runtime.settings, NAMES.plans, PlanRecord, fleet_id)

    def record(self, fleet_id, *events, **options):
        first = self._offsets.get(fleet_id, 0)
        self._offsets[fleet_id] = first + len(events)
        return encode(*PARTITION, fleet_id, window_of(fleet_id, events, first, **options))

    async def send(self, fleet_id, *events, **options):
        await send(self.runtime.settings, [self.record(fleet_id, *events, **options)])

    def scrape(self):
        return generate_latest(self.runtime.metrics.registry).decode()


@asynccontextmanager
async def bench_on(kafka, redis):
    runtime = await runtime_of("optimizer", kafka, redis=redis.address)
    async with connect(runtime.settings) as client:
        yield Bench(runtime, client)


def order_ids(record):
    return [each.order.id for each in record.state.orders]


@on_event_loop
async def test_a_worker_that_has_lost_its_partition_cannot_store_a_plan(kafka, redis):
    fleet_id = new_fleet_id()
    async with bench_on(kafka, redis) as bench, bench.plans(fleet_id) as plans:
        sleeper = Optimizer(bench.context, PARTITION)
        with pytest.RaisesGroup(ProducerFenced):
            async with AsyncExitStack() as resources:
                await sleeper.restore(resources)
                await bench.send(fleet_id, fleet_event(), order_event("successor's"))
                async with bench.optimizer():
                    await until(lambda: plans)
                stale = bench.record(fleet_id, fleet_event(), order_event("sleeper's"))
                await sleeper.handle([as_consumed(stale)])
                await until(lambda: len(plans) > 1)

        assert [order_ids(each) for each in plans] == [["successor's"]]


@on_event_loop
async def test_a_fleet_that_fails_is_set_aside_alone_and_keeps_its_events(
    kafka, redis, monkeypatch
):
    sick, well = new_fleet_id(), new_fleet_id()

    def fail_on_one(state, window, *rest):
        return 1 / 0 if window.fleet_id == sick else replan(state, window, *rest)

    async with (
        bench_on(kafka, redis) as bench,
        bench.plans(sick) as sick_plans,
        bench.plans(well) as well_plans,
        watching(bench.runtime.settings, NAMES.rejected, Rejection, sick) as rejections,
    ):
        monkeypatch.setattr(planner_pool, "replan", fail_on_one)
        async with bench.optimizer():
            await bench.send(sick, fleet_event(), order_event("A"), tick_event())
            await bench.send(sick, order_event("B"), tick_event())
            await bench.send(well, fleet_event(), tick_event())
            await until(lambda: well_plans and len(sick_plans) == 2 and rejections)
            assert f'antfleet_fleet_set_aside{{fleet="{sick}"}} 1.0' in bench.scrape()
        assert sick not in bench.scrape(), "a fleet that has left must leave no series"

        monkeypatch.undo()
        async with bench.optimizer():
            await bench.send(sick, order_event("C"), tick_event())
            await until(lambda: len(sick_plans) == 3)

        assert order_ids(sick_plans[-1]) == ["A", "B", "C"]
        assert not sick_plans[-1].set_aside
        assert [each.code for each in rejections] == ["set_aside"]


def test_events_beyond_what_can_be_parked_are_rejected_by_name(monkeypatch):
    monkeypatch.setattr(parking, "MAX_PARKED_EVENTS", 1)
    window = window_of("f", [order_event("A"), order_event("B")], as_of=None)

    record, [rejection] = parking.park(PlanRecord(), window, failed=False)

    assert [event.order.id for event in record.parked] == ["A"]
    assert (rejection.fleet_id, rejection.order_id, rejection.code) == ("f", "B", "limit")


def test_what_could_mend_a_fleet_is_still_parked_when_orders_are_not(monkeypatch):
    monkeypatch.setattr(parking, "MAX_PARKED_EVENTS", 1)
    events = [order_event("A"), order_event("B"), Event(cancellation={"order_id": "A"})]

    record, [rejection] = parking.park(PlanRecord(), window_of("f", events), failed=False)

    assert [event.WhichOneof("kind") for event in record.parked] == ["order", "cancellation"]
    assert rejection.order_id == "B"


@on_event_loop
async def test_events_with_no_tick_in_sight_are_parked_until_one_comes(kafka, redis, monkeypatch):
    monkeypatch.setattr(fleet_loop, "_PARK_AFTER_SECONDS", 0.05)
    fleet_id = new_fleet_id()
    async with bench_on(kafka, redis) as bench, bench.plans(fleet_id) as plans, bench.optimizer():
        await bench.send(fleet_id, fleet_event(), order_event("A"), as_of=None)
        await until(lambda: plans)
        await bench.send(fleet_id, tick_event())
        await until(lambda: len(plans) == 2)

    assert [(each.state.plan.version, len(each.parked)) for each in plans] == [(0, 2), (1, 0)]
    assert order_ids(plans[1]) == ["A"]


@on_event_loop
async def test_heavy_fleets_do_not_hold_up_a_light_one(kafka, redis, monkeypatch):
    heavy, light, release = [new_fleet_id() for _ in range(3)], new_fleet_id(), threading.Event()

    def dwell_on_heavy_ones(state, window, *rest):
        if window.fleet_id in heavy:
            release.wait()
        return replan(state, window, *rest)

    monkeypatch.setattr(planner_pool, "replan", dwell_on_heavy_ones)
    async with bench_on(kafka, redis) as bench, bench.plans(light) as plans, bench.optimizer():
        try:
            for fleet_id in heavy:
                await bench.send(fleet_id, fleet_event(search={"time": {"seconds": 5}}))
            await bench.send(light, fleet_event(search={"time": {"nanos": 1_000_000}}))
            await until(lambda: plans)
        finally:
            release.set()


@on_event_loop
async def test_a_plan_beyond_a_records_size_is_stored_and_resumed(kafka, redis):
    fleet_id = new_fleet_id()
    ids = [f"{number:0120}" for number in range(4000)]
    fleet = fleet_event(service_radius_km=0.001)  # so that there is nothing to search
    async with bench_on(kafka, redis) as bench, bench.plans(fleet_id) as plans:
        await bench.send(fleet_id, fleet, *map(order_event, ids[:2000]), as_of=None)
        await bench.send(fleet_id, *map(order_event, ids[2000:]), tick_event())
        async with bench.optimizer():
            await until(lambda: plans)
        await bench.send(fleet_id, order_event("last"), tick_event())
        async with bench.optimizer():
            await until(lambda: len(plans) == 2)

    assert plans[0].ByteSize() > MAX_VALUE_BYTES
    assert plans[1].state.plan.version == 2
    assert order_ids(plans[1]) == [*ids, "last"]


@on_event_loop
async def test_history_is_stored_only_when_it_changes_and_outlives_redis(kafka, redis, monkeypatch):
    fleet_id, written, write = new_fleet_id(), [], Optimizer._write

    def past(order_id):
        created = {"seconds": NOON - 86_400}
        return Event(past_order={"id": order_id, "location": {"x": 1, "y": 1}, "created": created})

    async def note_keys(worker, records, rejections):
        written.extend(key for _, _, key, *_ in records)
        await write(worker, records, rejections)

    monkeypatch.setattr(Optimizer, "_write", note_keys)
    async with bench_on(kafka, redis) as bench, bench.plans(fleet_id) as plans:
        async with bench.optimizer():
            await bench.send(fleet_id, fleet_event(), past("A"), tick_event())
            await until(lambda: plans)
            await bench.send(fleet_id, order_event("today's"), tick_event())
            await until(lambda: len(plans) == 2)
        with redis_py.Redis.from_url(redis.address) as server:
            server.delete(NAMES.trails_key(fleet_id))
        async with bench.optimizer():
            await bench.send(fleet_id, past("B"), tick_event())
            await until(lambda: len(plans) == 3)
        checkpoints = TopicPartition(NAMES.checkpoints, 0)
        stored = await newest_by_key(bench.runtime.settings, checkpoints, History, "history/")

    assert len(stored[fleet_id].days[0].orders) == 2
    assert written.count(f"history/{fleet_id}".encode()) == 2
    assert not any(plan.state.HasField("history") for plan in plans)


@on_event_loop
async def test_a_worker_ends_though_redis_swallows_its_cancellation(kafka, redis, monkeypatch):
    fleet_id, saving = new_fleet_id(), []

    async def swallow_one(_cache, saved_id, *_):
        if saved_id == fleet_id:
            saving.append(asyncio.current_task())
            with suppress(asyncio.CancelledError):
                await asyncio.Future()

    monkeypatch.setattr(PheromoneCache, "save", swallow_one)
    async with bench_on(kafka, redis) as bench, bench.optimizer():
        await bench.send(fleet_id, fleet_event(), tick_event())
        await until(lambda: saving)

    assert saving[0].cancelled()


@on_event_loop
async def test_an_abandoned_search_keeps_its_heavy_lane_until_it_ends(monkeypatch):
    release, begun = threading.Event(), []

    def dwell_on_heavy_ones(state, window, *rest):
        begun.append(window.fleet_id)
        if window.fleet_id != "light":
            release.wait()

    monkeypatch.setattr(planner_pool, "replan", dwell_on_heavy_ones)
    pool = planner_pool.PlannerPool(2, None, Health(120))

    def plan(fleet_id, seconds):
        window = window_of(fleet_id, [fleet_event(search={"time": {"seconds": seconds}})])
        return asyncio.create_task(pool.plan(FleetState(), window, None, threading.Event()))

    try:
        abandoned = plan("heavy", 5)
        await until(lambda: begun)
        await cancel_all(abandoned)
        again = plan("heavy again", 5)
        plan("light", 1)
        await until(lambda: len(begun) > 1)
        assert begun == ["heavy", "light"]
    finally:
        release.set()
    await again
