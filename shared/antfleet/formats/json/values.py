"""How single values are written in JSON. Each reader raises InvalidError with an empty field."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from google.protobuf.descriptor import EnumDescriptor
from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.model.text import printable
from antfleet.model.times import LAST_NAMEABLE_SECONDS
from antfleet.model.validation import InvalidError

_LONGEST_VALUE = 64
_EPOCH = datetime(1970, 1, 1)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DURATION = re.compile(r"(-?)(\d{1,12})(?:\.(\d+))?s", re.ASCII)
_TIME = re.compile(
    r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d)(?:\.(\d+))?([Zz]|[-+]\d\d:?\d\d)", re.ASCII
)


def mismatch(expected: str, value: object) -> InvalidError:
    return InvalidError("", f"must be {expected}, not {describe(value)}")


def describe(value: object) -> str:
    """Returns a value as an error message quotes it: short, and safe to encode."""
    match value:
        case dict():
            return "an object"
        case list():
            return "a list"
        case str():
            return f'"{shorten(value)}"'
        case bool() | None:
            return {True: "true", False: "false", None: "null"}[value]
    return shorten(str(value))


def shorten(text: str) -> str:
    shown = printable(text[:40])
    return shown if len(text) <= 40 else f"{shown}…"


def read_text(value: object) -> str:
    if type(value) is not str:
        raise mismatch("text in quotes", value)
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            raise InvalidError("", "holds half of a surrogate pair") from None
    return value


def read_number(value: object) -> float:
    """Reads a number, which may be in quotes as in protobuf's JSON mapping."""
    if type(value) is float:
        return value
    if type(value) is int or (
        type(value) is str and len(value) < _LONGEST_VALUE and _NUMBER.fullmatch(value)
    ):
        try:
            return float(value)
        except OverflowError:
            raise InvalidError("", "is too large") from None
    raise mismatch("a number", value)


def read_whole_number(value: object, bits: int) -> int:
    number = read_number(value)
    if not (number.is_integer() and 0 <= number < 2**bits):
        raise mismatch(f"a whole number from 0 to {2**bits - 1:,}", value)
    return value if type(value) is int else int(number)


def read_flag(value: object) -> bool:
    if value in ("true", "false"):
        return value == "true"
    if type(value) is not bool:
        raise mismatch("true or false", value)
    return value


def read_time(value: object) -> dict[str, int]:
    """Reads an RFC 3339 time, and returns the fields of a Timestamp."""
    if type(value) is str and len(value) < _LONGEST_VALUE and (time := _parse_time(value)):
        return time
    raise mismatch('an RFC 3339 time with its offset, such as "2027-03-02T09:00:00+01:00"', value)


def read_duration(value: object) -> dict[str, int]:
    """Reads text such as "300s", and returns the fields of a Duration."""
    if type(value) is str and len(value) < _LONGEST_VALUE and (duration := _parse_duration(value)):
        return duration
    raise mismatch('seconds as text, such as "300s"', value)


# A day's orders share a few time windows and service times.
@lru_cache(maxsize=1024)
def _parse_time(text: str) -> dict[str, int] | None:
    if not (match := _TIME.fullmatch(text)):
        return None
    moment, fraction, offset = match.groups()
    try:
        seconds = datetime.fromisoformat(moment + offset.upper()).timestamp()
    except ValueError:
        raise mismatch("a date and time that exist", text) from None
    return {"seconds": int(seconds), "nanos": _read_nanos(fraction)}


@lru_cache(maxsize=1024)
def _parse_duration(text: str) -> dict[str, int] | None:
    if not (match := _DURATION.fullmatch(text)):
        return None
    minus, seconds, fraction = match.groups()
    sign = -1 if minus else 1
    return {"seconds": sign * int(seconds), "nanos": sign * _read_nanos(fraction)}


def write_time(time: Timestamp) -> str:
    moment = _EPOCH + timedelta(seconds=min(time.seconds, LAST_NAMEABLE_SECONDS))
    return f"{moment.isoformat()}{_write_nanos(time.nanos)}Z"


def write_duration(duration: Duration) -> str:
    minus = "-" if duration.seconds < 0 or duration.nanos < 0 else ""
    return f"{minus}{abs(duration.seconds)}{_write_nanos(abs(duration.nanos))}s"


def _read_nanos(fraction: str | None) -> int:
    return int(fraction[:9].ljust(9, "0")) if fraction else 0


def _write_nanos(nanos: int) -> str:
    """Writes a fraction of a second with 0, 3, 6 or 9 digits, as protobuf does."""
    return f".{nanos:09d}".removesuffix("000").removesuffix("000") if nanos else ""


def enum_words(enum: EnumDescriptor) -> dict[int, str]:
    """Returns each value's JSON word, such as "bulk" for GOODS_BULK. Unspecified has none."""
    prefix = enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
    return {
        value.number: value.name.removeprefix(prefix).lower()
        for value in enum.values
        if value.number
    }
