"""A day that release 0.1.0 begins, this code ends: make upgrade"""

import pytest

from antfleet_services.local.service import Service
from antfleet_services.runtime.settings import Settings
from testkit.cluster import cluster_up, metric
from tests.support.system import eventually, system_up
from tests.upgrade.release import FIRST_RELEASE, Day, ReleasedService, order_stops


def test_an_up_folder_goes_on_with_a_window_open_and_vans_out(tmp_path):
    with system_up(tmp_path, FIRST_RELEASE) as old:
        day = Day(old.endpoints.ingest, old.endpoints.publisher)
        noon = day.go_on(18)
        day.send_orders()
    under_way = [stop for stop in order_stops(noon) if stop["status"] == "dispatched"]
    assert under_way

    with system_up(tmp_path) as new:
        day.ingest_url, day.publisher_url = new.endpoints.ingest, new.endpoints.publisher
        assert order_stops(day.read("/plan")) == order_stops(noon)
        day.go_on(14)
        day.finish(Settings(kafka=new.endpoints.kafka))

        for stop in under_way:
            assert day.read(f"/orders/{stop['order_id']}")["vehicle_id"] == stop["vehicle_id"]
        optimizer = new.endpoints.metrics["optimizer"]
        assert metric(optimizer, "antfleet_pheromone_loads_total", result="hit") == 1


@pytest.fixture
def cluster(tmp_path):
    with cluster_up(tmp_path, new_service=ReleasedService, partitions=2) as started:
        yield started


def day_on(cluster):
    return Day(cluster.replicas["ingest"][0].url, cluster.replicas["publisher"][0].url)


def upgrade(cluster, name, request):
    [old] = cluster.replicas[name]
    old.stop()
    settings = {"kafka": cluster.kafka.address, "redis": cluster.redis.address, "partitions": 2}
    new = Service(name, settings, old.log, old.port, old.metrics_port)
    request.addfinalizer(new.kill)
    new.start()
    cluster.replicas[name] = [new]


def test_in_the_documented_order_no_replica_stops(cluster, request):
    day = day_on(cluster)
    for name in ("publisher", "optimizer", "aggregator", "ingest"):
        day.go_on(6)
        day.send_orders()
        assert all(service.running for service in cluster.services)
        upgrade(cluster, name, request)
    day.go_on(6)
    day.finish(cluster.settings)


def test_in_the_opposite_order_old_replicas_stop_and_drop_no_field(cluster, request):
    day = day_on(cluster)
    day.go_on(2)
    upgrade(cluster, "ingest", request)
    day.send_orders(metadata={"gate": "7"})
    day.tick()

    for name in ("aggregator", "optimizer", "publisher"):
        [old] = cluster.replicas[name]
        eventually(lambda old=old: not old.running)
        assert "run a later release" in old.last_log_line()
        upgrade(cluster, name, request)

    day.newest_plan()
    assert day.read("/orders/order-6")["metadata"] == {"gate": "7"}
    day.finish(cluster.settings)
