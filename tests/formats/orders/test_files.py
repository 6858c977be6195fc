import csv
import io
import json
import os
import re
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest

from antfleet.formats.json.codec import to_json
from antfleet.formats.orders.file import read_orders
from antfleet.formats.orders.types import ReadOptions
from antfleet.v1.fleet_pb2 import Fleet
from tests.formats.orders.samples import CLEAN, CLOCK, DAY, FLEET, as_workbook, orders_of, typed

SAVED_AS = {
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "a code page and a title": f"Livraisons de février, dépôt 2\n\n{CLEAN}".encode("cp1252"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "old line ends and empty rows": CLEAN.replace("\n", "\r,,,\r\r"),
    "padded and quoted": re.sub(r"[^,\n]+", r' "\g<0>" ', CLEAN),
    "upper case": CLEAN.upper(),
    "other headers": "Order No.,Latitude,Lng,Weight (kg),pickupKg,Service time [min],Earliest,"
    "Latest,Skills,Priority\n" + CLEAN.partition("\n")[2],
    "day first": CLOCK.sub(r"15/03/2027 \1:\2", CLEAN),
    "month first": CLOCK.sub(
        lambda clock: f"3/15/2027 {time.fromisoformat(clock[0]):%I:%M %p}", CLEAN
    ),
    "dotted dates": CLOCK.sub(r"15.03.2027 \1.\2", CLEAN),
    "named months": CLOCK.sub(r'"Mon, March 15th, 2027 \1:\2"', CLEAN),
    "RFC 3339": CLOCK.sub(r"2027-03-15T\1:\2:00+01:00", CLEAN),
    "Excel's day numbers": CLOCK.sub(
        lambda clock: repr(46461 + int(clock[1]) / 24 + int(clock[2]) / 1440), CLEAN
    ),
    "a workbook": as_workbook(
        [["Orders"], [], *([*map(typed, row)] for row in csv.reader(CLEAN.splitlines()))]
    ),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_the_example_gives_the_same_orders_however_it_is_saved(read, way):
    assert orders_of(read(SAVED_AS[way], day=DAY)) == orders_of(read(CLEAN, day=DAY))


def test_the_examples_second_row_is_read_as_written(read):
    assert to_json(orders_of(read(CLEAN, day=DAY))[1]) == {
        "id": "0002",
        "location": {"lat": 52.0842, "lon": 5.1301},
        "delivery": {"kg": 140},
        "pickup": {},
        "service": "720s",
        "time_windows": [{"start": "2027-03-15T08:00:00Z", "end": "2027-03-15T11:00:00Z"}],
        "priority": 10,
        "skills": ["fridge"],
    }


@pytest.mark.parametrize(
    ("header", "cells", "kilograms"),
    [
        ("weight", ["1.234,5", "1,234.5", "1 234,5", "1'234.5", "1.2345E3"], [1234.5] * 5),
        ("weight", ["1.234", "0,5"], [1234, 0.5]),
        ("weight", ["1.234", "0.5"], [1.234, 0.5]),
        ("weight", ["12 kg", "500g", "2 t"], [12, 0.5, 2000]),
        ("Weight (lb)", ["100"], [45.359237]),
        ("demand", ["7"], [7]),
    ],
)
def test_amounts_come_in_the_unit_of_the_fleet(read_cells, header, cells, kilograms):
    assert [order["delivery"]["kg"] for order in read_cells(header, *cells)] == kilograms


def test_a_duration_that_names_its_unit_needs_none_in_the_header(read_cells):
    orders = read_cells("service", "300s", "5 min", "0:05", "00:05:00", "PT5M", "4m 60s")
    assert {order["service"] for order in orders} == {"300s"}


@pytest.mark.parametrize(
    ("header", "cell", "advice", "flags"),
    [
        ("weight", "1.234", "--decimal", {"decimal": "point"}),
        ("ready", "02/03/2027 09:00", "--date-order", {"date_order": "dmy"}),
        ("ready", "06-07 09:00:00", "--date", {"day": date(2022, 6, 7)}),
        ("service", "5", "service_min=service", {"columns": ["service_min=service"]}),
        ("ready", "480", '"_min"', {"columns": ["ready_min=ready"]}),
    ],
)
def test_an_ambiguous_value_stops_the_file_and_names_its_cure(
    read_cells, header, cell, advice, flags
):
    with pytest.raises(ValueError, match=f'row 2, column "{header}": "{cell}" .*{advice}'):
        read_cells(header, cell)
    assert len(read_cells(header, cell, **flags)) == 1


def test_one_telling_date_settles_the_others(read_cells):
    first, _ = read_cells("ready", "02/03/2027 09:00", "02/13/2027 09:00")
    assert first["ready"] == "2027-02-03T08:00:00Z"


def test_a_column_that_could_be_either_dimension_is_not_guessed(read_cells):
    fleet = Fleet(depot=FLEET.depot, vehicles=[{"capacity": {"kg": 9, "crates": 9}}])
    with pytest.raises(ValueError, match='"quantity" could be crates or kg'):
        read_cells("quantity", "2", fleet=fleet)
    [order] = read_cells("quantity", "2", fleet=fleet, columns=["crates=quantity"])
    assert order["delivery"] == {"crates": 2}


def test_flags_map_columns_and_fill_in_what_the_file_lacks(read):
    content = (
        "Nr;Breite;Länge;Eingang;Tag;Zeit\n7;52,1;5,1;08:15;2027-03-15;9:00-10:00, 14:00-15:00"
    )
    columns = ["id=Nr", "lat=breite", "lon=Länge", "created=Eingang", "date=Tag", "windows=Zeit"]

    file = read(content, columns=columns, defaults=["service=3min", "pickup.parcels=1"])

    [(order, row, created)] = file.orders
    assert (order.id, order.service.seconds, order.pickup, row) == ("7", 180, {"parcels": 1}, 2)
    assert [window.start.ToDatetime().hour for window in order.time_windows] == [8, 13]
    assert (created, file.day) == (datetime.fromisoformat("2027-03-15T07:15Z").timestamp(), DAY)


def test_a_file_with_no_known_header_says_what_to_map(read):
    with pytest.raises(ValueError, match=r'--column lat=HEADER.*row 2 has "id", "Nord", "lon"'):
        read("Aufträge\nid;Nord;lon\n1;52;5")


def test_a_row_that_lacks_the_amount_that_others_have_is_pointed_out(read):
    assert "No amount is given in row 3" in read("id,lat,lon,kg\nA,52,5,1\nB,52,5,n/a").notes[-1]


@pytest.mark.parametrize(
    ("name", "flags", "count"),
    [
        ("bosnia_customers.csv", {}, 507),
        ("lade_jilin.xlsx", {"day": date(2022, 6, 7), "columns": ["created=accept_time"]}, 767),
    ],
)
def test_real_exports_are_read_as_they_are(name, flags, count):
    if not (data := os.environ.get("ANTFLEET_DATA")):
        pytest.skip("ANTFLEET_DATA does not name the folder of public data")

    file = read_orders(Path(data, "real", name), FLEET, ReadOptions(**flags))

    assert len(orders_of(file)) == count
    assert all(len(order.time_windows) == 1 for order in orders_of(file))


def test_what_is_not_read_is_said(read):
    notes = " ".join(read("id,lat,lon,Last\n1,52,5,9").notes)
    assert 'Not read: "Last"' in notes
    assert "No column gives kg" in notes


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B,52,5,-3,,", 'column "kg": must be from 0'),
        ("B,52,5,NaN,,", 'column "kg": "NaN" is not a number'),
        ("B,95,5,1,,", 'column "lat": must be from -90 to 90'),
        ("B,,5,1,,", 'column "lat": has no value'),
        (",52,5,1,,", 'column "id": is required'),
        ("A,52,5,1,,", 'id "A" is in row 2 too'),
        ("1.23457E+11,52,5,1,,", "a spreadsheet has rounded"),
        ("B,52,1,5,1,1,,9:00", "has 8 cells and the header 6"),
        ("B,52,1,5,1,,", "has 7 cells and the header 6"),
        ('"B,52,5,1,,', "a quote is not closed"),
        ("B,52,5,1,12:00,09:00", 'column "to": is before the window\'s start'),
        ("B,52,5,1,2027-02-30 09:00,", "is not a date"),
        ("B,52,5,1,2027-10-31 02:30,", "when the clocks change"),
    ],
)
def test_a_bad_row_is_refused_alone_with_its_place_and_cause(read, row, cause):
    file = read(f'id,lat,lon,kg,from,to\nA,52,5,1,,\n{row}\n"C",52,5,1,,')

    assert [filed.order.id for filed in file.orders] == ["A", "C"]
    [refusal] = file.refused
    assert refusal.startswith("row 3")
    assert cause in refusal


