"""Orders as the API takes them: JSON Lines, or one JSON list."""

from collections.abc import Iterator

from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.formats.json.codec import from_json
from antfleet.formats.json.text import parse_json
from antfleet.formats.json.values import read_time
from antfleet.formats.orders.types import FiledOrder, ReadResult
from antfleet.model.times import seconds_of
from antfleet.model.validation import InvalidError, check_order, check_places
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order


def read_order_lines(content: str, fleet: Fleet) -> ReadResult:
    """Reads the orders. Beside an order's own keys, `created` may say when it became known."""
    found = ReadResult()
    noun = "item" if content.lstrip().startswith("[") else "line"
    for number, item in _items(content):
        try:
            parsed = parse_json(item) if isinstance(item, bytes) else item
            created_seconds = _pop_created(parsed)
            order = from_json(Order, parsed)
            check_order(order)
            check_places(order, fleet)
            if order.fleet_id not in ("", fleet.id):
                raise InvalidError("fleet_id", f'is not "{fleet.id}"')
        except InvalidError as error:
            found.refused.append(f"{noun} {number}: {error}".replace("at line 1, ", "at "))
        else:
            order.ClearField("fleet_id")
            found.add(FiledOrder(order, number, created_seconds), noun)
    return found


def _items(content: str) -> Iterator[tuple[int, object]]:
    """Numbers a list's parsed items, or else the unparsed lines, so a broken one fails alone."""
    lines = content.split("\n")
    if content.lstrip().startswith("[") or "{" in map(str.rstrip, lines[:1]):
        parsed = parse_json(content.encode())
        return enumerate(parsed if isinstance(parsed, list) else [parsed], start=1)
    return ((number, line.encode()) for number, line in enumerate(lines, start=1) if line.strip())


def _pop_created(parsed: object) -> float | None:
    if not isinstance(parsed, dict) or (created := parsed.pop("created", None)) is None:
        return None
    try:
        time = read_time(created)
    except InvalidError as error:
        raise error.within("created") from None
    return seconds_of(Timestamp(**time))
