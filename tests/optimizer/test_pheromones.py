import pytest
import redis as redis_py

from antfleet.planning import replan
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.local.ports import LOOPBACK, free_port
from antfleet_services.optimizer.pheromones import PheromoneCache
from antfleet_services.runtime.observability.metrics import Metrics
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.settings import Settings
from testkit.cluster import NAMES
from tests.support.workers import fleet_event, new_fleet_id, on_event_loop, order_event, window_of


def trails_over(order_ids):
    orders = [order_event(order_id, x=100 * at) for at, order_id in enumerate(order_ids)]
    return replan(FleetState(), window_of("f", [fleet_event(), *orders])).trails


def loads(metrics, result):
    return metrics.registry.get_sample_value("antfleet_pheromone_loads_total", {"result": result})


@on_event_loop
async def test_a_stale_worker_cannot_replace_newer_trails(redis):
    fleet_id, newer = new_fleet_id(), trails_over("ABC")
    async with connect(Settings(redis=redis.address)) as client:
        cache = PheromoneCache(client, Metrics("optimizer"), NAMES)
        await cache.save(fleet_id, 10, newer)
        await cache.save(fleet_id, 9, trails_over("AB"))

        assert (await cache.load(fleet_id, 10)).to_bytes() == newer.to_bytes()
        assert await client.ttl(NAMES.trails_key(fleet_id)) > 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda server, key: server.set(key, "not a hash"),
        lambda server, key: server.hset(key, "trails", b"\x01" + b"junk" * 20),
        lambda server, key: server.hdel(key, "trails"),
        lambda server, key: server.hset(key, "version", "many"),
        lambda server, key: server.hset(key, "version", 999),
    ],
)
@on_event_loop
async def test_an_unreadable_entry_is_rebuilt_and_not_trusted(redis, damage):
    fleet_id, metrics, trails = new_fleet_id(), Metrics("optimizer"), trails_over("AB")
    async with connect(Settings(redis=redis.address)) as client:
        cache = PheromoneCache(client, metrics, NAMES)
        await cache.save(fleet_id, 1, trails)
        with redis_py.Redis.from_url(redis.address) as server:
            damage(server, NAMES.trails_key(fleet_id))

        assert await cache.load(fleet_id, 1) is None
        assert loads(metrics, "unreadable") == 1
        await cache.save(fleet_id, 2, trails)
        assert await cache.load(fleet_id, 2) is not None


@on_event_loop
async def test_without_redis_only_the_warm_start_is_lost():
    metrics = Metrics("optimizer")
    async with connect(Settings(redis=f"redis://{LOOPBACK}:{free_port()}")) as client:
        cache = PheromoneCache(client, metrics, NAMES)
        await cache.save("f", 1, trails_over("AB"))

        assert await cache.load("f", 1) is None
    assert loads(metrics, "error") == 1
