"""Both of a place's coordinates in one cell."""

import re
from collections.abc import Iterable
from math import dist

from antfleet.formats.orders.languages import words_of
from antfleet.formats.orders.numbers import read_degrees
from antfleet.formats.orders.types import Cell
from antfleet.model.coordinates import Pair, pair_of
from antfleet.v1.location_pb2 import Location

_NUMBER = r"[-+\u2212]?\d+(?:[.,]\d+)?"
_AXIS = rf"({_NUMBER} ?°? ?[nsew]?)"
_PAIR = re.compile(rf"(point)? ?[(\[]? ?{_AXIS}(?: ?[;|/] ?| ?, | +|,){_AXIS} ?[)\]]?")


def read_pair(cell: Cell, *, is_on_earth: bool, is_east_first: bool = False) -> Pair:
    """Returns lat and lon, or x and y. Raises ValueError if the cell holds anything else.

    `is_east_first` decides for a cell that does not show which of its numbers is which.
    """
    if not (match := _match(cell)):
        raise ValueError('is not a pair of coordinates, such as "52.09, 5.12"')
    is_point, *parts = (part and part.strip() for part in match.groups())
    first, second = (read_degrees(part, "ew" if part[-1] in "ew" else "ns") for part in parts)
    is_east = parts[0][-1] in "ew" or is_point or (is_east_first and parts[0][-1] not in "ns")
    return (second, first) if is_on_earth and is_east else (first, second)


def holds_pair(cell: Cell) -> bool:
    return _match(cell) is not None


def is_east_first(header: str, cells: Iterable[Cell], depot: Location) -> bool:
    """Whether a column on the globe has lon before lat: by its header, or else by the depot."""
    if axis := re.search("lat|lon|lng", "".join(words_of(header))):
        return axis[0] != "lat"
    centre = pair_of(depot)
    pairs = [read_pair(cell, is_on_earth=True) for cell in cells if holds_pair(cell)]
    return 2 * sum(dist(pair[::-1], centre) < dist(pair, centre) / 2 for pair in pairs) > len(pairs)


def _match(cell: Cell) -> re.Match[str] | None:
    text = " ".join(str(cell).lower().split())
    # 52,5 is more likely one number than two.
    return None if re.fullmatch(_NUMBER, text) else _PAIR.fullmatch(text)
