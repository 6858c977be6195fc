import json
import os
import signal
from dataclasses import replace

import httpx
import pytest

from antfleet.model.limits import MAX_BATCH_ITEMS, MAX_BODY_BYTES, MAX_CONTAINERS, MAX_FLEETS
from antfleet.model.validation import InvalidError
from antfleet.v1.event_pb2 import REPORT_KIND_DONE
from antfleet.v1.fleet_pb2 import VEHICLE_STATUS_BROKEN_DOWN, Fleet
from antfleet_services.ingest.admission import fleet_event
from tests.ingest.rig import DEPOT, ONLY_MINE, READER, WRITER, order
from tests.support.system import eventually


def refusals(response):
    return [(refusal["index"], refusal["field"]) for refusal in response.json()["rejected"]]


def test_every_kind_of_event_is_in_kafka_by_the_time_it_is_answered(rig):
    fix = {"vehicle_id": "van-1", "location": DEPOT, "time": "2027-03-02T08:04:00Z"}
    responses = [
        rig.post("/orders", [order("A/1", delivery={"kg": 12}, service="300s")]),
        rig.request("DELETE", "/orders/A%2F1"),
        rig.post("/positions", [fix]),
        rig.post("/reports", {"vehicle_id": "van-1", "kind": "done", "order_id": "A/1"}),
        rig.post("/vehicles", {"id": "van-2"}),
        rig.post("/vehicle-statuses", {"vehicle_id": "van-1", "status": "broken_down"}),
        rig.post("/ticks", {"time": "2027-03-02T09:00:00+01:00"}),
    ]

    assert {response.status_code for response in responses} == {202}
    assert all(response.json() == {"accepted": 1, "rejected": []} for response in responses)
    assert rig.events("order")[0].delivery == {"kg": 12}
    assert rig.events("cancellation")[0].order_id == "A/1"
    assert rig.events("position")[0].time.ToJsonString() == fix["time"]
    assert rig.events("report")[0].kind == REPORT_KIND_DONE
    assert rig.events("vehicle")[0].id == "van-2"
    assert rig.events("status_change")[0].status == VEHICLE_STATUS_BROKEN_DOWN
    assert rig.events("tick")[0].time.ToJsonString() == "2027-03-02T08:00:00Z"


def test_bad_sizes_are_rejected_by_field_and_spare_the_good_order(rig):
    """The case is from report 197 in VROOM's tracker."""
    orders = [order(str(size), delivery={"kg": size}) for size in (-3, float("nan"), "abc", 1)]

    response = rig.request("POST", "/orders", content=json.dumps(orders))

    assert (response.status_code, response.json()["accepted"]) == (202, 1)
    assert refusals(response) == [(0, "delivery.kg"), (1, "delivery.kg"), (2, "delivery.kg")]
    assert [each.id for each in rig.events("order")] == ["1"]


def test_a_past_order_needs_its_time_of_creation_and_a_live_one_may_not_have_it(rig):
    orders = [order("past", created="2027-03-01T09:00:00Z"), order("live")]

    assert refusals(rig.post("/history", orders)) == [(1, "created")]
    assert refusals(rig.post("/orders", orders)) == [(0, "created")]
    assert [each.id for each in rig.events("past_order")] == ["past"]
    assert [each.id for each in rig.events("order")] == ["live"]


def test_a_misspelt_key_of_a_vehicle_is_an_error_and_never_a_default(rig):
    """In report 896 in VROOM's tracker, a misspelt key left a vehicle with no shift."""
    vehicle = {"id": "van-1", "shifts": {"start": "08:00", "end": "16:00"}}

    response = rig.request("PUT", json={"depot": DEPOT, "vehicles": [vehicle]})

    assert (response.status_code, refusals(response)) == (422, [(0, "vehicles[0].shifts")])
    assert len(rig.events("fleet")) == 1


def test_a_list_with_nothing_good_in_it_is_422(rig):
    on_a_plane, elsewhere = order("A", location={"x": 1, "y": 2}), order("B", fleet_id="other")

    response = rig.post("/orders", [on_a_plane, elsewhere, None])

    assert response.status_code == 422
    assert refusals(response) == [(0, "location"), (1, "fleet_id"), (2, "")]


def test_swapped_coordinates_that_are_in_range_are_left_for_the_planner_to_explain(rig):
    assert rig.post("/orders", order("A", location={"lat": 5.01, "lon": 52.01})).status_code == 202


def test_the_longest_list_is_taken_whole_although_it_passes_kafkas_record_size(rig):
    ids = [f"{number:060}" for number in range(MAX_BATCH_ITEMS)]
    assert rig.post("/orders", [order(each) for each in ids]).status_code == 202
    assert [each.id for each in rig.events("order")] == ids


