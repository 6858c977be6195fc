import json
from dataclasses import replace

from antfleet.model.limits import MAX_BATCH_ITEMS
from testkit.cluster import NAMES, metric
from tests.formats.test_trackers import OSMAND_JSON, OWNTRACKS, traccar
from tests.ingest.rig import WRITER


def test_each_protocol_yields_a_position_with_only_what_its_app_can_send(rig):
    query = {"id": "van-1", "lat": "52.1", "lon": "5.1", "timestamp": "1803974640"}
    owntracks = {"headers": {"X-Limit-U": "depot", "X-Limit-D": "van-1"}, "auth": ("x", WRITER)}
    responses = [
        rig.post("/trackers/traccar", traccar("van-1")),
        rig.request("GET", "/trackers/osmand", params=query | {"token": WRITER}, token=None),
        rig.post("/trackers/osmand", params=query),
        rig.post("/trackers/osmand", data=query),
        rig.post("/trackers/osmand", OSMAND_JSON),
        rig.post("/trackers/owntracks", OWNTRACKS, token=None, **owntracks),
    ]

    assert [response.status_code for response in responses] == [200] * 6
    assert responses[-1].json() == []
    fixes = [(p.vehicle_id, p.location.lat, p.time.ToJsonString()) for p in rig.events("position")]
    assert fixes == [("van-1", 52.1, "2027-03-02T08:04:00Z")] * 6


def test_a_trackers_list_has_the_limit_of_any_other(rig):
    fixes = [{"coords": {"latitude": 52.1, "longitude": 5.1}}] * (MAX_BATCH_ITEMS + 1)

    assert rig.post("/trackers/osmand", OSMAND_JSON | {"location": fixes}).status_code == 413


def test_a_useless_fix_is_a_success_and_is_counted(rig):
    def ignored():
        return metric(rig.cluster.services[0].metrics_url, "antfleet_ignored_positions_total")

    before = ignored()
    responses = [
        rig.post("/trackers/traccar", traccar("van-1", valid=False)),
        rig.post("/trackers/owntracks", {"_type": "lwt"}),
        rig.post("/trackers/owntracks"),
    ]

    assert [response.status_code for response in responses] == [200] * 3
    assert ignored() == before + 3
    assert rig.events("position") == []


def test_a_malformed_fix_names_its_field(rig):
    response = rig.post("/trackers/osmand", params={"id": "van-1", "lat": "north", "lon": "5"})
    assert response.status_code == 400
    assert response.json()["reason"].startswith("lat: must be a number")


def test_traccars_kafka_records_find_their_fleet_by_the_tracker(rig):
    imei = rig.fleet_id[-15:]
    rig.post("/vehicles", {"id": "van-2", "tracker_id": imei})

    rig.produce(NAMES.positions, json.dumps(traccar(imei)).encode(), key="17")

    assert rig.await_events("position", 1)[0].vehicle_id == imei


def test_a_tracker_that_two_fleets_claim_needs_the_devices_attribute(rig):
    replace(rig, fleet_id=f"{rig.fleet_id}-b").create_fleet()
    unmarked, marked = traccar("van-1"), traccar("van-1")
    marked["device"]["attributes"]["fleet_id"] = rig.fleet_id

    rig.produce(NAMES.positions, json.dumps([unmarked, marked]).encode(), key="18")

    assert rig.await_rejections("18", 1)[0].field == "device.uniqueId"
    assert len(rig.await_events("position", 1)) == 1
