"""Checks of single values, from which `validation` builds the rules of each message."""

import re
from collections.abc import Mapping, Sequence, Sized
from typing import Literal

from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.model import limits
from antfleet.model.local_time import parse_local_time
from antfleet.model.times import seconds_of
from antfleet.v1.location_pb2 import Location

_YEAR_2200_SECONDS = 7_258_118_400
_NANOS = 10**9
_Bounds = tuple[tuple[Literal["lat", "lon", "x", "y"], int], ...]
_EARTH_BOUNDS: _Bounds = (("lat", 90), ("lon", 180))
_PLANE_BOUNDS: _Bounds = (("x", limits.MAX_PLANE_METERS), ("y", limits.MAX_PLANE_METERS))
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class InvalidError(ValueError):
    """Input that breaks a rule. `field` is a path such as "location.lat", or empty."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field = field
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason

    def within(self, parent: str) -> "InvalidError":
        """Returns the same error with `parent` put in front of its field's path."""
        dot = "." if self.field and not self.field.startswith("[") else ""
        return InvalidError(f"{parent}{dot}{self.field}", self.reason)


class LimitError(InvalidError):
    """Input that is too large as a whole."""


def check_name(field: str, name: str) -> None:
    """Requires a short line of text, as an id, a skill or a dimension must be."""
    if not name or name.isspace():
        raise InvalidError(field, "is required")
    if len(name) > limits.MAX_ID_LENGTH:
        raise InvalidError(field, f"is longer than {limits.MAX_ID_LENGTH} characters")
    if not name.isprintable() and _CONTROL_CHARACTER.search(name):
        raise InvalidError(field, "must not hold control characters")


def check_between(field: str, number: float, low: float, high: float) -> None:
    if not low <= number <= high:  # NaN fails too
        raise InvalidError(field, f"must be from {low:,} to {high:,}, not {number:.10g}")


def check_count(field: str, items: Sized, most: int) -> None:
    if len(items) > most:
        raise InvalidError(field, f"has {len(items):,} entries, and the limit is {most:,}")


def check_duration(field: str, duration: Duration, high: float, low: float = 0) -> None:
    seconds = seconds_of(duration)
    if not (low <= seconds <= high and 0 <= duration.nanos < _NANOS):
        raise InvalidError(field, f"must be from {low:.10g}s to {high:.10g}s, not {seconds:.10g}s")


def check_time(field: str, time: Timestamp) -> None:
    if not (0 <= time.seconds < _YEAR_2200_SECONDS and 0 <= time.nanos < _NANOS):
        raise InvalidError(field, "must lie in the years 1970 to 2199")


def check_amounts(field: str, amounts: Mapping[str, float]) -> None:
    check_count(field, amounts, limits.MAX_DIMENSIONS)
    for dimension in amounts:
        try:
            check_name(field, dimension)
        except InvalidError as error:
            raise InvalidError(field, f"the name of a dimension {error.reason}") from None
        check_between(f"{field}.{dimension}", amounts[dimension], 0, limits.MAX_AMOUNT)


def check_metadata(metadata: Mapping[str, str]) -> None:
    check_count("metadata", metadata, limits.MAX_METADATA_KEYS)
    for key in metadata:
        try:
            check_name("metadata", key)
        except InvalidError as error:
            raise InvalidError("metadata", f"a key {error.reason}") from None
    if (size := text_bytes(*metadata, *metadata.values())) > limits.MAX_METADATA_BYTES:
        limit = limits.MAX_METADATA_BYTES
        raise InvalidError("metadata", f"takes {size:,} bytes, and the limit is {limit:,}")


def text_bytes(*texts: str) -> int:
    return sum(len(text.encode()) for text in texts)


def check_skills(skills: Sequence[str]) -> None:
    check_count("skills", skills, limits.MAX_SKILLS)
    for index, skill in enumerate(skills):
        check_name(f"skills[{index}]", skill)


def check_location(field: str, location: Location) -> None:
    has = location.HasField
    on_earth, on_plane = has("lat") or has("lon"), has("x") or has("y")
    if on_earth and on_plane:
        raise InvalidError(field, "must have either lat and lon, or x and y, not both")
    if not (on_earth or on_plane):
        raise InvalidError(field, "is required, with lat and lon, or x and y")
    for axis, bound in _EARTH_BOUNDS if on_earth else _PLANE_BOUNDS:
        value = getattr(location, axis)
        if not (value or has(axis)):
            raise InvalidError(f"{field}.{axis}", "is required")
        if not -bound <= value <= bound:
            check_between(f"{field}.{axis}", value, -bound, bound)


def check_location_kind(location: Location, centre: Location, field: str = "location") -> None:
    """Requires the kind of the centre: a fleet's places are all on the globe or all on a plane."""
    if location.HasField("lat") != centre.HasField("lat"):
        kind = "lat and lon" if centre.HasField("lat") else "x and y"
        raise InvalidError(field, f"must have {kind}, as the fleet's depot has")


def check_local_time(field: str, text: str) -> None:
    try:
        parse_local_time(text)
    except ValueError:
        raise InvalidError(field, 'must be a local time, such as "08:00"') from None
