"""The rows of an xlsx workbook, with each cell as its owner sees it."""

import re
import warnings
from bisect import bisect_right
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import WorkSheetParser

from antfleet.formats.orders.types import Cell, Row, Sheet, Unreadable

# A number format that shows a stored 7 as 007.
_ZERO_PADDED = re.compile("00+")
_UNCALCULATED = Unreadable("is a formula with no saved result: open the workbook and save it")


def read_workbook(data: bytes, name: str | None) -> list[Sheet]:
    """Returns the sheet of that name, or every visible sheet if `name` is None."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and charts
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, keep_links=False)
            sheets = [each for each in book.worksheets if name or each.sheet_state == "visible"]
            chosen = [
                Sheet(_rows(sheet), sheet.title)
                for sheet in sheets
                if not name or sheet.title.casefold() == name.casefold()
            ]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise ValueError("this is not a readable .xlsx workbook: save it as one, or CSV") from error
    if not chosen:
        raise ValueError(f'there is no sheet "{name}", only {", ".join(s.title for s in sheets)}')
    return chosen


def _parser(sheet: Any, *, data_only: bool) -> Any:
    """openpyxl's own iterators visit every empty cell up to the last that has a style."""
    book = sheet.parent
    return WorkSheetParser(
        sheet._get_source(),
        sheet._shared_strings,
        data_only,
        book.epoch,
        book._date_formats,
        book._timedelta_formats,
    )


def _rows(sheet: Any) -> list[Row]:
    """Returns the rows that hold anything, with only the columns that do."""
    values, formulas = _parser(sheet, data_only=True), _parser(sheet, data_only=False)
    filled: dict[int, dict[int, Cell]] = {}
    for (number, stored), (_, typed) in zip(values.parse(), formulas.parse(), strict=True):
        for value, formula in zip(stored, typed, strict=True):
            if (cell := _cell(ReadOnlyCell(sheet, **value), formula["data_type"] == "f")) != "":
                filled.setdefault(number, {})[value["column"]] = cell
    numbers = sorted(filled)
    # A cell that is merged down several rows speaks for each of them.
    for merged in values.merged_cells.mergeCell if values.merged_cells else ():
        top = filled.get(merged.min_row, {}).get(merged.min_col, "")
        below = slice(bisect_right(numbers, merged.min_row), bisect_right(numbers, merged.max_row))
        for number in numbers[below]:
            filled[number][merged.min_col] = top
    columns = sorted({column for cells in filled.values() for column in cells})
    return [
        Row(
            number,
            [filled[number].get(column, "") for column in columns],
            is_hidden=values.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true"),
        )
        for number in numbers
    ]


def _cell(cell: Any, is_formula: bool) -> Cell:
    if cell.data_type == "e":
        return Unreadable(f"holds the error {cell.value}")
    match cell.value:
        case None:
            return _UNCALCULATED if is_formula and cell.data_type == "n" else ""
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
