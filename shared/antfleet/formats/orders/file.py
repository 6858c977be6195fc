"""Orders from a CSV, xlsx or JSON Lines file."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from math import inf
from pathlib import Path
from zoneinfo import ZoneInfo

from antfleet.formats.orders.delimited import read_delimited
from antfleet.formats.orders.json_lines import read_order_lines
from antfleet.formats.orders.table import read_table
from antfleet.formats.orders.types import FiledOrder, Purpose, ReadOptions, ReadResult
from antfleet.formats.orders.workbook import read_workbook
from antfleet.formats.text_file import decode_text
from antfleet.model import fleet_settings, limits, order_rules
from antfleet.model.dimensions import limited_dimensions, unlimited_dimensions
from antfleet.v1.fleet_pb2 import Fleet

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
# Western text has an accented letter here and there. Other scripts come out as runs, or as signs.
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7f\xc0-\u017f\xaa\xb0\xba\u2013\u2019]")


@dataclass(frozen=True)
class OrderFile:
    """The orders that a file gave, and what to tell its owner."""

    orders: list[FiledOrder]
    # A sentence for each row that gave no order.
    refused: list[str]
    # How the file was understood, for its owner to check.
    notes: list[str]
    # The day to plan, in the fleet's time zone.
    day: date


def read_orders(path: Path, fleet: Fleet, read_options: ReadOptions) -> OrderFile:
    """Reads a file, listing each bad row under `refused`.

    Raises ValueError if the whole file is unreadable or ambiguous.
    """
    try:
        found = _read(path, fleet, read_options)
        if read_options.purpose == "replay" and _were_placed_too_late(found.orders):
            read_options = replace(read_options, purpose="plan")
            found = _read(path, fleet, read_options)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    zone = fleet_settings.time_zone(fleet)
    day = read_options.day or _busiest_day(found.orders, zone, read_options.purpose)
    notes = [*_notes_on_orders(found.orders, fleet, read_options.purpose)]
    return OrderFile(found.orders, found.refused, found.notes + notes, day)


def _were_placed_too_late(orders: list[FiledOrder]) -> bool:
    """Whether most came after their windows had closed, which must then be of a later day."""
    late = (order_rules.deadline(order) < (created or -inf) for order, _, created in orders)
    return 2 * sum(late) > len(orders)


def _notes_on_orders(orders: list[FiledOrder], fleet: Fleet, purpose: Purpose) -> Iterator[str]:
    limited = {name.casefold() for name in limited_dimensions(fleet.vehicles)}
    unlimited = {name for order, _, _ in orders for name in unlimited_dimensions(order, limited)}
    yield from (f"No vehicle has a capacity in {name}." for name in sorted(unlimited))
    if len(orders) > limits.MAX_OPEN_ORDERS and purpose != "history":
        yield (
            f"A fleet holds {limits.MAX_OPEN_ORDERS:,} open orders at most, "
            f"and the file has {len(orders):,}. Those beyond the limit are not planned."
        )


def _read(path: Path, fleet: Fleet, read_options: ReadOptions) -> ReadResult:
    data = path.read_bytes()
    if data.startswith(_ZIP):
        return read_table(read_workbook(data, read_options.sheet), fleet, read_options)
    if data.startswith(_OLD_EXCEL):
        raise ValueError("this is an .xls or a locked workbook: save it as plain .xlsx or CSV")
    text = decode_text(data, read_options.encoding)
    if path.suffix.lower() in _JSON_SUFFIXES or text.content.lstrip().startswith(
        ("{", "[{", "[\n")
    ):
        found = read_order_lines(text.content, fleet)
        if read_options.columns or read_options.defaults:
            found.notes.append("--column and --default are for tables, and were not used on JSON.")
    else:
        found = read_table(read_delimited(text.content), fleet, read_options)
    if text.is_guess:
        _check_guessed_encoding(found)
    return found


def _check_guessed_encoding(found: ReadResult) -> None:
    """Raises ValueError if an id or skill came out garbled, and adds a note if one may have."""
    doubtful = [
        (row, text)
        for order, row, _ in found.orders
        for text in (order.id, order.vehicle_id, *order.skills)
        if not text.isascii()
    ]
    for row, text in doubtful:
        if _GARBLED.search(text):
            raise ValueError(
                f'row {row}: "{text}" is garbled, as the file is not Unicode: '
                "save it as UTF-8, or give its --encoding, such as cp1251 or gbk"
            )
    for row, text in doubtful[:1]:
        found.notes.append(
            f'The file is not Unicode. If "{text}" in row {row} is misspelt, give its --encoding.'
        )


def _busiest_day(orders: list[FiledOrder], zone: ZoneInfo, purpose: Purpose) -> date:
    """Returns the day that most orders are for, or else today.

    A replay of orders that name no day is of the day that they came on.
    """
    due = [
        (window.start if window.HasField("start") else window.end).seconds
        for order, _, _ in orders
        for window in order.time_windows[:1]
    ]
    ready = [order.ready.seconds for order, _, _ in orders]
    created = [filed.created_seconds for filed in orders if purpose != "plan"]
    for moments in (due, ready, created):
        if days := Counter(datetime.fromtimestamp(m, zone).date() for m in moments if m):
            return min(days, key=lambda day: (-days[day], day))
    return datetime.now(zone).date()
