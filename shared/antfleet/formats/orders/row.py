"""Turns one row of a table into an order."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import TypeVar

from antfleet.formats.json.values import shorten
from antfleet.formats.orders import numbers
from antfleet.formats.orders.cells import CellReader, read_name
from antfleet.formats.orders.choices import PICKUP, type_named
from antfleet.formats.orders.headers import ORIGIN, is_address
from antfleet.formats.orders.layout import Column, Layout
from antfleet.formats.orders.types import AmbiguousError, Cell, FiledOrder, Purpose, Row, Unreadable
from antfleet.model import fleet_settings
from antfleet.model.dimensions import limited_dimensions
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.times import set_seconds
from antfleet.model.validation import InvalidError, check_order
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order, Origin

T = TypeVar("T")
Window = tuple[float | None, float | None]

_NOTHING = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", r"\n"}
_RANGE = re.compile(r"\s*(?:[-\u2013\u2014]|\b(?:to|bis|tot|hasta|até|[aà]s?)\b(?!\.))\s*", re.I)
_RANGE_BEGINNING = re.compile(r"^(from|von|van|desde|das|de) ", re.IGNORECASE)


class RowReader:
    """Each method raises ValueError with the row, the column and what is wrong."""

    def __init__(
        self, row: Row, layout: Layout, cells: CellReader, fleet: Fleet, purpose: Purpose
    ) -> None:
        self._row = row
        self._layout = layout
        self._cells = cells
        self._fleet = fleet
        self._purpose = purpose

    def read(self) -> FiledOrder:
        stand_in = "" if "id" in self._layout.columns else str(self._row.number)
        order = Order(
            id=self._get("id", lambda _, cell: read_name(cell)) or stand_in,
            vehicle_id=self._get("vehicle_id", lambda _, cell: self._cells.vehicle_id(cell)) or "",
            skills=self._get("skills", lambda _, cell: self._cells.skills(_split(read_name(cell)))),
            priority=self._get("priority", self._cells.priority) or 0,
            depot_id=self._get("depot_id", lambda _, cell: self._cells.depot_id(cell)) or "",
            wait_cost=self._get("wait_cost", self._cells.number),
        )
        self._fill_place(order, "")
        self._fill_amounts(order)
        for field in ("service", "setup", "max_lateness"):
            if (seconds := self._get(field, self._duration)) is not None:
                set_seconds(getattr(order, field), seconds)
        day = self._get("date", self._cells.day)
        created = self._created(day)
        self._fill_origin(order, self._fill_times(order, day, created))
        try:
            check_order(order)
        except InvalidError as error:
            raise ValueError(f"{self._place_of(error.field)}: {error.reason}") from None
        return FiledOrder(order, self._row.number, created)

    def _fill_place(self, stop: Order | Origin, end: str) -> None:
        """`end` is what the names of the stop's fields begin with."""
        axes = ("lat", "lon") if fleet_settings.is_geographic(self._fleet) else ("x", "y")
        values: tuple[float | None, float | None]
        if is_one_column := f"{end}coordinates" in self._layout.columns:
            values = self._get(f"{end}coordinates", self._cells.place) or (None, None)
        elif axes[0] == "lat":
            values = (
                self._get(f"{end}lat", lambda _, cell: numbers.read_degrees(cell, "ns")),
                self._get(f"{end}lon", lambda _, cell: numbers.read_degrees(cell, "ew")),
            )
        else:
            read = self._cells.number
            values = self._get(f"{end}x", read), self._get(f"{end}y", read)
        if end and values == (None, None):
            return
        for axis, value in zip(axes, values, strict=True):
            if value is None:
                has_address = any(is_address(str(cell)) for cell in self._layout.header.cells)
                advice = "; an address must be geocoded first" if has_address else ""
                column = self._place_of(end + ("coordinates" if is_one_column else axis))
                raise ValueError(f"{column}: has no value{advice}")
            setattr(stop.location, axis, value)

    def _fill_origin(self, order: Order, day: date | None) -> None:
        """A row that names no place to collect at is of an order from the depot."""
        self._fill_place(order.origin, ORIGIN)
        _add_windows(order.origin, self._windows(day, ORIGIN))
        seconds = self._get(f"{ORIGIN}service", self._duration)
        if seconds is not None and order.HasField("origin"):
            set_seconds(order.origin.service, seconds)

    def _fill_amounts(self, order: Order) -> None:
        is_pickup = self._get("type", _order_type) == PICKUP
        for target, column in self._layout.columns.items():
            role = column.role
            # A zero under "pickup" does not make a delivery a pickup too.
            if role.dimension and (amount := self._get(target, self._cells.amount)):
                amounts = getattr(order, PICKUP if is_pickup and role.follows_type else role.field)
                amounts[role.dimension] = max(amount, amounts.get(role.dimension, amount))
        if is_pickup and not order.pickup:
            # An order with no amounts at all would count as a delivery.
            order.pickup[[*limited_dimensions(self._fleet.vehicles), "units"][0]] = 0

    def _created(self, day: date | None) -> float | None:
        placed_on = self._get("created_date", self._cells.day)
        created = self._moment("created", placed_on or day)
        return self._moment("created_date", None) if created is None else created

    def _fill_times(self, order: Order, day: date | None, created: float | None) -> date | None:
        """Returns the day on which the row's bare times fall."""
        windows = self._windows(day) or ([(None, None)] if day else [])
        if day is None and created is not None and self._purpose == "history":
            day = self._first_day_after(created)
            windows = self._windows(day)
        elif day:
            windows = [_within(window, *self._cells.whole_day(day)) for window in windows]
        _add_windows(order, windows)
        if (ready := self._moment("ready", day)) is not None:
            set_seconds(order.ready, ready)
        return day

    def _first_day_after(self, created: float) -> date:
        """A past order's bare times were for the day that it came on, or else for the next."""
        day = self._cells.local_date(created)
        ends = [end for _, end in self._windows(day)]
        is_over = bool(ends) and all(end is not None and end < created for end in ends)
        return day + timedelta(days=is_over)

    def _windows(self, day: date | None, stop: str = "") -> list[Window]:
        def read_ranges(column: Column, cell: Cell) -> list[Window]:
            ranges = [_RANGE.split(_RANGE_BEGINNING.sub("", text)) for text in _split(str(cell))]
            if any(len(ends) != 2 for ends in ranges):
                raise ValueError('is not a range of times, such as "09:00-12:00"')
            moment = self._cells.moment
            return [(moment(column, start, day), moment(column, end, day)) for start, end in ranges]

        windows = self._get(f"{stop}windows", read_ranges) or []
        start, end = (self._moment(f"{stop}window_{side}", day) for side in ("start", "end"))
        is_bare = self._get(f"{stop}window_end", self._cells.is_time_alone)
        if start is None and end is not None and is_bare:
            # "By 12:00" is on one day, and not on any before it.
            start = self._cells.whole_day(self._cells.local_date(end - 1))[0]
        if start is not None or end is not None:
            windows.insert(0, (start, end))
        return windows

    def _moment(self, target: str, day: date | None) -> float | None:
        return self._get(target, lambda column, cell: self._cells.moment(column, cell, day))

    def _duration(self, column: Column, cell: Cell) -> float:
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
        target = re.sub(r"location\.|\[\d+\]", "", field).replace("time_windows.", "window_")
        target, columns = target.replace("origin.", ORIGIN), self._layout.columns
        ranges = re.sub("(time_)?window.*", "windows", target)
        column = columns.get(target) or columns.get(ranges)
        return f"row {self._row.number}, " + (f'column "{column.header}"' if column else field)


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;,|\n]", text) if part.strip()]


def _add_windows(stop: Order | Origin, windows: list[Window]) -> None:
    for start, end in windows:
        window = stop.time_windows.add()
        if start is not None:
            set_seconds(window.start, start)
        if end is not None:
            set_seconds(window.end, end)


def _order_type(_: Column, cell: Cell) -> str:
    if not (kind := type_named(cell)):
        raise ValueError("is neither a delivery nor a pickup")
    return kind


def _within(window: Window, morning: float, midnight: float) -> Window:
    """Closes the open sides of a window at the ends of its row's day."""
    start, end = window
    if start is None and (end is None or end >= morning):
        start = morning
    if end is None and start is not None and start <= midnight:
        end = midnight
    return start, end
