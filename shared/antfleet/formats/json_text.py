"""JSON text from outside, parsed so that one bad value does not fail the list that it is in."""

import codecs
import json
import re
from itertools import accumulate

import orjson

from antfleet.model.limits import MAX_NESTING
from antfleet.model.validation import InvalidError

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_QUOTED = re.compile(rb'"[^"]*"')
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1, ord('"'): 0}


def parse_json(text: bytes) -> object:
    """Raises InvalidError, naming the line and column of a fault."""
    text = text.removeprefix(codecs.BOM_UTF8)
    if _is_too_deep(text):
        raise InvalidError("", f"the JSON is nested deeper than {MAX_NESTING} levels")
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


def _is_too_deep(text: bytes) -> bool:
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    depths = accumulate(map(_DEPTH_CHANGE.__getitem__, _QUOTED.sub(b"", marks)))
    return max(depths, default=0) > MAX_NESTING
