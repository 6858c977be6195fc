"""The example fleet, and ways to save a table."""

import io
import re
from datetime import date, time
from pathlib import Path

import openpyxl

from antfleet.formats.fleet_file import read_fleet

EXAMPLES = Path(__file__).parents[3] / "examples"
FLEET = read_fleet(EXAMPLES / "fleet.yaml")
CLEAN = (EXAMPLES / "orders.csv").read_text()
DAY = date(2027, 3, 15)
CLOCK = re.compile(r"(\d\d):(\d\d)")


def orders_of(file):
    assert file.refused == []
    return [filed.order for filed in file.orders]


def as_workbook(*sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def typed(text):
    """A cell as Excel would store it, with ids kept as text."""
    if CLOCK.fullmatch(text):
        return time.fromisoformat(text)
    return float(text) if re.fullmatch(r"[1-9][\d.]*", text) else text or None
