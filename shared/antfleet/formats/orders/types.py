"""What goes into the reading of an order file, and what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from antfleet.v1.order_pb2 import Order

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]

# Only in a record of the past can the time at which an order came tell which day it was for.
Purpose = Literal["plan", "replay", "history"]


@dataclass(frozen=True)
class ReadOptions:
    """What a file may not say about itself. All but `purpose` are flags of the commands."""

    columns: Sequence[str] = ()  # as FIELD=HEADER
    defaults: Sequence[str] = ()  # as FIELD=VALUE
    day: date | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    purpose: Purpose = "plan"


class Unreadable(NamedTuple):
    """A cell that holds no value to read, and why."""

    reason: str


Cell = str | float | Unreadable


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        return ""
    return cell if isinstance(cell, str) else str(cell).removesuffix(".0")


class Row(NamedTuple):
    """A row of a sheet, numbered from 1 as its owner sees it."""

    number: int
    cells: Sequence[Cell]
    # Why the row could not be split into cells.
    fault: str = ""
    is_hidden: bool = False


class Sheet(NamedTuple):
    """One way to see a file as rows: a workbook's sheet, or text split at one separator."""

    rows: Sequence[Row]
    name: str = ""
    separator: str = ""


class AmbiguousError(ValueError):
    """A value can be read in two ways. It stops the whole file, as other rows will be alike."""


class FiledOrder(NamedTuple):
    """An order from a file, with the number of its row or line."""

    order: Order
    row: int
    # When it became known, in seconds since the epoch, if the file says.
    created_seconds: float | None = None


@dataclass(frozen=True)
class ReadResult:
    """What one format's reader found. The fields are those of `OrderFile`."""

    orders: list[FiledOrder] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _first_rows: dict[str, int] = field(default_factory=dict)

    def add(self, filed: FiledOrder, noun: str) -> None:
        """Takes the order of a row or line, as `noun` calls it, unless it repeats an id."""
        # A repeat would amend the earlier order, which would vanish unseen.
        if (first := self._first_rows.setdefault(filed.order.id, filed.row)) == filed.row:
            self.orders.append(filed)
        else:
            self.refused.append(
                f'{noun} {filed.row}: id "{filed.order.id}" is in {noun} {first} too'
            )
