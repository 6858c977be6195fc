"""Reads one file's cells. Each method raises ValueError with what is wrong with the cell."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property

from antfleet.formats.orders import coordinates, numbers, times
from antfleet.formats.orders.choices import priority_named
from antfleet.formats.orders.headers import size_of_unit
from antfleet.formats.orders.languages import words_of
from antfleet.formats.orders.layout import Column, Layout
from antfleet.formats.orders.types import AmbiguousError, Cell, ReadOptions
from antfleet.formats.orders.units import TIME
from antfleet.model import fleet_settings
from antfleet.model.coordinates import Pair
from antfleet.model.limits import MAX_PRIORITY
from antfleet.model.sites import centre_of
from antfleet.v1.fleet_pb2 import Fleet

_DATED = ("date", "window_start", "window_end", "ready", "origin_window_start", "origin_window_end")
_PLACED = ("created", "created_date")
_NUMERIC = {"lat", "lon", "x", "y", "delivery", "pickup", "service", "setup", "max_lateness"}
_NUMERIC |= {"wait_cost"}
_WHOLE_DAY = timedelta(hours=23, minutes=59, seconds=59)
# The tools that export a "Time at Stop" count it in minutes. A larger number is still in doubt.
_MOST_MINUTES_AT_STOP = 90
_DURATION_PART = re.compile(r"(\d+) ?([a-z]+) ?")


def read_name(cell: Cell) -> str:
    if isinstance(cell, float) and abs(cell) < 1e15:
        return str(cell).removesuffix(".0")
    text = str(cell)
    if isinstance(cell, float) or re.fullmatch(r"\d([.,]\d+)?E\+\d\d", text):
        raise ValueError("is a long number that a spreadsheet has rounded: save the column as text")
    # The two ways of telling a spreadsheet that 007 is text.
    quoted = re.fullmatch(r'="(.*)"|\'([-+=@\d].*)', text)
    return (quoted[1] or quoted[2] or "") if quoted else text


def _match_known_name(name: str, known: set[str]) -> str:
    """Returns the one known name that matches when letter case is ignored, or else `name`."""
    alike = [] if name in known else [each for each in known if _folded(each) == _folded(name)]
    return alike[0] if len(alike) == 1 else name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")


class CellReader:
    """Reads a file's cells, settling an ambiguous decimal mark or date from the other cells."""

    def __init__(self, layout: Layout, read_options: ReadOptions, fleet: Fleet) -> None:
        self._layout = layout
        self._rows = layout.rows()
        self._zone = fleet_settings.time_zone(fleet)
        self._vehicle_ids = {vehicle.id for vehicle in fleet.vehicles}
        self._depot_ids = {depot.id for depot in fleet.depots}
        self._east_first: dict[str, bool] = {}
        self._skills = {skill for vehicle in fleet.vehicles for skill in vehicle.skills}
        self._read_options = read_options
        self._marks = {
            column.target: numbers.decimal_marks(column.cell(row) for row in self._rows)
            for column in layout.columns.values()
            if column.role.of_any_stop in _NUMERIC
        }
        self._depot = centre_of(fleet)
        self._date_texts = Counter(time.date_text for time in self._dated_times(_DATED))
        self._times_placed = list(self._dated_times(_PLACED))
        self._date_reader = times.DateReader(
            [*self._date_texts, *(time.date_text for time in self._times_placed)],
            read_options.date_order,
            read_options.day,
        )

    def place(self, column: Column, cell: Cell) -> Pair:
        """Returns lat and lon, or x and y, from a cell that has both."""
        return coordinates.read_pair(
            cell, is_on_earth=self._depot.HasField("lat"), is_east_first=self.is_east_first(column)
        )

    def is_east_first(self, column: Column) -> bool:
        if column.role.of_any_stop != "coordinates" or not self._depot.HasField("lat"):
            return False
        if column.target not in self._east_first:
            cells = [column.cell(row) for row in self._rows]
            found = coordinates.is_east_first(column.header, cells, self._depot)
            self._east_first[column.target] = found
        return self._east_first[column.target]

    def priority(self, column: Column, cell: Cell) -> int:
        if (named := priority_named(cell)) is not None:
            return named
        # C is critical beside H, M and L, but the lowest beside A and B.
        if str(cell).lower() == "c" and self._has_named_priorities:
            return MAX_PRIORITY
        with suppress(ValueError):
            if (number := self.number(column, cell)).is_integer() and 0 <= number <= MAX_PRIORITY:
                return int(number)
        raise ValueError(f"is not a whole number from 0 to {MAX_PRIORITY}, or high, medium or low")

    @cached_property
    def _has_named_priorities(self) -> bool:
        column = self._layout.columns["priority"]
        return any(priority_named(column.cell(row)) is not None for row in self._rows)

    def vehicle_id(self, cell: Cell) -> str:
        return _match_known_name(read_name(cell), self._vehicle_ids)

    def depot_id(self, cell: Cell) -> str:
        return _match_known_name(read_name(cell), self._depot_ids)

    def skills(self, names: list[str]) -> list[str]:
        return [_match_known_name(name, self._skills) for name in names]

    def number(self, column: Column, cell: Cell) -> float:
        number, unit = numbers.read_quantity(cell, self._decimal_mark(column))
        if unit:
            raise ValueError("is not a number")
        return number

    def amount(self, column: Column, cell: Cell) -> float:
        """Returns the amount in the unit of the fleet's dimension."""
        dimension, known_units, header_unit = column.role[1:4]
        number, unit = numbers.read_quantity(cell, self._decimal_mark(column))
        if unit and unit != dimension.lower() and unit not in known_units:
            raise ValueError(f"is not a number of {dimension}")
        size, wanted = known_units.get(unit or header_unit), size_of_unit(dimension)
        # A dimension such as "weight" is taken to be in the header's unit.
        wanted = wanted or known_units.get(header_unit, 1)
        return round(number * size / wanted, 9) if size and size != wanted else number

    def seconds(self, column: Column, cell: Cell) -> float:
        text, header_unit = str(cell).lower(), column.role.unit
        if clock := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", text):
            first, second, third = (int(part or 0) for part in clock.groups())
            if clock[3] or TIME.get(header_unit) == 3600 or not (first or header_unit):
                return 3600 * first + 60 * second + third
            if TIME.get(header_unit) == 60 and first:
                return 60 * first + second
            raise AmbiguousError("could be hours or minutes: write it as 0:05:00 or 5 min")
        parts = _DURATION_PART.findall(text)
        time_units = {**TIME, "m": 60}
        if parts and not _DURATION_PART.sub("", text.removeprefix("pt")):
            with suppress(KeyError):
                return sum(int(count) * time_units[unit] for count, unit in parts)
        number, unit = numbers.read_quantity(cell, self._decimal_mark(column))
        if number and not (unit or header_unit):
            if words_of(column.header)[-2:] == ["at", "stop"] and number <= _MOST_MINUTES_AT_STOP:
                return 60 * number
            raise AmbiguousError(
                f'could be seconds or minutes: give --column "{column.target}_s={column.header}" '
                f'or --column "{column.target}_min={column.header}"'
            )
        if unit and unit not in time_units:
            raise ValueError("is not a duration")
        return number * time_units.get(unit or header_unit, 1)

    def day(self, column: Column, cell: Cell) -> date:
        return self._date_reader.read(self._written_time(column, cell).date_text)

    def moment(self, column: Column, cell: Cell, day: date | None) -> float:
        """Returns epoch seconds.

        A time alone is on `day`. A date alone means that day's start, or its end under
        `window_end`.
        """
        date_text, time_of_day, zone = self._written_time(column, cell)
        if date_text or time_of_day is None:
            day = self._date_reader.read(date_text)
        if time_of_day is None:
            time_of_day = _WHOLE_DAY if column.role.of_any_stop == "window_end" else timedelta()
        return times.epoch_seconds(day or self._usual_day, time_of_day, zone or self._zone)

    def is_time_alone(self, column: Column, cell: Cell) -> bool:
        return not self._written_time(column, cell).date_text

    def local_date(self, moment: float) -> date:
        return datetime.fromtimestamp(moment, self._zone).date()

    def whole_day(self, day: date) -> tuple[float, float]:
        start = datetime(day.year, day.month, day.day, tzinfo=self._zone)
        return start.timestamp(), (start + _WHOLE_DAY).timestamp()

    @cached_property
    def _usual_day(self) -> date:
        if self._read_options.day:
            return self._read_options.day
        texts = self._date_texts
        if not texts and self._read_options.purpose != "plan" and self._has_times_placed:
            texts = Counter(time.date_text for time in self._times_placed)
        for text, _ in texts.most_common():
            with suppress(ValueError):
                return self._date_reader.read(text)
        return datetime.now(self._zone).date()

    @property
    def _has_times_placed(self) -> bool:
        """Whether the file tells at what time of day orders came, and not just on which date."""
        has_clock = any(time.time_of_day for time in self._times_placed)
        return has_clock or self._layout.columns.keys() >= set(_PLACED)

    def _written_time(self, column: Column, cell: Cell) -> times.WrittenTime:
        text, unit = str(cell).replace(",", "."), column.role.unit
        counted = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]+)", text)
        # 9.30 h is a time of day.
        if counted and counted[2] in TIME and not re.fullmatch(r"\d+\.[0-5]\d ?(h|uur)", text):
            text, unit = counted.groups()
        is_number = isinstance(cell, float) or re.fullmatch(r"\d+(\.\d+)?", text)
        # 9.30 is half past nine, wherever a header does not say that it counts something else.
        is_clock = isinstance(cell, str) and re.fullmatch(r"\d\d?\.[0-5]\d", cell) and not unit
        if not is_number or is_clock:
            return times.parse_written_time(str(cell))
        if unit and float(text) * TIME[unit] < 10**7:
            return times.WrittenTime("", timedelta(seconds=float(text) * TIME[unit]))
        return times.written_time_of_number(float(text))

    def _dated_times(self, targets: Iterable[str]) -> Iterator[times.WrittenTime]:
        for column in filter(None, map(self._layout.columns.get, targets)):
            for row in self._rows:
                with suppress(ValueError):
                    if (time := self._written_time(column, column.cell(row))).date_text:
                        yield time

    def _decimal_mark(self, column: Column) -> str | None:
        if self._read_options.decimal:
            return {"point": ".", "comma": ","}[self._read_options.decimal]
        marks = self._marks.get(column.target)
        if not marks:
            marks = set().union(*self._marks.values())
            # Semicolons hint at decimal commas, even where the places were pasted in with points.
            if self._layout.sheet.separator == ";" and marks == {"."}:
                return None
        return next(iter(marks)) if len(marks) == 1 else None
