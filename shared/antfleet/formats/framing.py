"""Tells apart what producers put in a Kafka record: JSON, bare protobuf or Confluent's framing."""

import re
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from google.protobuf.message import DecodeError, Message

from antfleet.formats.json.text import parse_json
from antfleet.model.limits import MAX_CONTAINERS
from antfleet.model.validation import InvalidError

M = TypeVar("M", bound=Message)

_LOOKS_LIKE_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*[\[{]")
_CONFLUENT_HEADER_BYTES = 5  # a zero byte and a schema id


def read_record(message_type: type[M], value: bytes) -> list[object]:
    """Returns the record's items: parsed JSON values, or one message. Raises InvalidError."""
    if not value:
        raise InvalidError("", "the record is empty")
    if value[0] == 0:
        value = value[_CONFLUENT_HEADER_BYTES:]
        # Confluent's JSON serializer writes the same header, and no message indexes.
        if value[:1] not in (b"{", b"["):
            return [_read_protobuf(message_type, _skip_message_indexes(value))]
    if not _LOOKS_LIKE_JSON.match(value):
        return [_read_protobuf(message_type, value)]
    try:
        parsed = parse_json(value, MAX_CONTAINERS)
    except InvalidError:
        # Protobuf starts with a newline and the id's length, and a length of 123 is "{".
        with suppress(InvalidError):
            return [_read_protobuf(message_type, value)]
        raise
    return parsed if isinstance(parsed, list) else [parsed]


def _read_protobuf(message_type: type[M], value: bytes) -> M:
    name = message_type.DESCRIPTOR.full_name
    try:
        message = message_type.FromString(value)
    except DecodeError:
        raise InvalidError("", f"the record is neither JSON nor a protobuf {name}") from None
    size = message.ByteSize()
    message.DiscardUnknownFields()
    if message.ByteSize() != size:
        raise InvalidError("", f"the record is not JSON, and has fields that {name} does not")
    return message


def check_enums(message: Message) -> None:
    """Protobuf takes any number for an enum, whereas JSON takes only its words."""
    for field, value in message.ListFields():
        values = value if field.is_repeated else [value]
        if field.enum_type and not set(values) <= set(field.enum_type.values_by_number):
            raise InvalidError(field.name, f"{value} is no {field.enum_type.name}")
        try:
            for each in (each for each in values if isinstance(each, Message)):
                check_enums(each)
        except InvalidError as error:
            raise error.within(field.name) from None


def _skip_message_indexes(value: bytes) -> bytes:
    """Returns what follows the message indexes of a Confluent frame.

    They are a count and that many numbers, all zigzag varints: a count of n is the byte 2n.
    """
    if value and value[0] % 2 == 0:
        last_bytes = (end for end, byte in enumerate(value, start=1) if byte < 0x80)
        if end := next(islice(last_bytes, value[0] // 2, None), None):
            return value[end:]
    raise InvalidError("", "the record starts with a zero byte, but is not a Confluent frame")
