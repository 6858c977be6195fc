"""What a column's header means."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from antfleet.formats.orders import units

# For each field, the headers that mean it, without their filler words. The first is preferred.
_SYNONYMS = {
    "id": "order id, id, order number, order no, order nr, order ref, order reference, order code, "
    "order, reference, ref, shipment id, delivery id, job id, stop id, tracking number, "
    "customer id, customer code, customer number, customer no, code",
    "lat": "lat, latitude",
    "lon": "lon, lng, long, longitude",
    "x": "x",
    "y": "y",
    "service": "service, service duration, stop duration, duration",
    "window_start": "window start, window from, window open, tw start, tw from, earliest, start, "
    "from, open, opens",
    "window_end": "window end, window to, window close, tw end, tw to, latest, deadline, due, end, "
    "to, until, close, closes",
    "windows": "windows, window, slot, timeslot",
    "date": "date, day",
    "ready": "ready, release",
    "created": "created, placed, ordered, received, order date, order time",
    "priority": "priority",
    "skills": "skills, skill",
    "vehicle_id": "vehicle id, vehicle",
}
_FIELD_BY_HEADER = {
    phrase.replace(" ", ""): (field, rank)
    for field, phrases in _SYNONYMS.items()
    for rank, phrase in enumerate(phrases.split(", "))
}
_FILLERS = {"at", "coordinate", "customer", "deg", "degrees", "delivery", "in", "location", "order"}
_FILLERS |= {"required", "time", "total"}
_TIMED = {"service", "window_start", "window_end", "ready", "created"}

_SIDES = ("delivery", "pickup")
_MEASURES = {"weight": units.WEIGHT, "mass": units.WEIGHT, "volume": units.VOLUME}
_ANY_AMOUNT = {"", "demand", "load", "qty", "quantity", "size"}
_VAGUE = 100  # the rank of a header that names no dimension

FIELDS = (*_SYNONYMS, "weight", "volume", "delivery.DIMENSION", "pickup.DIMENSION")


class ColumnRole(NamedTuple):
    """The field of an order that a column gives.

    `field` is a key of _SYNONYMS, or "delivery" or "pickup" with a `dimension`.
    """

    field: str
    # Empty for an amount that does not say of what.
    dimension: str = ""
    # The units that its cells may name, and the one that the header names.
    known_units: units.Units = {}  # noqa: RUF012 (never changed)
    unit: str = ""
    # Of several columns for one field, the lowest is read.
    rank: int = 0


def words_of(header: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", header).replace("#", " no ")
    return re.findall(r"[^\W_]+", plain.casefold())


def role_of(header: str, dimensions: Sequence[str]) -> ColumnRole | None:
    """Returns what a header names, if anything. `dimensions` are the fleet's, of capacity."""
    words = words_of(header)
    split = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return (
        _amount(words, dimensions)
        or _field(words)
        or _amount(split, dimensions)
        or _field(split)
        or _dotted_amount(header)
    )


def _field(words: list[str]) -> ColumnRole | None:
    unit = words[-1] if words[1:] and words[-1] in units.TIME else ""
    named = words[:-1] if unit else words
    for kept in (named, [word for word in named if word not in _FILLERS]):
        field, rank = _FIELD_BY_HEADER.get("".join(kept), ("", 0))
        if field and (field in _TIMED or not unit):
            return ColumnRole(field, "", units.TIME if field in _TIMED else {}, unit, rank)
    return None


def _amount(words: list[str], dimensions: Sequence[str]) -> ColumnRole | None:
    side = next((word for word in words if word in _SIDES), "")
    named = [word for word in words if word not in (side, "gross", "in", "order", "total")]
    side, name = side or "delivery", "".join(named)
    known_units, unit = _measure(named)
    for dimension in dimensions:
        if name and name == "".join(words_of(dimension)):
            return ColumnRole(side, dimension, known_units, unit)
    if known_units:
        alike = (each for each in dimensions if _measure(words_of(each))[0] is known_units)
        return ColumnRole(side, next(alike, next(iter(known_units))), known_units, unit, rank=1)
    if name in _ANY_AMOUNT and (name or side in words):
        return ColumnRole(side, rank=_VAGUE)
    return None


def _dotted_amount(header: str) -> ColumnRole | None:
    """Reads a header such as "pickup.crates", even if no vehicle has a limit on crates."""
    side, _, dimension = header.partition(".")
    return ColumnRole(side.lower(), dimension) if side.lower() in _SIDES and dimension else None


def _measure(words: list[str]) -> tuple[units.Units, str]:
    """Returns the possible units of "weight", "weight lb" or "kg", and the one that is named."""
    first, last = (words[0], words[-1]) if len(words) in (1, 2) else ("", "")
    if words == [first] and first in _MEASURES:
        return _MEASURES[first], ""
    for known in (units.WEIGHT, units.VOLUME):
        is_bare = words == [last] and len(last) > 1  # a column "L" or "T" could be anything
        if last in known and (is_bare or first in _ANY_AMOUNT or _MEASURES.get(first) is known):
            return known, last
    return {}, ""


def size_of_unit(dimension: str) -> float | None:
    """Returns the unit in a dimension's name as kilograms or cubic meters, if it has one."""
    known, unit = _measure(words_of(dimension))
    return known.get(unit)
