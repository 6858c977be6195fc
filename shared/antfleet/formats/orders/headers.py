"""What a column's header means."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from antfleet.formats.orders import units
from antfleet.formats.orders.languages import LAST_PARTICLES, in_english, plain, words_of

# For each field, the headers that mean it, without their filler words. The first is preferred.
_SYNONYMS = {
    "id": "order id, id, order number, order no, order nr, order ref, order reference, order code, "
    "order, reference, ref, shipment id, delivery id, job id, stop id, tracking number, "
    "external id, external reference, shipment number, delivery number, task id, "
    "customer id, customer code, customer number, customer no, code",
    "lat": "lat, latitude",
    "lon": "lon, lng, long, longitude",
    "x": "x",
    "y": "y",
    "coordinates": "coordinates, coords, lat lon, lat lng, lat long, latitude longitude, lon lat, "
    "lng lat, long lat, gps, gps coordinates, geolocation, geometry, position, location",
    "type": "type, job type, stop type, task type, service type, activity, kind",
    "service": "service, service duration, stop duration, duration, time at stop, time per stop, "
    "stop time, time on site, dwell, unloading, handling",
    "window_start": "window start, window from, window open, tw start, tw from, earliest, start, "
    "from, open, opens, after, not before",
    "window_end": "window end, window to, window close, tw end, tw to, latest, deadline, due, end, "
    "to, until, close, closes, before, due date, deadline date",
    "windows": "windows, window, slot, timeslot",
    "date": "date, day, scheduled date, planned date, service date, pickup date",
    "ready": "ready, release",
    "created": "created, placed, ordered, received, order time, accept, accepted",
    "created_date": "order date, created date, date placed, date ordered, date received",
    "priority": "priority",
    "skills": "skills, skill, vehicle features, vehicle skills, driver skills, features",
    "vehicle_id": "vehicle id, vehicle, assigned vehicle",
    "depot_id": "depot id, depot",
    "setup": "setup, set up, setup duration, parking",
    "max_lateness": "max lateness, maximum lateness, allowed lateness",
    "wait_cost": "wait cost, waiting cost, wait cost per hour, waiting cost per hour",
}
_PHRASES = [
    (phrase.split(), (field, rank))
    for field, phrases in _SYNONYMS.items()
    for rank, phrase in enumerate(phrases.split(", "))
]
_FIELD_BY_HEADER = {"".join(words): found for words, found in _PHRASES}
# Other languages put the same words in another order.
_FIELD_BY_WORDS = {frozenset(words): found for words, found in reversed(_PHRASES)}
_FILLERS = {"at", "coordinate", "customer", "deg", "degrees", "delivery", "in", "location", "order"}
_FILLERS |= {"deliver", "geographic", "required", "time", "total"}
_TIMED = {"service", "window_start", "window_end", "ready", "created", "setup", "max_lateness"}

# With one of these words, a column of a place, a service time or a time window is of the origin.
_ORIGIN_WORDS = {"origin", "pickup", "collection", "collect", "sender"}
_FILLERS |= {"destination", "drop", "dropoff", "off", "recipient"}
_PLACES = ("lat", "lon", "x", "y", "coordinates")
_OF_A_STOP = (*_PLACES, "service", "window_start", "window_end", "windows")
ORIGIN = "origin_"

_SIDES = ("delivery", "pickup")
_MEASURES = {"weight": units.WEIGHT, "mass": units.WEIGHT, "volume": units.VOLUME}
_ANY_AMOUNT = {"", "demand", "load", "qty", "quantity", "size"}
_COUNTING = {"count", "no", "number", "qty", "quantity"}
_PIECES = {"package", "packages", "parcel", "parcels", "piece", "pieces", "boxes", "items", "units"}
_ADDRESSES = {"address", "street", "postcode", "postal", "zip", "city"}

# With any of these words, a unit does not show that a column is the order's own amount or service.
_OTHER_MEASURES = {"capacity", "co2", "cost", "limit", "max", "maximum", "minimum", "per", "price"}
_OTHER_MEASURES |= {
    "delay",
    "drive",
    "driving",
    "late",
    "tare",
    "temp",
    "travel",
    "vehicle",
    "wait",
}
_OTHER_MEASURES |= {"end", "eta", "from", "start", "to", "window", "fahrzeit", "trajet", "reistijd"}

# The ranks of a header that counts things, that is known by its unit alone, and that names no
# dimension.
_COUNTED, GUESSED, _VAGUE = 40, 50, 100

FIELDS = (*_SYNONYMS, "weight", "volume", "delivery.DIMENSION", "pickup.DIMENSION")
FIELDS += tuple(ORIGIN + field for field in _OF_A_STOP)


class ColumnRole(NamedTuple):
    """The field of an order that a column gives.

    `field` is a key of _SYNONYMS, perhaps after ORIGIN, or "delivery" or "pickup" with a
    `dimension`.
    """

    field: str
    # Empty for an amount that does not say of what.
    dimension: str = ""
    # The units that its cells may name, and the one that the header names.
    known_units: units.Units = {}  # noqa: RUF012 (never changed)
    unit: str = ""
    # Of several columns for one field, the lowest is read.
    rank: int = 0
    # An amount whose header names no side is picked up if the row's type says so.
    follows_type: bool = False

    @property
    def of_any_stop(self) -> str:
        """The field, whether it is the order's own or its origin's."""
        return self.field.removeprefix(ORIGIN)


def role_of(header: str, dimensions: Sequence[str]) -> ColumnRole | None:
    """Returns what a header names, if anything. `dimensions` are the fleet's, of capacity."""
    words = words_of(header)
    split = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    for reading in (words, split, in_english(split)):
        if role := _amount(reading, dimensions) or _field(reading) or _one_end(reading):
            return (role.rank == _COUNTED and _dotted_amount(header)) or role
    return _dotted_amount(header) or _known_by_unit(header, in_english(split), dimensions)


