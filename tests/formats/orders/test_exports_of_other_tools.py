"""Order files as other tools, and people in other countries, write them."""

import csv
import io
import json
from datetime import date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from openpyxl.styles import PatternFill

from antfleet.formats.json.codec import to_json
from antfleet.model.metadata import without_metadata
from antfleet.v1.fleet_pb2 import Fleet
from tests.formats.orders.samples import DAY, FLEET, as_workbook, orders_of

ZONE = ZoneInfo(FLEET.timezone)

HEADERS = {
    "German": "Auftragsnummer;Breitengrad;Längengrad;Gewicht (kg);Lieferdatum;Zeitfenster von;"
    "Zeitfenster bis;Standzeit (min);Priorität;Auftragsart",
    "French": "N° de commande;Latitude;Longitude;Poids (kg);Date de livraison;Début du créneau;"
    "Fin du créneau;Durée d'arrêt (min);Priorité;Type de commande",
    "Spanish": "Nº de pedido;Latitud;Longitud;Peso (kg);Fecha de entrega;Hora de inicio;"
    "Hora de fin;Tiempo de servicio (min);Prioridad;Tipo de pedido",
    "Portuguese": "Número do pedido;Latitude;Longitude;Peso total (kg);Data de entrega;"
    "Início da janela;Fim da janela;Tempo de atendimento (min);Prioridade;Tipo",
    "Dutch": "Ordernummer;Breedtegraad;Lengtegraad;Gewicht (kg);Leverdatum;Van;Tot;"
    "Stoptijd (min);Prioriteit;Soort",
}
WORDS = {
    "German": ("15.03.2027", "15. März 2027", "09:30 Uhr", "hoch", "Abholung", "Lieferung"),
    "French": ("15/03/2027", "15 mars 2027", "9h30", "haute", "Enlèvement", "Livraison"),
    "Spanish": ("15/03/2027", "15 de marzo de 2027", "9:30", "alta", "Recogida", "Entrega"),
    "Portuguese": ("15/03/2027", "15 de março de 2027", "09h30", "alta", "Coleta", "Entrega"),
    "Dutch": ("15-03-2027", "15 maart 2027", "9.30 uur", "hoog", "Ophalen", "Levering"),
}


def rows_in(language):
    digits, spelt, half_past_nine, high, pickup, delivery = WORDS[language]
    return [
        HEADERS[language].split(";"),
        ["007", "52,09", "5,12", "1.250,5", digits, half_past_nine, "12:00", "7,5", high, pickup],
        ["008", "52,1", "5,1", "1.250", spelt, "13:00", "15:00", "5", "", delivery],
    ]


def as_text(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


SAVED_AS = {
    "semicolons in Windows-1252": lambda rows: as_text(rows, ";").encode("cp1252"),
    "UTF-8 with a mark": lambda rows: as_text(rows, ";").encode("utf-8-sig"),
    "commas and quotes": lambda rows: as_text(rows, ","),
    "UTF-16 with tabs": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "upper case": lambda rows: as_text(rows, ";").upper(),
    "a workbook": as_workbook,
}


def local_windows(order):
    return [
        " to ".join(f"{time.ToDatetime(ZONE):%d %H:%M}" for _, time in window.ListFields())
        for window in order.time_windows
    ]


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("language", HEADERS)
def test_a_file_in_another_language_is_read_whole(read, language, way):
    file = read(SAVED_AS[way](rows_in(language)))

    pickup, delivery = orders_of(file)
    assert (pickup.id, pickup.location.lat, pickup.location.lon) == ("007", 52.09, 5.12)
    assert (pickup.pickup, pickup.delivery, delivery.delivery) == ({"kg": 1250.5}, {}, {"kg": 1250})
    assert (local_windows(pickup), local_windows(delivery)) == (
        ["15 09:30 to 15 12:00"],
        ["15 13:00 to 15 15:00"],
    )
    assert (pickup.service.seconds, pickup.priority, len(file.notes)) == (450, 75, 1)


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Ladung (kg)", "12", "delivery", {"kg": 12}),
        ("Zuladung [t]", "2", "delivery", {"kg": 2000}),
        ("Verweilen (min)", "4", "service", "240s"),
        ("Abholgewicht", "3", "pickup", {"kg": 3}),
        ("Order type", "Pickup", "pickup", {"kg": 0}),
        ("Vehicle Features", "Fridge", "skills", ["fridge"]),
        ("Time at Stop", "5", "service", "300s"),
        ("Time at Stop", "90s", "service", "90s"),
        ("Package Count", "3", "delivery", {"packages": 3}),
        ("Anzahl Pakete", "3", "delivery", {"packages": 3}),
    ],
)
def test_a_column_is_read_as_meant(read_cells, header, cell, key, value):
    assert read_cells(header, cell)[0][key] == value


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Vehicle capacity (kg)", "900"),
        ("Fahrzeit (min)", "12"),
        ("Type", "Business"),
        ("Van", "van-1"),
        ("Package No", "12345"),
        ("Location", "Main Street 1"),
    ],
)
def test_a_column_that_only_looks_like_a_known_one_is_named_as_unread(read, header, cell):
    file = read(f"id,lat,lon,{header}\nA,52,5,{cell}")
    (order,), (bare,) = orders_of(file), orders_of(read("id,lat,lon\nA,52,5"))
    assert (without_metadata(order), list(order.metadata)) == (bare, [header])
    assert f'Not read: "{header}"' in file.notes[1]


def test_packages_count_against_the_fleets_own_word_for_them(read_cells):
    fleet = Fleet(depot=FLEET.depot, vehicles=[{"capacity": {"kg": 9, "parcels": 9}}])
    assert read_cells("Package Count", "3", fleet=fleet)[0]["delivery"] == {"parcels": 3}


