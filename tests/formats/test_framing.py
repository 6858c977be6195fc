from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antfleet.formats.framing import read_record
from antfleet.model.limits import MAX_ID_LENGTH
from antfleet.model.validation import InvalidError
from antfleet.v1.event_pb2 import Position
from antfleet.v1.order_pb2 import Order

HEADER = b"\x00\x00\x00\x01\x2c"


@pytest.mark.parametrize(
    "frame",
    [b"", HEADER + b"\x00", HEADER + b"\x02\x06", HEADER + b"\x04\x02\x80\x01"],
    ids=["bare", "first message", "fourth message", "nested, with a two-byte index"],
)
def test_protobuf_is_read_in_any_frame_even_where_it_starts_like_json(frame):
    for length in range(1, MAX_ID_LENGTH + 1):
        order = Order(id="[" * length, location={"x": 1, "y": 2})
        assert read_record(Order, frame + order.SerializeToString()) == [order]


@pytest.mark.parametrize("start", [b"", b"\n  ", b"\xef\xbb\xbf", HEADER])
def test_json_is_one_item_or_a_list(start):
    assert read_record(Order, start + b'{"id": "A"}') == [{"id": "A"}]
    assert read_record(Order, start + b"[1, 2]") == [1, 2]


def test_a_message_of_another_type_is_not_taken_for_an_order():
    position = Position(vehicle_id="v", location={"x": 1, "y": 2}, speed_kmh=3)
    with pytest.raises(InvalidError, match="has fields that"):
        read_record(Order, position.SerializeToString())


def test_a_frame_that_is_cut_short_says_so():
    with pytest.raises(InvalidError, match="not a Confluent frame"):
        read_record(Order, HEADER + b"\x04\x02")


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.sampled_from([b"", b"\0", HEADER, b"\n{", b"["]), st.binary(max_size=24))
def test_any_bytes_are_items_or_a_refusal(start, rest):
    with suppress(InvalidError):
        assert isinstance(read_record(Order, start + rest), list)
