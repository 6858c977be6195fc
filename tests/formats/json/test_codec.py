import json

import pytest
from google.protobuf import json_format
from hypothesis import given, settings
from hypothesis import strategies as st

from antfleet.formats.json.codec import from_json, to_json
from antfleet.formats.json.text import parse_json
from antfleet.model.limits import MAX_BATCH_ITEMS, MAX_NESTING
from antfleet.model.validation import InvalidError, check_order
from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.fleet_pb2 import GOODS_BULK, Fleet
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_PLANNED, STOP_KIND_DEPOT, Plan

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
names = st.text(max_size=8)
times = st.fixed_dictionaries(
    {"seconds": st.integers(0, 7 * 10**9), "nanos": st.integers(0, 10**9 - 1)}
)
orders = st.builds(
    Order,
    id=names,
    location=st.fixed_dictionaries({"lat": st.floats(-90, 90), "lon": st.floats(-180, 180)}),
    delivery=st.dictionaries(names, st.floats(0, 1e9), max_size=3),
    service=st.none() | times,
    time_windows=st.lists(st.fixed_dictionaries({}, optional={"start": times, "end": times})),
    priority=st.integers(0, 100),
    skills=st.lists(names, max_size=3),
)
keys = st.sampled_from([*Order.DESCRIPTOR.fields_by_name, "lat", "lon", "start", "end"])
any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=4),
)


def refusal(message_type, parsed):
    with pytest.raises(InvalidError) as caught:
        from_json(message_type, parsed)
    return caught.value


@seeded
@given(orders)
def test_the_codec_and_protobufs_own_read_each_others_json(order):
    assert json_format.ParseDict(to_json(order), Order()) == order
    assert from_json(Order, json_format.MessageToDict(order)) == order


@seeded
@given(st.dictionaries(keys, any_json))
def test_any_json_is_an_order_or_a_refusal_that_can_be_sent_back(parsed):
    try:
        order = from_json(Order, parse_json(json.dumps(parsed).encode()))
        check_order(order)
        answer = order.id
    except InvalidError as error:
        answer = str(error)
    assert answer.encode()


def test_a_plan_shows_its_empty_lists_and_zeros_but_nothing_unset():
    stop = {"kind": STOP_KIND_DEPOT, "status": STATUS_PLANNED}
    written = to_json(Plan(fleet_id="f", assignments=[{"vehicle_id": "v", "stops": [stop]}]))

    assert written["unassigned"] == []
    assert (written["distance_meters"], written["max_overtime"]) == (0, "0s")
    assert "as_of" not in written
    assert written["assignments"][0]["stops"] == [
        {"kind": "depot", "status": "planned", "distance_meters": 0, "late": False}
    ]


def test_a_fleets_defaults_stay_defaults_through_json():
    fleet = Fleet(id="f", depot={"x": 0, "y": 0}, goods=GOODS_BULK, vehicles=[{"id": "v"}])
    assert from_json(Fleet, to_json(fleet)) == fleet


def test_bytes_are_written_as_base64():
    assert to_json(Rejection(payload=b"\xff\x00"))["payload"] == "/wA="


def test_a_misspelt_key_is_named_with_its_path_and_a_suggestion():
    error = refusal(Fleet, {"vehicles": [{"id": "a"}, {"id": "b", "shifts": []}]})
    assert error.field == "vehicles[1].shifts"
    assert 'did you mean "shift"' in error.reason


@pytest.mark.parametrize(
    ("parsed", "field", "advice"),
    [
        ({"id": 17}, "id", "text in quotes"),
        ({"id": "\ud800"}, "id", "surrogate"),
        ({"location": [52, 5]}, "location", "an object"),
        ({"location": {"lat": True}}, "location.lat", "a number"),
        ({"time_windows": [{}] * (MAX_BATCH_ITEMS + 1)}, "time_windows", "the limit is"),
        ({"location": {"lat": 10**400}}, "location.lat", "too large"),
        ({"delivery": 12}, "delivery", '{"kg": 12}'),
        ({"delivery": {"kg": None}}, "delivery.kg", "a number"),
        ({"service": 300}, "service", '"300s"'),
        ({"service": "5m"}, "service", '"300s"'),
        ({"priority": 1.5}, "priority", "whole number"),
        ({"skills": "fridge"}, "skills", "a list"),
        ({"ready": "2027-03-02T09:00:00"}, "ready", "offset"),
        ({"time_windows": [{}, {"end": "2027-02-30T09:00:00Z"}]}, "time_windows[1].end", "exist"),
    ],
)
def test_a_value_of_the_wrong_form_is_refused_by_field(parsed, field, advice):
    error = refusal(Order, parsed)
    assert error.field == field
    assert advice in error.reason


def test_an_unknown_enum_word_lists_the_known_ones():
    assert "parcels, bulk" in refusal(Fleet, {"goods": "boxes"}).reason


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (b'{"id": "A",\n "x" 1}', "line 2, column 6"),
        (b'"\xff"', "not UTF-8"),
        (b"[" * 100_000, f"deeper than {MAX_NESTING}"),
        (b"[NaN, " + b"9" * 5000 + b"]", "too many digits"),
    ],
    ids=["syntax", "encoding", "nesting", "digits"],
)
def test_broken_json_says_where_or_why(text, advice):
    with pytest.raises(InvalidError, match=advice):
        parse_json(text)


def test_brackets_inside_text_are_not_nesting():
    texts = ["\\", '"' + "[" * 200, "", "{" * 200]
    assert parse_json(json.dumps(texts).encode()) == texts


def test_a_time_beyond_the_calendar_is_written_as_its_end():
    assert to_json(Plan(as_of={"seconds": 10**12}))["as_of"] == "9999-12-30T00:00:00Z"