def test_priorities_may_be_words(read_cells):
    orders = read_cells("Priority", "L", "M", "H", "C", "7")
    assert [order["priority"] for order in orders] == [0, 50, 75, 100, 7]


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("Order type", ("Pickup", "Swap"), "neither"),
        ("Priority", ("1", "C"), "high, medium or low"),
    ],
)
def test_a_word_that_is_not_known_refuses_its_row(read, header, cells, cause):
    file = read(f"id,lat,lon,{header}\nA,52,5,{cells[0]}\nB,52,5,{cells[1]}")
    assert len(file.orders) == 1
    assert cause in file.refused[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Coordinates", "52.09, 5.12"),
        ("Coordinates", "(52.09,5.12)"),
        ("Koordinaten", "52,09; 5,12"),
        ("GPS", "52.09°N 5.12°E"),
        ("geometry", "POINT (5.12 52.09)"),
        ("Coordinates", "[5.12, 52.09]"),
        ("lng_lat", "5.12 52.09"),
    ],
)
def test_one_column_can_hold_both_coordinates(read, header, cell):
    [order] = orders_of(read(f'External ID,{header}\nA,"{cell}"'))
    assert (order.id, order.location.lat, order.location.lon) == ("A", 52.09, 5.12)


def test_row_numbers_stand_in_for_ids(read):
    file = read("lat,lon\n52,5\n\n52,5")
    assert [order.id for order in orders_of(file)] == ["2", "4"]
    assert "row numbers stand in" in " ".join(file.notes)


def test_a_sheet_with_ids_is_preferred_to_one_of_places_alone(read):
    book = as_workbook(
        [["depot", "lat", "lon"], ["D", 52, 5]], [["id", "lat", "lon"], ["A", 52, 5]]
    )
    assert orders_of(read(book))[0].id == "A"


@pytest.mark.parametrize("header", ["id,Address,City", "Auftrag;Straße;PLZ", "Pedido,Dirección"])
def test_addresses_must_be_geocoded_first(read, header):
    with pytest.raises(ValueError, match="addresses must be geocoded first"):
        read(f"{header}\nA")


@pytest.mark.parametrize("placed", ["2021-02-26", "2021-02-26 14:00"])
@pytest.mark.parametrize("purpose", ["plan", "replay"])
def test_when_an_order_was_placed_does_not_choose_its_day(read, placed, purpose):
    today = datetime.now(ZONE).date()
    file = read(f"id,lat,lon,Order Date,from,to\nA,52,5,{placed},09:00,12:00", purpose=purpose)
    assert file.day == file.orders[0].order.time_windows[0].end.ToDatetime(ZONE).date() >= today


def test_a_replay_of_orders_for_the_same_day_is_of_the_day_that_they_came_on(read):
    file = read("id,lat,lon,accept_time,to\nA,52,5,2021-02-26 08:10,12:00", purpose="replay")
    assert file.day == date(2021, 2, 26)


def test_each_past_orders_bare_times_follow_its_own_creation(read):
    rows = "A,52,5,2027-03-01,08:00,09:00-12:00\nB,52,5,2027-03-04,18:00,09:00-12:00"
    file = read(f"id,lat,lon,Order Date,Order Time,slot\n{rows}", purpose="history")
    assert list(map(local_windows, orders_of(file))) == [
        ["01 09:00 to 01 12:00"],
        ["05 09:00 to 05 12:00"],
    ]


@pytest.mark.parametrize(
    ("headers", "cells", "window"),
    [
        ("date,due", "2027-03-19,12:00", "19 00:00 to 19 12:00"),
        ("Due Date,Due Time", "2027-03-19,12:00", "19 00:00 to 19 12:00"),
        ("date,from", "2027-03-19,12:00", "19 12:00 to 19 23:59"),
        ("due", "2027-03-19 12:00", "19 12:00"),
        ("Créneau", "de 9h à 12h30", "15 09:00 to 15 12:30"),
    ],
)
def test_a_rows_date_bounds_its_window_on_both_sides(read, headers, cells, window):
    [order] = orders_of(read(f"id,lat,lon,{headers}\nA,52,5,{cells}", day=DAY))
    assert local_windows(order) == [window]


@pytest.mark.parametrize("default", ["window_start_min=480", "window_start_h=8", "from=08:00"])
def test_a_default_time_may_be_a_count(read, default):
    [order] = orders_of(read("id,lat,lon\nA,52,5", defaults=[default], day=DAY))
    assert local_windows(order) == ["15 08:00"]


def test_json_lines_refuse_a_repeated_id(read):
    lines = (json.dumps({"id": "A", "location": {"lat": 52, "lon": lon}}) for lon in (5, 6))
    file = read("\n".join(lines))
    assert [to_json(filed.order.location)["lon"] for filed in file.orders] == [5]
    assert file.refused == ['line 2: id "A" is in line 1 too']


def saved(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in (["id", "lat", "lon"], *([number, 52, 5] for number in range(20))):
        book.active.append(row)
    return book


def test_hidden_rows_are_read_and_counted(read, book):
    for number in (3, 9):
        book.active.row_dimensions[number].hidden = True
    file = read(saved(book))
    assert len(orders_of(file)) == 20
    assert "Read 2 hidden rows: row 3 and 1 more." in file.notes[-1]


@pytest.mark.parametrize("corner", ["L1048576", "XFD1048576"])
def test_a_far_cell_with_only_a_colour_is_not_walked_to(read, book, corner):
    book.active[corner].fill = PatternFill("solid", fgColor="FFFF00")
    book.active.merged_cells.add("E30:Z1000000")
    assert len(orders_of(read(saved(book)))) == 20
