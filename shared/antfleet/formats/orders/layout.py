"""Finds a file's header, and which column gives which field of an order."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from antfleet.formats.orders.choices import type_named
from antfleet.formats.orders.coordinates import holds_pair
from antfleet.formats.orders.headers import (
    FIELDS,
    GUESSED,
    ORIGIN,
    ColumnRole,
    is_address,
    is_bare_particle,
    role_of,
)
from antfleet.formats.orders.languages import words_of
from antfleet.formats.orders.types import Cell, ReadOptions, Row, Sheet, text_of
from antfleet.model import fleet_settings
from antfleet.model.dimensions import limited_dimensions
from antfleet.model.limits import MAX_ID_LENGTH
from antfleet.model.text import printable
from antfleet.v1.fleet_pb2 import Fleet

_ROWS_ABOVE_HEADER = 50
_CHOSEN = -1  # the rank of a column that --column names
_NOT_READ = "ignore"


class Column(NamedTuple):
    """A column that is read, with the value that stands in for its empty cells."""

    role: ColumnRole
    header: str
    # Its index in a row, or None for a field that only --default gives.
    place: int | None
    default: str = ""

    @property
    def target(self) -> str:
        """The field's name as --column takes it."""
        field, dimension = self.role[:2]
        return f"{field}.{dimension}" if dimension else field

    def cell(self, row: Row) -> Cell:
        is_there = self.place is not None and self.place < len(row.cells)
        cell = row.cells[self.place or 0] if is_there else ""
        return self.default if cell == "" else cell


class Layout(NamedTuple):
    """The sheet that holds the orders, its header, and its columns by their `target`."""

    sheet: Sheet
    header: Row
    columns: dict[str, Column]
    metadata_keys: dict[int, str]  # of the other columns that are not ignored, by their places

    def rows(self) -> list[Row]:
        """Returns the rows under the header, without empty ones and repeats of the header."""
        below = (row for row in self.sheet.rows if row.number > self.header.number)
        filled = (row for row in below if row.fault or any(cell != "" for cell in row.cells))
        return [row for row in filled if row.cells != self.header.cells]


def find_layout(sheets: Iterable[Sheet], fleet: Fleet, read_options: ReadOptions) -> Layout:
    """Takes as header the first row that names an order's id and place, or else just its place.

    Raises ValueError if there is none, or if several sheets have one.
    """
    axes = ("lat", "lon") if fleet_settings.is_geographic(fleet) else ("x", "y")
    dimensions = limited_dimensions(fleet.vehicles)
    chosen = _chosen(read_options.columns, dimensions)
    headers: list[_Header] = []
    for sheet in sheets:
        rows = sheet.rows[:_ROWS_ABOVE_HEADER]
        found = [_header(sheet, row, chosen, dimensions, axes) for row in rows]
        headers += [max(found, key=_Header.merit)] if found else []
        if sheet.separator and headers and headers[-1].has_place:
            break
    best = max(headers, key=_Header.merit, default=None)
    if not (best and best.has_place):
        raise _no_header(best, axes)
    if len(alike := [each.sheet.name for each in headers if each.merit() == best.merit()]) > 1:
        raise ValueError(
            f"several sheets hold orders ({', '.join(alike)}): choose one with --sheet"
        )
    _check_all_found(read_options.columns, best.row)
    columns = _best_columns(best.candidates, best.row, dimensions, read_options)
    # A fleet with one depot has no use for its name.
    if not fleet.depots and (depot := columns.get("depot_id")) and depot.role.rank != _CHOSEN:
        del columns["depot_id"]
    return Layout(best.sheet, best.row, columns, _metadata_keys(best.row, columns, chosen))


def _metadata_keys(
    header: Row, columns: dict[str, Column], chosen: list[tuple[str, ColumnRole | None]]
) -> dict[int, str]:
    read, ignored = {each.place for each in columns.values()}, {key for key, _ in chosen}
    keys: dict[int, str] = {}
    for place, cell in enumerate(header.cells):
        name = printable(" ".join(text_of(cell).split()))
        name = name.removeprefix("metadata.")[: MAX_ID_LENGTH - len(f" {place + 1}")]
        if name.strip() and place not in read and _key(cell) not in ignored:
            keys[place] = f"{name} {place + 1}" if name in keys.values() else name
    return keys


class _Header(NamedTuple):
    """A row that may be the header."""

    sheet: Sheet
    row: Row
    candidates: list[Column]
    has_place: bool

    def merit(self) -> tuple[int, ...]:
        if self.has_place:
            return 1, any(column.target == "id" for column in self.candidates)
        return 0, len(self.candidates), sum(cell != "" for cell in self.row.cells)


def _header(
    sheet: Sheet,
    row: Row,
    chosen: list[tuple[str, ColumnRole | None]],
    dimensions: Sequence[str],
    axes: Sequence[str],
) -> _Header:
    named = _candidate_columns(row, chosen, dimensions)
    candidates = [column for column in named if _suits_its_cells(column, sheet, row)]
    targets = {column.target for column in candidates}
    for end in ("", ORIGIN):
        if targets.issuperset(end + axis for axis in axes):
            candidates = [column for column in candidates if column.target != f"{end}coordinates"]
    # Without a place to collect at, a "pickup window" is not about an origin.
    if targets.isdisjoint(ORIGIN + field for field in (*axes, "coordinates")):
        candidates = [column for column in candidates if not column.target.startswith(ORIGIN)]
    return _Header(sheet, row, candidates, targets.issuperset(axes) or "coordinates" in targets)