def is_address(header: str) -> bool:
    return bool(_ADDRESSES.intersection(in_english(words_of(header))))


def is_bare_particle(header: str) -> bool:
    """Such as "Van" or "A", which may well mean something other than "from" and "to"."""
    return "".join(words_of(header)) in LAST_PARTICLES


def _field(words: list[str]) -> ColumnRole | None:
    unit = words[-1] if words[1:] and words[-1] in units.TIME else ""
    named = words[:-1] if unit else words
    for kept in (named, [word for word in named if word not in _FILLERS]):
        found = _FIELD_BY_HEADER.get("".join(kept)) or _FIELD_BY_WORDS.get(frozenset(kept))
        field, rank = found or ("", 0)
        if field and (field in _TIMED or not unit):
            return ColumnRole(field, "", units.TIME if field in _TIMED else {}, unit, rank)
    return None


def _one_end(words: list[str]) -> ColumnRole | None:
    """Reads a header that says which end of the journey it is about, such as "pickup lat"."""
    named = [word for word in "-".join(words).replace("pick-up", "pickup").split("-") if word]
    if _ORIGIN_WORDS.intersection(named):
        role = _field([word for word in named if word not in _ORIGIN_WORDS] or [""])
        is_of_stop = role and role.field in _OF_A_STOP
        return role._replace(field=ORIGIN + role.field) if role and is_of_stop else None
    if named[1:] and named[0] in ("from", "to") and (role := _field(named[1:])):
        field = ORIGIN * (named[0] == "from") + role.field
        return role._replace(field=field) if role.field in _PLACES else None
    return None


def _amount(words: list[str], dimensions: Sequence[str]) -> ColumnRole | None:
    side = next((word for word in words if word in _SIDES), "")
    named = [word for word in words if word not in (side, "gross", "in", "order", "total")]
    role = ColumnRole(side or "delivery", follows_type=not side)
    name, (known_units, unit) = "".join(named), _measure(named)
    for dimension in dimensions:
        if name and name == "".join(words_of(dimension)):
            return role._replace(dimension=dimension, known_units=known_units, unit=unit)
    if known_units:
        dimension = _dimension_in(known_units, dimensions)
        return role._replace(dimension=dimension, known_units=known_units, unit=unit, rank=1)
    if name in _ANY_AMOUNT and (name or side):
        return role._replace(rank=_VAGUE)
    counted = _counted_dimension([word for word in named if word not in _COUNTING], dimensions)
    return (
        role._replace(dimension=counted, rank=_COUNTED)
        if counted and not _is_label(named)
        else None
    )


def _is_label(words: list[str]) -> bool:
    """Whether it is a "package no", rather than a "no of packages"."""
    return words[-1] in ("no", "number") or (not words[-1].endswith("s") and "count" not in words)


def _counted_dimension(words: list[str], dimensions: Sequence[str]) -> str | None:
    """Returns the dimension for a header such as "number of pallets" or "package count"."""
    if len(words) != 1:
        return None
    english = {"".join(in_english(words_of(each))): each for each in dimensions}
    if found := english.get(words[0]) or english.get(f"{words[0]}s"):
        return found
    if words[0] not in _PIECES:
        return None
    return next((english[name] for name in english if name in _PIECES | _ANY_AMOUNT), "packages")


def _dimension_in(known_units: units.Units, dimensions: Sequence[str]) -> str:
    alike = (each for each in dimensions if _measure_of(each)[0] is known_units)
    return next(alike, next(iter(known_units)))


def _known_by_unit(header: str, words: list[str], dimensions: Sequence[str]) -> ColumnRole | None:
    """Reads a header such as "Ladung (kg)", of which only the unit is known."""
    unit = words[-1]
    in_brackets = re.search(rf"[(\[](in )?{re.escape(unit)}\.?[)\]]$", plain(header))
    if not words[1:] or _OTHER_MEASURES.intersection(words):
        return None
    if unit in units.TIME and in_brackets:
        return ColumnRole("service", "", units.TIME, unit, GUESSED)
    role = _amount([*(word for word in words if word in _SIDES), "load", unit], dimensions)
    return role._replace(rank=GUESSED) if role and role.unit and (in_brackets or unit[1:]) else None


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
    known, unit = _measure_of(dimension)
    return known.get(unit)


def _measure_of(dimension: str) -> tuple[units.Units, str]:
    return _measure(in_english(words_of(dimension)))
