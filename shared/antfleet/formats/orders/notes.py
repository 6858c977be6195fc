"""How a table was understood, in sentences for its owner to check."""

from collections.abc import Iterator, Sequence

from antfleet.formats.orders.cells import CellReader
from antfleet.formats.orders.headers import GUESSED
from antfleet.formats.orders.layout import Layout
from antfleet.formats.orders.types import FiledOrder, Row
from antfleet.model.dimensions import limited_dimensions
from antfleet.v1.fleet_pb2 import Fleet


def notes_on_columns(layout: Layout, cells: CellReader, fleet: Fleet) -> Iterator[str]:
    columns = sorted(layout.columns.values(), key=lambda column: column.place or 0)
    read = {column.place: column for column in columns if column.place is not None}
    pairs = (
        column.header if column.header == column.target else f'"{column.header}" as {column.target}'
        for column in columns
        if column.place is not None
    )
    yield f"Read {', '.join(pairs)}."
    for column in read.values():
        if column.role.rank == GUESSED and column.role.unit:
            yield (
                f'"{column.header}" is known by its unit alone. '
                f'If it is not {column.target}, give --column "ignore={column.header}".'
            )
    headers = enumerate(layout.header.cells)
    if unread := [f'"{cell}"' for place, cell in headers if cell != "" and place not in read]:
        kept = " They are kept as metadata, unless ignored." if layout.metadata_keys else ""
        yield f"Not read: {', '.join(unread)}. --column FIELD=HEADER maps one.{kept}"
    if "id" not in layout.columns:
        yield (
            "No column is an id, so row numbers stand in. "
            "Another such file that is sent to the same fleet would amend these orders."
        )
    yield from (f'"{c.header}" has lon before lat.' for c in columns if cells.is_east_first(c))
    given = {column.role.dimension.casefold() for column in columns} - {""}
    limited = {name.casefold() for name in limited_dimensions(fleet.vehicles)}
    yield from (
        f"No column gives {name}, so it never fills up." for name in sorted(limited - given)
    )


def notes_on_rows(rows: Sequence[Row], orders: Sequence[FiledOrder]) -> Iterator[str]:
    if hidden := [row.number for row in rows if row.is_hidden]:
        yield (
            f"Read {len(hidden):,} hidden {'rows' if hidden[1:] else 'row'}: {_listed(hidden)}. "
            "Delete a row to leave it out."
        )
    empty = [row for order, row, _ in orders if not (order.delivery or order.pickup)]
    if 0 < len(empty) < len(orders):
        yield f"No amount is given in {_listed(empty)}; such an order takes up no room."


def _listed(rows: Sequence[int]) -> str:
    return f"row {rows[0]}" + (f" and {len(rows) - 1:,} more" if rows[1:] else "")
