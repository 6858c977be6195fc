"""The rows of an xlsx workbook, with each cell as its owner sees it."""

import re
import warnings
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import Any

import openpyxl

from antfleet.formats.orders.types import Cell, Row, Sheet, Unreadable

# A number format that shows a stored 7 as 007.
_ZERO_PADDED = re.compile("00+")
_UNCALCULATED = Unreadable("is a formula with no saved result: open the workbook and save it")


def read_workbook(data: bytes, name: str | None) -> list[Sheet]:
    """Returns the sheet of that name, or every visible sheet if `name` is None."""
    formulas, values = _load(data, data_only=False), _load(data, data_only=True)
    titles = [sheet.title for sheet in values.worksheets if name or sheet.sheet_state == "visible"]
    chosen = [title for title in titles if not name or title.casefold() == name.casefold()]
    if not chosen:
        raise ValueError(f'there is no sheet "{name}", only {", ".join(titles)}')
    return [Sheet(_rows(values[title], formulas[title]), title) for title in chosen]


def _load(data: bytes, data_only: bool) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and charts
            return openpyxl.load_workbook(BytesIO(data), data_only=data_only, keep_links=False)
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise ValueError("this is not a readable .xlsx workbook: save it as one, or CSV") from error


def _rows(values: Any, formulas: Any) -> list[Row]:
    grid = [list(map(_cell, *pair)) for pair in zip(values.rows, formulas.rows, strict=False)]
    # A cell that is merged down several rows speaks for each of them.
    for merged in values.merged_cells.ranges:
        top, column = merged.min_row - 1, merged.min_col - 1
        for cells in grid[top + 1 : merged.max_row]:
            cells[column] = grid[top][column]
    return [Row(number, cells) for number, cells in enumerate(grid, start=1)]


def _cell(cell: Any, formula: Any) -> Cell:
    if cell.data_type == "e":
        return Unreadable(f"holds the error {cell.value}")
    match cell.value:
        case None:
            return _UNCALCULATED if formula.data_type == "f" and cell.data_type == "n" else ""
        case bool():
            return str(cell.value)
        case int() if _ZERO_PADDED.fullmatch(cell.number_format):
            return str(cell.value).zfill(len(cell.number_format))
        case int():
            return str(cell.value)
        case float():
            return float(cell.value)
        case datetime() if "h" not in cell.number_format.lower() and cell.value.time() == time():
            return str(cell.value.date())
        case date() | time():
            return str(cell.value.isoformat())
        case timedelta():
            minutes, seconds = divmod(round(cell.value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell.value).strip()
