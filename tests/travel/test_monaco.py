"""A real osrm-routed on the roads of Monaco."""

import os
import signal
from datetime import datetime
from itertools import pairwise

import httpx
import numpy as np
import pytest
from openrouteservice.convert import decode_polyline

from antfleet.travel.osrm import Osrm
from tests.support.system import eventually, system_up
from tests.support.vroom import serving

DEPOT = (43.7284, 7.4160)


def in_town(count, seed):
    """Places along the line from Fontvieille to Larvotto."""
    random = np.random.default_rng(seed)
    along = np.outer(random.uniform(0, 1, count), (0.017, 0.016))
    return (DEPOT + along + random.uniform(-0.001, 0.001, (count, 2))).round(6)


def route(server, origin, destination):
    """From OSRM's route service, which the table does not use."""
    ends = ";".join(f"{lon},{lat}" for lat, lon in (origin, destination))
    return httpx.get(f"{server.url}/route/v1/driving/{ends}").json()["routes"][0]


def test_a_table_beyond_the_servers_limit_agrees_with_its_routes(monaco):
    places = np.vstack([DEPOT, in_town(300, seed=1)])
    roads = Osrm(monaco.url, 120)
    roads.table(places[:-1])

    table = roads.table(places)

    assert (table.seconds >= 0).all()
    for origin, destination in [(0, 1), (1, 0), (7, 250), (250, 7), (300, 120), (120, 300)]:
        driven = route(monaco, places[origin], places[destination])
        assert table.seconds[origin, destination] == pytest.approx(driven["duration"], abs=1)
        assert table.meters[origin, destination] == pytest.approx(driven["distance"], abs=5)


def test_a_place_far_from_any_road_is_cut_off_rather_than_moved(monaco):
    table = Osrm(monaco.url, 60).table(np.array([DEPOT, DEPOT[::-1], (43.7397, 7.4275)]))
    assert np.isinf([table.seconds[0, 1], table.seconds[1, 0]]).all()
    assert 0 < table.seconds[0, 2] < 900


def test_a_depot_off_the_servers_map_gets_estimates_rather_than_no_roads(monaco):
    table = Osrm(monaco.url, 60).table(np.array([(52.09, 5.12), (52.1, 5.13)]))
    assert np.isnan(table.seconds[0, 1])


def test_a_day_in_monaco_runs_through_the_services_on_road_times(monaco, tmp_path):
    orders = [
        {
            "id": f"M{n}",
            "location": {"lat": lat, "lon": lon},
            "delivery": {"kg": 10},
            "service": "240s",
        }
        for n, (lat, lon) in enumerate(in_town(30, seed=2).tolist())
    ]
    at_sea = {"id": "yacht", "location": {"lat": 43.68, "lon": 7.48}}
    van = {"capacity": {"kg": 80}, "shift": {"start": "08:00", "end": "16:00"}}
    fleet = {
        "depot": dict(zip(("lat", "lon"), DEPOT, strict=True)),
        "vehicles": [van | {"id": "van-1"}, van | {"id": "van-2"}],
        "timezone": "Europe/Monaco",
        "clock": "manual",
        "progress": "assumed",
        "dispatch": "immediate",
        "search": {"iterations": 50},
    }
    with system_up(tmp_path, osrm_url=monaco.url, osrm_deadline_seconds=3) as system:
        write = httpx.Client(base_url=f"{system.endpoints.ingest}/v1/fleets/", timeout=30)
        read = httpx.Client(base_url=f"{system.endpoints.publisher}/v1/fleets/monaco", timeout=30)
        write.put("monaco", json=fleet).raise_for_status()
        plans = []

        def close_window(hour, new_orders=()):
            if new_orders:
                write.post("monaco/orders", json=new_orders).raise_for_status()
            write.post("monaco/ticks", json={"time": f"2027-03-02T{hour:02}:00:00+01:00"})
            eventually(lambda: read.get("plan").json().get("version") == len(plans) + 1)
            plans.append(read.get("plan").json())

        close_window(8, [*orders[:20], at_sea])
        for hour in range(9, 17):
            close_window(hour, orders[20:] if hour == 11 else ())
        statuses = {read.get(f"orders/{order['id']}").json()["status"] for order in orders}
        os.kill(monaco.pid, signal.SIGSTOP)
        try:
            close_window(17, [{"id": "late", "location": {"lat": 43.735, "lon": 7.421}}])
        finally:
            os.kill(monaco.pid, signal.SIGCONT)

    assert statuses == {"done"}
    assert [plan["degraded"] for plan in plans] == [False] * 9 + [True]
    assert [(u["order_id"], u["reason"]) for u in plans[0]["unassigned"]] == [
        ("yacht", "unreachable")
    ]
    legs = [leg for van in plans[0]["assignments"] for leg in pairwise(van["stops"])]
    assert len(legs) >= 20
    for before, stop in legs:
        driven = route(monaco, before["location"].values(), stop["location"].values())
        taken = datetime.fromisoformat(stop["arrive"]) - datetime.fromisoformat(stop["leave"])
        assert taken.total_seconds() == pytest.approx(driven["duration"], abs=1)


def test_serve_takes_times_and_geometry_from_the_roads(monaco):
    [town], at_sea = in_town(1, seed=2).tolist(), (43.6, 7.6)
    jobs = [{"id": id_, "location": place[::-1]} for id_, place in enumerate((town, at_sea))]
    problem = {"vehicles": [{"id": 1, "start": DEPOT[::-1]}], "jobs": jobs, "options": {"g": True}}

    with serving(osrm_url=monaco.url) as url:
        found = httpx.post(url, json=problem, timeout=60).json()

    [ours], driven = found["routes"], route(monaco, DEPOT, town)
    assert ours["duration"] == pytest.approx(driven["duration"], abs=1)
    assert len(decode_polyline(ours["geometry"])["coordinates"]) > 10
    assert [(each["id"], each["reason"]) for each in found["unassigned"]] == [(1, "unreachable")]
