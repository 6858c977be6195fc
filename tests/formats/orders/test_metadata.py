"""Columns that give no field become metadata, and exports show it."""

import csv
import io
import json

from antfleet.formats.output.exports import plan_csv, plan_geojson
from antfleet.v1.plan_pb2 import REASON_NO_ROOM, Plan
from tests.formats.orders.samples import FLEET


def test_unread_columns_are_kept_unless_they_are_ignored_or_empty(read):
    text = "id,lat,lon,Name,Address,Note,Note,Phone\nA,52,5,Ada,,ring,twice,0612"
    (filed,) = read(text, columns=["ignore=Phone"]).orders
    assert dict(filed.order.metadata) == {"Name": "Ada", "Note": "ring", "Note 7": "twice"}


def test_a_cell_that_is_too_long_is_left_out_with_a_note_and_its_row_is_not_refused(read):
    file = read(f"id,lat,lon,Story,Name\nA,52,5,{'é' * 600},Ada")
    assert dict(file.orders[0].order.metadata) == {"Name": "Ada"}
    assert any(note.startswith('"Story" is left out of 1 ') for note in file.notes)


def test_exports_show_metadata_as_text():
    left_out = {"order_id": "A", "reason": REASON_NO_ROOM, "metadata": {"name": "=1+1"}}
    plan = Plan(unassigned=[left_out | {"location": FLEET.depot}])
    (row,) = csv.DictReader(io.StringIO(plan_csv(plan, FLEET).decode("utf-8-sig")))
    feature = json.loads(plan_geojson(plan, FLEET))["features"][-1]
    assert (row["metadata.name"], feature["properties"]["metadata"]) == ("'=1+1", {"name": "=1+1"})
