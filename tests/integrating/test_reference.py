"""docs/api.md says what the schema and the limits say."""

import re
from pathlib import Path

import pytest

from antfleet.formats.json.values import enum_words
from antfleet.model import limits
from antfleet.v1.event_pb2 import Position, Report, Transfer
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import Assignment, OrderStatus, Plan, Reason, Stop

PAGE = (Path(__file__).parents[2] / "docs/api.md").read_text()
SECTIONS = {text.partition("\n")[0].title().replace(" ", ""): text for text in PAGE.split("\n## ")}


def first_column(section):
    return set(re.findall(r"^\| `(\w+)` \|", SECTIONS[section], re.MULTILINE))


@pytest.mark.parametrize(
    "message",
    [Fleet, Vehicle, Order, Position, Report, Transfer, Plan, Assignment, Stop, OrderStatus],
)
def test_each_messages_table_has_its_fields(message):
    assert first_column(message.__name__) == set(message.DESCRIPTOR.fields_by_name)


def test_every_reason_is_explained():
    assert first_column("Reasons") == {"reason", *enum_words(Reason.DESCRIPTOR).values()}


def test_every_limit_is_stated():
    stated = re.findall(r"\d+(?:[,.]\d+)*", SECTIONS["Limits"] + SECTIONS["Order"])
    assert {f"{value:,}" for name, value in vars(limits).items() if name.isupper()} <= set(stated)