@pytest.mark.parametrize(
    ("content", "status", "code"),
    [
        (b'[{"id": ', 400, "malformed"),
        (b"[" * 100_000, 400, "malformed"),
        (json.dumps([{}] * (MAX_BATCH_ITEMS + 1)), 413, "limit"),
        (json.dumps([[[]] * MAX_CONTAINERS]), 413, "limit"),
        (b" " * (MAX_BODY_BYTES + 1), 413, "limit"),
        ([b" " * 2**20] * (MAX_BODY_BYTES // 2**20 + 1), 413, "limit"),
    ],
    ids=[
        "cut short",
        "nested",
        "long list",
        "many lists",
        "large body",
        "large, of no stated length",
    ],
)
def test_a_request_that_is_broken_or_past_a_limit_is_refused_whole(rig, content, status, code):
    response = rig.request("POST", "/orders", content=content)
    assert (response.status_code, response.json()["code"]) == (status, code)


def test_fleets_past_the_limit_are_refused_but_those_that_exist_can_change():
    assert fleet_event("7", {"depot": DEPOT}, Fleet(depot=DEPOT), MAX_FLEETS).fleet.id == "7"
    with pytest.raises(InvalidError, match="which is the limit"):
        fleet_event("new", {"depot": DEPOT}, None, MAX_FLEETS)


def test_a_fleet_is_unknown_until_it_is_put_and_then_known_to_every_replica(rig):
    new = replace(rig, fleet_id=f"{rig.fleet_id}-b")
    assert new.post("/orders", order("A"), replica=1).json()["code"] == "unknown_fleet"

    new.create_fleet()

    assert new.post("/orders", order("A"), replica=1).status_code == 202


def test_a_fleet_reads_back_with_the_vehicles_added_since(rig):
    vehicles = [{"id": "van-2", "tracker_id": "t"}, {"id": "van-3", "tracker_id": "t"}]
    assert refusals(rig.post("/vehicles", vehicles)) == [(1, "tracker_id")]

    fleet = rig.request("GET", replica=1).json()

    assert [vehicle["id"] for vehicle in fleet["vehicles"]] == ["van-1", "van-2"]


def test_a_fleet_on_the_wall_clock_takes_no_ticks(rig):
    rig.create_fleet(clock="wall")
    rig.request("GET")
    assert rig.post("/ticks", {"time": "2027-03-02T07:00:00Z"}).status_code == 422


def test_an_id_that_could_reach_another_fleets_keys_names_no_fleet(rig):
    response = replace(rig, fleet_id=f"{rig.fleet_id}:x").request("PUT", json={"depot": DEPOT})
    assert refusals(response) == [(0, "id")]


@pytest.mark.parametrize(
    ("credentials", "status"),
    [
        ({"token": None}, 401),
        ({"token": WRITER[:-1]}, 401),
        ({"token": READER}, 403),
        ({"token": ONLY_MINE}, 403),
        ({"token": None, "params": {"token": WRITER}}, 202),
        ({"token": None, "auth": ("anyone", WRITER)}, 202),
    ],
    ids=["none", "wrong", "read only", "another fleet's", "in the query", "as a password"],
)
def test_only_a_token_that_may_write_this_fleet_gets_in(rig, credentials, status):
    assert rig.post("/orders", order("A"), **credentials).status_code == status


def test_a_token_limited_to_a_fleet_writes_that_fleet(rig):
    mine = replace(rig, fleet_id="mine")
    assert mine.request("PUT", json={"depot": DEPOT}, token=ONLY_MINE).status_code == 202


def test_neither_tokens_nor_payloads_reach_the_log(rig):
    private = "+31-6-12345678"
    rig.post(f"/trackers/traccar?token={WRITER}", {"device": {"phone": private}}, token=None)
    rig.post("/orders", order("A", priority=private))
    rig.produce("antfleet.orders.v1", private.encode(), key=rig.fleet_id)
    rig.await_rejections(rig.fleet_id, 1)

    logs = "".join(service.log.read_text() for service in rig.cluster.services)

    assert "assigned" in logs
    assert WRITER not in logs
    assert private not in logs


def test_openapi_shows_the_schema_with_its_comments(rig):
    document = httpx.get(f"{rig.cluster.services[0].url}/openapi.json").json()

    body = document["paths"]["/v1/fleets/{fleet_id}/orders"]["post"]["requestBody"]
    schemas = document["components"]["schemas"]
    assert "#/components/schemas/Order" in json.dumps(body)
    assert schemas["Order"]["required"] == ["id", "location"]
    assert schemas["Location"]["properties"]["lat"]["description"] == "WGS 84 degrees north."
    assert schemas["Fleet"]["properties"]["goods"]["enum"] == ["parcels", "bulk"]


def test_the_examples_on_the_openapi_page_are_accepted(rig):
    document = httpx.get(f"{rig.cluster.services[0].url}/openapi.json").json()
    routes = {
        "Fleet": ("PUT", ""),
        "Order": ("POST", "/orders"),
        "Position": ("POST", "/positions"),
        "Report": ("POST", "/reports"),
        "StatusChange": ("POST", "/vehicle-statuses"),
        "Vehicle": ("POST", "/vehicles"),
    }
    for name, route in routes.items():
        [example] = document["components"]["schemas"][name]["examples"]
        assert rig.request(*route, json=example).status_code == 202


def test_while_kafka_is_away_writes_get_503_and_afterwards_202(rig):
    os.kill(rig.cluster.kafka.pid, signal.SIGSTOP)
    try:
        response = rig.post("/orders", order("A"))
    finally:
        os.kill(rig.cluster.kafka.pid, signal.SIGCONT)

    assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
    eventually(lambda: all(service.is_ready() for service in rig.cluster.services))
    assert rig.post("/orders", order("A")).status_code == 202
