"""JSON text from outside, parsed so that one bad value does not fail the list that it is in."""

import codecs
import json
import re
from itertools import accumulate
from math import inf

import orjson

from antfleet.model.limits import MAX_NESTING
from antfleet.model.validation import InvalidError
from antfleet.model.values import LimitError

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_QUOTED = re.compile(rb'"[^"]*"')
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1, ord('"'): 0}


def parse_json(text: bytes, most_containers: float = inf) -> object:
    """Parses JSON. Raises InvalidError with a fault's place, or LimitError if it is too large."""
    text = text.removeprefix(codecs.BOM_UTF8)
    if _count_containers(text) > MAX_NESTING:
        _check_structure(text, most_containers)
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return _parse_leniently(text)


def _parse_leniently(text: bytes) -> object:
    """Takes NaN and Infinity, which many encoders write, for validation to refuse by field."""
    try:
        return json.loads(text.decode())
    except UnicodeDecodeError as error:
        raise InvalidError("", f"the JSON is not UTF-8 at byte {error.start}") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InvalidError("", f"not valid JSON at {place}: {error.msg}") from None
    except ValueError:
        raise InvalidError("", "the JSON holds a number with too many digits") from None


def _count_containers(text: bytes) -> int:
    return text.count(b"{") + text.count(b"[")


def _check_structure(text: bytes, most_containers: float) -> None:
    """Refuses JSON that is too large or deep. It runs first, as parsing multiplies the size."""
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = _QUOTED.sub(b"", unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b""))
    if _count_containers(brackets) > most_containers:
        raise LimitError("", f"the JSON may hold {most_containers:,} objects and lists at most")
    if max(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets)), default=0) > MAX_NESTING:
        raise InvalidError("", f"the JSON is nested deeper than {MAX_NESTING} levels")
