"""Positions from what GPS trackers send. Keys that we do not need are ignored.

Each reader raises InvalidError for a malformed payload, and gives no position for one that is
well-formed but useless, such as a heartbeat or a device that has no fix yet. An error never quotes
more than the faulty value, since a payload can hold a driver's phone number.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import TypeVar

from antfleet.formats.json.values import mismatch, read_number, read_text
from antfleet.model.validation import InvalidError, check_position
from antfleet.model.values import check_name
from antfleet.v1.event_pb2 import Position
from antfleet.v1.location_pb2 import Location

T = TypeVar("T")

_KMH_PER_KNOT = 1.852
_KMH_PER_METER_PER_SECOND = 3.6
_MAX_SPEED_KMH = 1_000
# Receivers without a fix report their own epoch, 1980, or the Unix one.
_YEAR_2000_SECONDS = 946_684_800
_EPOCH_MILLISECONDS_FROM = 10**11


def is_traccar(parsed: object) -> bool:
    return isinstance(parsed, dict) and "device" in parsed


def traccar_fleet(parsed: object) -> str | None:
    """Returns the `fleet_id` attribute that an operator can give a device in Traccar."""
    return _get(parsed, "device.attributes.fleet_id", _read_name)


def read_traccar(parsed: object) -> list[Position]:
    vehicle = _require(parsed, "device.uniqueId", _read_name)
    if _get(parsed, "position.valid", _is_false) or _get(parsed, "position.outdated", bool):
        return []
    paths = (f"position.{key}" for key in ("latitude", "longitude", "fixTime", "speed"))
    return _read_fix(vehicle, parsed, _KMH_PER_KNOT, *paths)


def read_osmand_query(query: Mapping[str, str]) -> list[Position]:
    """Reads a query or a form. Speed is skipped: it is in knots or m/s, depending on the app."""
    given = {key: value for key, value in query.items() if value}
    vehicle = _get(given, "deviceid", _read_name) or _require(given, "id", _read_name)
    if "location" in given:
        given["lat"], _, given["lon"] = given["location"].replace(" ", "").partition(",")
    if _get(given, "valid", _is_false):
        return []
    return _read_fix(vehicle, given, 0, "lat", "lon", "timestamp")


def read_osmand_json(parsed: object) -> list[Position]:
    vehicle = _require(parsed, "device_id", _read_name)
    fixes = _get(parsed, "location", lambda value: value if isinstance(value, list) else [value])
    paths = ("coords.latitude", "coords.longitude", "timestamp", "coords.speed")
    try:
        return [
            position
            for fix in fixes or []
            for position in _read_fix(vehicle, fix, _KMH_PER_METER_PER_SECOND, *paths)
        ]
    except InvalidError as error:
        raise error.within("location") from None


def read_owntracks(parsed: object, user: str, device: str) -> list[Position]:
    """Reads a message, naming its vehicle "user/device" from its topic or else the arguments."""
    if _get(parsed, "_type", read_text) != "location":
        return []
    if topic := _get(parsed, "topic", _read_name):
        user, device = ["", *topic.split("/")][-2:]
    vehicle = "/".join(filter(None, (user, device)))
    check_name("topic", vehicle)
    return _read_fix(vehicle, parsed, 1, "lat", "lon", "tst", "vel")


def _read_fix(
    vehicle: str, fix: object, kmh_per_unit: float, lat: str, lon: str, time: str, speed: str = ""
) -> list[Position]:
    """Returns one position, or none if it is useless. `lat` to `speed` are paths in `fix`."""
    north, east = _get(fix, lat, read_number), _get(fix, lon, read_number)
    seconds = _get(fix, time, _read_moment)
    if north is None or east is None or north == east == 0:
        return []
    position = Position(vehicle_id=vehicle, location=Location(lat=north, lon=east))
    if seconds is not None:
        if not _YEAR_2000_SECONDS <= seconds < _EPOCH_MILLISECONDS_FROM:
            return []
        position.time.FromMilliseconds(round(seconds * 1000))
    units = _get(fix, speed, read_number) if speed else None
    if units is not None and 0 <= units * kmh_per_unit <= _MAX_SPEED_KMH:
        position.speed_kmh = units * kmh_per_unit
    try:
        check_position(position)
    except InvalidError:
        return []
    return [position]


def _get(parsed: object, path: str, read: Callable[[object], T]) -> T | None:
    walked: list[str] = []
    try:
        for key in path.split("."):
            if not isinstance(parsed, dict):
                raise mismatch("an object", parsed)
            walked.append(key)
            if (parsed := parsed.get(key)) is None:
                return None
        return read(parsed)
    except InvalidError as error:
        raise InvalidError(".".join(walked), error.reason) from None


def _require(parsed: object, path: str, read: Callable[[object], T]) -> T:
    if (value := _get(parsed, path, read)) is None:
        raise InvalidError(path, "is required")
    return value


def _read_name(value: object) -> str:
    name = str(value) if type(value) is int else read_text(value)
    check_name("", name)
    return name


def _is_false(value: object) -> bool:
    return str(value).lower() in ("false", "0")


def _read_moment(value: object) -> float:
    """Returns epoch seconds from epoch seconds, milliseconds or ISO 8601. No zone means UTC."""
    with suppress(InvalidError):
        number = read_number(value)
        return number / 1000 if number >= _EPOCH_MILLISECONDS_FROM else number
    text = read_text(value)
    try:
        # In a query, an offset's "+" that was not escaped arrives as a space.
        moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
    except ValueError:
        raise mismatch("epoch seconds, epoch milliseconds or ISO 8601", value) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
