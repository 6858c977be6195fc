"""Finds a file's header, and which column gives which field of an order."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from antfleet.formats.orders.headers import FIELDS, ColumnRole, role_of, words_of
from antfleet.formats.orders.types import Cell, ReadOptions, Row, Sheet
from antfleet.model import fleet_settings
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

    def rows(self) -> list[Row]:
        """Returns the rows under the header, without empty ones and repeats of the header."""
        below = (row for row in self.sheet.rows if row.number > self.header.number)
        filled = (row for row in below if row.fault or any(cell != "" for cell in row.cells))
        return [row for row in filled if row.cells != self.header.cells]


def dimensions_of(fleet: Fleet) -> list[str]:
    return sorted({dimension for vehicle in fleet.vehicles for dimension in vehicle.capacity})


def find_layout(sheets: Iterable[Sheet], fleet: Fleet, read_options: ReadOptions) -> Layout:
    """Takes as header the first row that names an order's id and place.

    Raises ValueError if there is none, or if several sheets have one.
    """
    required = ("id", "lat", "lon") if fleet_settings.is_geographic(fleet) else ("id", "x", "y")
    dimensions = dimensions_of(fleet)
    chosen = _chosen(read_options.columns, dimensions)
    layouts: list[Layout] = []
    closest: tuple[Row, list[Column]] | None = None
    for sheet in sheets:
        for row in sheet.rows[:_ROWS_ABOVE_HEADER]:
            candidates = _candidate_columns(row, chosen, dimensions)
            if set(required) <= {column.target for column in candidates}:
                _check_all_found(read_options.columns, row)
                layouts.append(
                    Layout(sheet, row, _best_columns(candidates, row, dimensions, read_options))
                )
                break
            if not closest or (len(candidates), len(row.cells)) > (
                len(closest[1]),
                len(closest[0].cells),
            ):
                closest = row, candidates
        if layouts and sheet.separator:
            break
    if len(layouts) > 1:
        names = ", ".join(layout.sheet.name for layout in layouts)
        raise ValueError(f"several sheets hold orders ({names}): choose one with --sheet")
    if not layouts:
        raise _no_header(closest, required)
    return layouts[0]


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
    for candidate in sorted(candidates, key=lambda candidate: candidate.role.rank):
        if not (column := _with_dimension(candidate, columns, dimensions)):
            continue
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
        has_unit = value[-1].isalpha()
        columns[column.target] = column._replace(default=value if has_unit else value + role.unit)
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


def _no_header(closest: tuple[Row, list[Column]] | None, required: Sequence[str]) -> ValueError:
    if not closest or not any(closest[0].cells):
        return ValueError("the file is empty")
    row, candidates = closest
    missing = [field for field in required if field not in {column.target for column in candidates}]
    flags = " ".join(f"--column {field}=HEADER" for field in missing)
    return ValueError(f"no column is {' or '.join(missing)}: give {flags}; {_listing(row)}")


def _listing(row: Row) -> str:
    headers = ", ".join(f'"{str(cell)[:40]}"' for cell in row.cells[:40] if cell != "")
    return f"row {row.number} has {headers}"