def _suits_its_cells(column: Column, sheet: Sheet, header: Row) -> bool:
    """A header such as "Type" or "Location" can mean anything, so its cells must bear it out."""
    suits: Callable[[Cell], object] | None
    if is_bare_particle(column.header) and column.role.field.startswith("window"):
        suits = _holds_time
    elif column.role.rank == GUESSED or column.role.dimension == "packages":
        suits = _holds_number
    else:
        suits = {"type": type_named, "coordinates": holds_pair}.get(column.role.of_any_stop)
    if suits is None or column.role.rank == _CHOSEN:
        return True
    return any(suits(column.cell(row)) for row in sheet.rows if row.number > header.number)


def _holds_time(cell: Cell) -> bool:
    return bool(re.search(r"\d[:.]\d\d|\dh", str(cell)))


def _holds_number(cell: Cell) -> bool:
    return str(cell)[:1].isdigit()


def _chosen(pairs: Sequence[str], dimensions: Sequence[str]) -> list[tuple[str, ColumnRole | None]]:
    """Returns each header that --column names with its role, or with None if it is ignored."""
    chosen: list[tuple[str, ColumnRole | None]] = []
    for pair in pairs:
        field, _, header = pair.partition("=")
        if field == _NOT_READ:
            chosen.append((_key(header), None))
            continue
        role = _field_named(field, header, f"--column {pair}", "HEADER", dimensions)
        unit_in_header = [word for word in words_of(header)[1:][-1:] if word in role.known_units]
        unit = role.unit if not unit_in_header else unit_in_header[0]
        chosen.append((_key(header), role._replace(unit=unit, rank=_CHOSEN)))
    return chosen


def _field_named(
    field: str, value: str, flag: str, noun: str, dimensions: Sequence[str]
) -> ColumnRole:
    if not (value and (role := role_of(field, dimensions))):
        raise ValueError(f"{flag} must be FIELD={noun}, with a field of {', '.join(FIELDS)}")
    return role


def _key(header: Cell) -> str:
    return "".join(words_of(str(header)))


def _candidate_columns(
    row: Row, chosen: list[tuple[str, ColumnRole | None]], dimensions: Sequence[str]
) -> list[Column]:
    candidates = []
    for place, cell in enumerate(row.cells):
        header = " ".join(str(cell).split())
        roles = [role for key, role in chosen if key == _key(header)]
        for role in roles or [role_of(header, dimensions)]:
            if role:
                candidates.append(Column(role, header, place))
    return candidates


def _check_all_found(pairs: Sequence[str], header: Row) -> None:
    for pair in pairs:
        if _key(pair.partition("=")[2]) not in map(_key, header.cells):
            raise ValueError(f"--column {pair} names no column; {_listing(header)}")


def _best_columns(
    candidates: list[Column], header: Row, dimensions: Sequence[str], read_options: ReadOptions
) -> dict[str, Column]:
    """Returns the best column for each field, with its default. Raises ValueError on a tie."""
    columns: dict[str, Column] = {}
    guesses = Counter(each.target for each in candidates if each.role.rank == GUESSED)
    for candidate in sorted(candidates, key=lambda candidate: candidate.role.rank):
        is_one_of_many = candidate.role.rank == GUESSED and guesses[candidate.target] > 1
        if is_one_of_many or not (column := _with_dimension(candidate, columns, dimensions)):
            continue
        if column.target == "window_end" in columns and "date" in words_of(column.header):
            # Beside a "due time", a "due date" says on which day that falls.
            column = column._replace(role=ColumnRole("date", rank=GUESSED))
        best = columns.setdefault(column.target, column)
        if best.place != column.place and best.role.rank == column.role.rank:
            raise ValueError(
                f'row {header.number}: both "{best.header}" and "{column.header}" could be '
                f"{column.target}: choose with --column {column.target}=HEADER, or rename one"
            )
    for pair in read_options.defaults:
        field, _, value = pair.partition("=")
        role = _field_named(field, value, f"--default {pair}", "VALUE", dimensions)
        given = Column(role, field, None)
        given = _with_dimension(given, {}, dimensions) or given
        column = columns.get(given.target, given)
        is_number = re.fullmatch(r"[\d.,]+", value)
        columns[column.target] = column._replace(default=value + role.unit if is_number else value)
    return columns


def _with_dimension(
    column: Column, taken: dict[str, Column], dimensions: Sequence[str]
) -> Column | None:
    """Gives a column such as "demand" the fleet's one dimension, or None if another has it."""
    side, dimension = column.role[:2]
    if side not in ("delivery", "pickup") or dimension:
        return column
    is_given = any(f"{side}.{each}" in taken for each in dimensions)
    if is_given and column.role.rank != _CHOSEN:
        return None
    if len(dimensions) > 1:
        raise ValueError(
            f'"{column.header}" could be {" or ".join(dimensions)}: '
            f'say which, as in --column "{side}.{dimensions[0]}={column.header}"'
        )
    return column._replace(role=column.role._replace(dimension=[*dimensions, "units"][0]))


def _no_header(closest: _Header | None, axes: Sequence[str]) -> ValueError:
    if not closest or not any(closest.row.cells):
        return ValueError("the file is empty")
    row, given = closest.row, {column.target for column in closest.candidates}
    missing = [axis for axis in axes if axis not in given]
    if len(missing) == len(axes) and any(is_address(str(cell)) for cell in row.cells):
        return ValueError(
            "it has addresses and no coordinates, and addresses must be geocoded first: "
            f"add columns for {' and '.join(axes)}; {_listing(row)}"
        )
    flags = " ".join(f"--column {field}=HEADER" for field in missing)
    return ValueError(f"no column is {' or '.join(missing)}: give {flags}; {_listing(row)}")


def _listing(row: Row) -> str:
    headers = ", ".join(f'"{str(cell)[:40]}"' for cell in row.cells[:40] if cell != "")
    return f"row {row.number} has {headers}"
