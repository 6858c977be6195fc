"""The payloads follow each project's documentation. None is a capture."""

import pytest

from antfleet.formats import trackers
from antfleet.model.validation import InvalidError

MOMENT = "2027-03-02T08:04:00Z"
OSMAND_JSON = {
    "device_id": "van-1",
    "location": {
        "timestamp": "2027-03-02T08:04:00.000Z",
        "coords": {"latitude": 52.1, "longitude": 5.1, "speed": -1, "heading": -1},
        "is_moving": False,
    },
}
OWNTRACKS = {
    "_type": "location",
    "lat": 52.1,
    "lon": 5.1,
    "tst": 1803974640,
    "vel": 31,
    "tid": "v1",
}


def traccar(device, **change):
    fix = {"id": 0, "latitude": 52.1, "longitude": 5.1, "speed": 10.0, "valid": True}
    return {
        "position": fix | {"fixTime": "2027-03-02T08:04:00.000+00:00", "outdated": False} | change,
        "device": {"id": 17, "uniqueId": device, "phone": None, "attributes": {}},
    }


def test_each_trackers_speed_becomes_kilometers_an_hour():
    moving = {"coords": {"latitude": 52.1, "longitude": 5.1, "speed": 10}}

    assert trackers.read_traccar(traccar("a"))[0].speed_kmh == pytest.approx(18.52)
    assert trackers.read_osmand_json(OSMAND_JSON | {"location": [moving]})[0].speed_kmh == 36
    assert trackers.read_owntracks(OWNTRACKS, "a", "b")[0].speed_kmh == 31
    assert not trackers.read_osmand_json(OSMAND_JSON)[0].HasField("speed_kmh")


@pytest.mark.parametrize(
    "timestamp",
    [
        "1803974640",
        "1803974640000",
        MOMENT,
        "2027-03-02T09:04:00.000+0100",
        "2027-03-02T09:04:00 01:00",
        "2027-03-02 08:04:00",
    ],
)
def test_every_way_to_write_a_time_is_the_same_moment(timestamp):
    query = {"deviceid": "a", "location": "52.1,5.1", "timestamp": timestamp}
    [position] = trackers.read_osmand_query(query)
    assert (position.time.ToJsonString(), position.location.lon) == (MOMENT, 5.1)


@pytest.mark.parametrize(
    "change",
    [
        {"valid": False},
        {"outdated": True},
        {"latitude": 0, "longitude": 0},
        {"latitude": 95},
        {"latitude": float("nan")},
        {"latitude": None},
        {"fixTime": "1980-01-06T00:00:00.000+00:00"},
        {"fixTime": "9999-12-31T00:00:00Z"},
        {"fixTime": float("inf")},
    ],
    ids=str,
)
def test_a_useless_fix_gives_no_position_and_no_error(change):
    assert trackers.read_traccar(traccar("a", **change)) == []


@pytest.mark.parametrize(
    ("payload", "field"),
    [
        ({"device": {}}, "device.uniqueId"),
        ({"device": "a"}, "device"),
        (traccar("a", fixTime="yesterday"), "position.fixTime"),
        (traccar("a", latitude=[]), "position.latitude"),
    ],
)
def test_a_malformed_payload_names_its_field(payload, field):
    with pytest.raises(InvalidError) as caught:
        trackers.read_traccar(payload)
    assert caught.value.field == field


def test_owntracks_is_named_by_its_topic_before_its_headers():
    payload = OWNTRACKS | {"topic": "owntracks/north/van-1"}
    assert trackers.read_owntracks(payload, "a", "b")[0].vehicle_id == "north/van-1"
    assert trackers.read_owntracks(OWNTRACKS, "a", "b")[0].vehicle_id == "a/b"