def test_a_guessed_code_page_is_owned_up_to_where_it_matters(read):
    content = "id,lat,lon\nČapljina,52,5".encode("cp1250")
    assert '"Èapljina" in row 2' in read(content).notes[-1]
    assert orders_of(read(content, encoding="cp1250"))[0].id == "Čapljina"


def test_a_code_page_that_garbles_an_id_stops_the_file(read):
    with pytest.raises(ValueError, match=r"row 2: .* is garbled.*--encoding"):
        read("id,lat,lon\n订单一,52,5".encode("gbk"))


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file(read):
    assert orders_of(read("id,lat,lon,note\nZoë,52,5,".encode() + b"\xe9"))[0].id == "Zoë"


def test_a_workbook_is_read_as_its_owner_sees_it(read):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["id", "lat", "lon", "kg"], [7, 52, 5, 1.234], [8, 52, 5], [9, 52, 5, "=1+1"]):
        book.active.append(row)
    book.active["A2"].number_format = "0000"
    book.active.merge_cells("D2:D3")
    book.save(data)

    file = read(data.getvalue())

    assert [(o.id, o.delivery["kg"]) for o, _, _ in file.orders] == [("0007", 1.234), ("8", 1.234)]
    assert 'row 4, column "kg": is a formula with no saved result' in file.refused[0]


def test_of_two_sheets_with_orders_one_must_be_chosen(read):
    book = as_workbook(*([["id", "lat", "lon"], [name, 52, 5]] for name in "AB"))
    with pytest.raises(ValueError, match="choose one with --sheet"):
        read(book)
    assert orders_of(read(book, sheet="Sheet2"))[0].id == "B"


def test_json_lines_are_validated_line_by_line(read):
    good = {"id": "A", "location": {"lat": 52, "lon": 5}, "created": "2027-03-15T09:00:00Z"}

    file = read("\n".join([json.dumps(good), "", '{"id": ', '{"id": "C"}']), purpose="replay")

    assert ([filed.order.id for filed in file.orders], file.day) == (["A"], DAY)
    assert [refusal[:16] for refusal in file.refused] == ["line 3: not vali", "line 4: location"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "save it as plain .xlsx"),
        (b"\x89PNG\0\0\1", "not a text file"),
    ],
)
def test_a_file_that_is_no_table_says_what_it_is(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
