"""Turns each row of a table into an order, or into a sentence that says why not."""

from collections import Counter
from collections.abc import Iterable
from statistics import mode

from antfleet.formats.orders.cells import CellReader
from antfleet.formats.orders.layout import Layout, find_layout
from antfleet.formats.orders.metadata import add_metadata
from antfleet.formats.orders.notes import notes_on_columns, notes_on_rows
from antfleet.formats.orders.row import RowReader
from antfleet.formats.orders.types import AmbiguousError, ReadOptions, ReadResult, Row, Sheet
from antfleet.v1.fleet_pb2 import Fleet


def read_table(sheets: Iterable[Sheet], fleet: Fleet, read_options: ReadOptions) -> ReadResult:
    layout = find_layout(sheets, fleet, read_options)
    cells = CellReader(layout, read_options, fleet)
    found = ReadResult(notes=list(notes_on_columns(layout, cells, fleet)))
    rows = layout.rows()
    usual_width = mode([len(row.cells) for row in rows] or [0])
    overflow: Counter[str] = Counter()
    for row in rows:
        try:
            _check_shape(row, layout, usual_width)
            filed = RowReader(row, layout, cells, fleet, read_options.purpose).read()
            overflow.update(add_metadata(filed.order, row, layout))
            found.add(filed, "row")
        except AmbiguousError:
            raise
        except ValueError as error:
            found.refused.append(str(error))
    found.notes.extend(notes_on_rows(rows, found.orders))
    found.notes.extend(
        f'"{key}" is left out of {count:,} of the orders, whose metadata would pass its limit.'
        for key, count in overflow.items()
    )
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
