import csv
import json

import pytest

from antfleet.formats.json.codec import from_json
from antfleet.formats.output.exports import plan_csv, plan_geojson, write_plan
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.plan_pb2 import Plan

DEPOT, PLACE = {"lat": 52.0, "lon": -5.0}, {"lat": 52.1, "lon": -5.1}
FLEET = Fleet(depot=DEPOT, timezone="Europe/Amsterdam")


def plan_of(*order_ids):
    """One van serves each order on a trip of its own, and one more order is left out."""
    planned = {"status": "planned", "arrive": "2027-03-02T08:00:00Z"}
    home = planned | {"kind": "depot", "location": DEPOT}
    visits = [planned | {"kind": "order", "order_id": o, "location": PLACE} for o in order_ids]
    van = {"vehicle_id": "van-1", "stops": [stop for visit in visits for stop in (visit, home)]}
    left_out = {"order_id": "Z", "reason": "no_room", "detail": "Add a van.", "location": PLACE}
    return from_json(Plan, {"assignments": [van, {"vehicle_id": "idle"}], "unassigned": [left_out]})


def rows_of(plan):
    return list(csv.DictReader(plan_csv(plan, FLEET).decode("utf-8-sig").splitlines()))


def test_csv_has_a_row_for_each_stop_and_each_order_left_out():
    rows = rows_of(plan_of("A", "B"))

    assert [row["order_id"] + row["trip"] for row in rows] == ["A1", "1", "B2", "2", "Z"]
    assert (rows[0]["arrive"], rows[0]["lon"]) == ("2027-03-02T09:00:00+01:00", "-5.1")
    assert (rows[-1]["status"], rows[-1]["reason"]) == ("unassigned", "no_room")


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+31 6", "-A", "@SUM(A1)", " =A1", "007", "1E5", "3-4", "MAR1", "true", "1" * 18],
)
def test_text_that_a_spreadsheet_would_run_or_alter_is_marked_as_text(text):
    assert rows_of(plan_of(text))[0]["order_id"] == f"'{text}"


@pytest.mark.parametrize("text", ["A17", "17", 'Café "De Hoek", Utrecht'])
def test_other_text_is_written_as_it_is(text):
    assert rows_of(plan_of(text))[0]["order_id"] == text


def test_geojson_puts_longitude_first_and_draws_each_working_vehicle():
    depot, route, served, left_out = json.loads(plan_geojson(plan_of("007"), FLEET))["features"]

    assert depot["geometry"] == {"type": "Point", "coordinates": [-5.0, 52.0]}
    assert route["geometry"]["coordinates"] == [[-5.0, 52.0], [-5.1, 52.1], [-5.0, 52.0]]
    assert served["properties"]["order_id"] == "007"
    assert left_out["properties"]["reason"] == "no_room"


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.csv or \.geojson"):
        write_plan(tmp_path / "plan.pdf", plan_of("A"), FLEET)
