"""The cells of the columns that give no field, as an order's metadata."""

from antfleet.formats.orders.layout import Layout
from antfleet.formats.orders.types import Row, text_of
from antfleet.model.limits import MAX_METADATA_BYTES, MAX_METADATA_KEYS
from antfleet.model.values import text_bytes
from antfleet.v1.order_pb2 import Order


def add_metadata(order: Order, row: Row, layout: Layout) -> list[str]:
    """Takes the cells from left to right, and returns the keys of those that did not fit."""
    room, left_out = MAX_METADATA_BYTES, []
    for place, key in layout.metadata_keys.items():
        if not (place < len(row.cells) and (text := text_of(row.cells[place]))):
            continue
        if (size := text_bytes(key, text)) > room or len(order.metadata) == MAX_METADATA_KEYS:
            left_out.append(key)
        else:
            order.metadata[key], room = text, room - size
    return left_out
