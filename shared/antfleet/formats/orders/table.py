"""Turns each row of a table into an order, or into a sentence that says why not."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from statistics import mode
from typing import TypeVar

from antfleet.formats.json.values import shorten
from antfleet.formats.orders import numbers
from antfleet.formats.orders.cells import CellReader, read_name
from antfleet.formats.orders.layout import Column, Layout, dimensions_of, find_layout
from antfleet.formats.orders.types import (
    AmbiguousError,
    Cell,
    FiledOrder,
    ReadOptions,
    ReadResult,
    Row,
    Sheet,
    Unreadable,
)
from antfleet.model import fleet_settings
from antfleet.model.limits import MAX_PRIORITY
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.times import set_seconds
from antfleet.model.validation import InvalidError, check_order
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order

T = TypeVar("T")

_NOTHING = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", r"\n"}
_RANGE = re.compile(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*", re.IGNORECASE)


def read_table(sheets: Iterable[Sheet], fleet: Fleet, read_options: ReadOptions) -> ReadResult:
    layout = find_layout(sheets, fleet, read_options)
    cells = CellReader(layout, read_options, fleet)
    found = ReadResult(notes=_notes(layout, fleet))
    rows_by_id: dict[str, int] = {}
    rows = layout.rows()
    usual_width = mode([len(row.cells) for row in rows] or [0])
    for row in rows:
        try:
            _check_shape(row, layout, usual_width)
            filed = _RowReader(row, layout, cells, fleet).read()
            # A repeated id would amend the earlier row's order, which would vanish unseen.
            if (first := rows_by_id.setdefault(filed.order.id, row.number)) != row.number:
                raise ValueError(f'row {row.number}: id "{filed.order.id}" is in row {first} too')
        except AmbiguousError:
            raise
        except ValueError as error:
            found.refused.append(str(error))
        else:
            found.orders.append(filed)
    found.notes.extend(_note_on_empty_amounts(found.orders))
    return found


def _check_shape(row: Row, layout: Layout, usual_width: int) -> None:
    if row.fault:
        raise ValueError(f"row {row.number}: {row.fault}")
    width = len(layout.header.cells)
    # A decimal comma outside quotes shifts the cells after it, even if the last of them are empty.
    is_shifted = layout.sheet.separator == "," and len(row.cells) > max(
        width, min(usual_width, width + 1)
    )
    if is_shifted or any(cell != "" for cell in row.cells[width:]):
        raise ValueError(
            f"row {row.number}: has {len(row.cells)} cells and the header {width}; "
            "a cell that holds the separator must be in quotes"
        )


def _note_on_empty_amounts(orders: list[FiledOrder]) -> list[str]:
    rows = [row for order, row, _ in orders if not (order.delivery or order.pickup)]
    if len(rows) in (0, len(orders)):
        return []
    others = f" and {len(rows) - 1:,} more" if rows[1:] else ""
    return [f"No amount is given in row {rows[0]}{others}; such an order takes up no room."]


def _notes(layout: Layout, fleet: Fleet) -> list[str]:
    read = {column.place for column in layout.columns.values()}
    pairs = [
        column.header if column.header == column.target else f'"{column.header}" as {column.target}'
        for column in sorted(layout.columns.values(), key=lambda column: column.place or 0)
        if column.place is not None
    ]
    notes = [f"Read {', '.join(pairs)}."]
    headers = enumerate(layout.header.cells)
    if unread := [f'"{cell}"' for place, cell in headers if cell != "" and place not in read]:
        notes.append(f"Not read: {', '.join(unread)}. --column FIELD=HEADER maps one.")
    given = {column.role.dimension for column in layout.columns.values()} - {""}
    limited = set(dimensions_of(fleet))
    notes += [f"No column gives {name}, so it never fills up." for name in sorted(limited - given)]
    notes += [f"No vehicle has a capacity in {name}." for name in sorted(given - limited)]
    return notes


class _RowReader:
    def __init__(self, row: Row, layout: Layout, cells: CellReader, fleet: Fleet) -> None:
        self._row = row
        self._layout = layout
        self._cells = cells
        self._is_on_earth = fleet_settings.is_geographic(fleet)

    def read(self) -> FiledOrder:
        order = Order(
            id=self._get("id", lambda _, cell: read_name(cell)) or "",
            vehicle_id=self._get("vehicle_id", lambda _, cell: self._cells.vehicle_id(cell)) or "",
            skills=self._get("skills", lambda _, cell: self._cells.skills(_split(read_name(cell)))),
            priority=self._get("priority", self._priority) or 0,
        )
        self._fill_place_and_amounts(order)
        if (seconds := self._get("service", self._service)) is not None:
            set_seconds(order.service, seconds)
        day = self._get("date", self._cells.day)
        for start, end in self._windows(day):
            window = order.time_windows.add()
            if start is not None:
                set_seconds(window.start, start)
            if end is not None:
                set_seconds(window.end, end)
        if (ready := self._moment("ready", day)) is not None:
            set_seconds(order.ready, ready)
        try:
            check_order(order)
        except InvalidError as error:
            raise ValueError(f"{self._place_of(error.field)}: {error.reason}") from None
        return FiledOrder(order, self._row.number, self._moment("created", day))

    def _fill_place_and_amounts(self, order: Order) -> None:
        if self._is_on_earth:
            place = {
                "lat": self._get("lat", lambda _, cell: numbers.read_degrees(cell, "ns")),
                "lon": self._get("lon", lambda _, cell: numbers.read_degrees(cell, "ew")),
            }
        else:
            place = {axis: self._get(axis, self._cells.number) for axis in "xy"}
        for axis, value in place.items():
            if value is None:
                raise ValueError(f"{self._place_of(axis)}: has no value")
            setattr(order.location, axis, value)
        for target, column in self._layout.columns.items():
            side, dimension = column.role[:2]
            # A zero under "pickup" does not make a delivery a pickup too.
            if dimension and (amount := self._get(target, self._cells.amount)):
                getattr(order, side)[dimension] = amount

    def _windows(self, day: date | None) -> list[tuple[float | None, float | None]]:
        def read_ranges(column: Column, cell: Cell) -> list[tuple[float | None, float | None]]:
            ranges = [_RANGE.split(text) for text in _split(str(cell))]
            if any(len(ends) != 2 for ends in ranges):
                raise ValueError('is not a range of times, such as "09:00-12:00"')
            moment = self._cells.moment
            return [(moment(column, start, day), moment(column, end, day)) for start, end in ranges]

        windows = self._get("windows", read_ranges) or []
        start, end = self._moment("window_start", day), self._moment("window_end", day)
        if start is not None or end is not None:
            windows.insert(0, (start, end))
        return windows or ([self._cells.whole_day(day)] if day else [])

    def _moment(self, target: str, day: date | None) -> float | None:
        return self._get(target, lambda column, cell: self._cells.moment(column, cell, day))

    def _priority(self, column: Column, cell: Cell) -> int:
        priority = self._cells.number(column, cell)
        if not (priority.is_integer() and 0 <= priority <= MAX_PRIORITY):
            raise ValueError(f"is not a whole number from 0 to {MAX_PRIORITY}")
        return int(priority)

    def _service(self, column: Column, cell: Cell) -> float:
        if not 0 <= (seconds := self._cells.seconds(column, cell)) <= DAY_SECONDS:
            raise ValueError("is not a duration of up to a day")
        return seconds

    def _get(self, target: str, read: Callable[[Column, Cell], T]) -> T | None:
        """Reads the row's cell for a field. Returns None if it is empty or has no column."""
        if not (column := self._layout.columns.get(target)):
            return None
        cell = column.cell(self._row)
        if isinstance(cell, Unreadable):
            raise ValueError(f"{self._place_of(target)}: {cell.reason}")
        if target != "id" and str(cell).lower() in _NOTHING and not (cell := column.default):
            return None
        try:
            return read(column, cell)
        except (ValueError, OverflowError) as error:
            kind = AmbiguousError if isinstance(error, AmbiguousError) else ValueError
            raise kind(f'{self._place_of(target)}: "{shorten(str(cell))}" {error}') from None

    def _place_of(self, field: str) -> str:
        """Names the row, and the column that gave this field of the order, for an error."""
        target = re.sub(r"^location\.|\[\d+\]", "", field).replace("time_windows.", "window_")
        columns = self._layout.columns
        column = columns.get(target) or columns.get("windows" if "window" in target else "")
        return f"row {self._row.number}, " + (f'column "{column.header}"' if column else field)


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;,|\n]", text) if part.strip()]
