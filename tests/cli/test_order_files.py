"""What the commands say and write about a file of orders."""

import csv
import json

import pytest

from antfleet.formats.orders.file import read_orders
from antfleet.formats.orders.types import ReadOptions
from antfleet.model import limits
from antfleet.simulation.filed_day import filed_day, plan_ahead
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1.plan_pb2 import REASON_AFTER_CUTOFF, REASON_EXCEEDS_CAPACITY, REASON_NO_ROOM
from antfleet_services.cli.stream import dispatcher_for
from tests.formats.orders.samples import DAY, FLEET
from tests.planning.manual_fleet import van
from tests.support.system import antfleet
from tests.support.workers import new_fleet_id

LATE_AND_HEAVY = "id,lat,lon,kg,created\nA,52,5,1,08:00\nheavy,52,5,999,08:00\nlate,52,5,1,23:00"


def run(tmp_path, command, orders, *flags):
    fleet = {"depot": {"lat": 52.1, "lon": 5}, "vehicles": [van("V1")]}
    (tmp_path / "fleet.json").write_text(json.dumps(fleet))
    (tmp_path / "orders.csv").write_text(orders)
    files = [tmp_path / "orders.csv", "--fleet", tmp_path / "fleet.json"]
    return antfleet(command, *files, "--iterations", 1, *flags)


def day_of(tmp_path, orders, windows=None, **settings):
    (path := tmp_path / "orders.csv").write_text(orders)
    fleet = type(FLEET)(search={"iterations": 1}, **settings)
    fleet.MergeFrom(FLEET)
    fleet.id = new_fleet_id()
    return filed_day(fleet, read_orders(path, fleet, ReadOptions(day=DAY)), windows)


def test_a_replays_output_lists_an_order_that_came_after_the_shift(tmp_path):
    done = run(tmp_path, "replay", LATE_AND_HEAVY, "--date", DAY, "-o", tmp_path / "day.csv")

    rows = csv.DictReader((tmp_path / "day.csv").read_text("utf-8-sig").splitlines())
    reasons = {row["order_id"]: row["reason"] for row in rows if row["order_id"]}
    assert reasons == {"A": "", "heavy": "exceeds_capacity", "late": "after_cutoff"}
    assert "The orders' day is Monday 2027-03-15." in done.stderr


def test_a_streamed_replay_has_the_reasons_too(tmp_path, system):
    day = day_of(tmp_path, LATE_AND_HEAVY, windows=4)
    with dispatcher_for(system.endpoints) as dispatcher:
        plan = live_through(day, dispatcher).as_plan(day)
    assert [each.reason for each in plan.unassigned] == [
        REASON_EXCEEDS_CAPACITY,
        REASON_AFTER_CUTOFF,
    ]


@pytest.mark.parametrize(
    ("settings", "windows", "seconds"),
    [
        ({"interval": {"seconds": 900}}, None, 900),
        ({"interval": {"seconds": 900}}, 10, 3600),
        ({}, None, 1440),
    ],
)
def test_a_replay_keeps_the_fleets_interval_unless_told_otherwise(
    tmp_path, settings, windows, seconds
):
    assert day_of(tmp_path, LATE_AND_HEAVY, windows, **settings).fleet.interval.seconds == seconds


def test_orders_beyond_the_fleets_limit_are_listed_with_that_reason(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPEN_ORDERS", 2)
    day = day_of(tmp_path, "lat,lon\n" + "52,5\n" * 5)
    for plan in (plan_ahead(day)[0], live_through(day, InProcess()).as_plan(day)):
        assert [(each.order_id, each.reason) for each in plan.unassigned] == [
            (row, REASON_NO_ROOM) for row in "456"
        ]
        assert "which is the limit" in plan.unassigned[0].detail


@pytest.mark.parametrize("place", ["lat,lon", "a,b"], ids=["a note", "an error"])
def test_a_header_with_terminal_escapes_stays_text_in_any_script(tmp_path, place):
    persian = "می\u200cشود"
    done = run(tmp_path, "solve", f"id,{place},\x1b[2J,备注,{persian},kg\nA,52,5,,,,{persian}")
    assert "\x1b" not in done.stderr
    assert all(text in done.stderr for text in ("\\x1b[2J", "备注", persian))
    assert "?" not in done.stderr
