"""Messages to and from parsed JSON, driven by their descriptors.

Protobuf's own json_format cannot name the path of a bad field, spells enums as GOODS_BULK and is
slow. Here each message type is turned once into a table of small readers and writers.
"""

from base64 import b64encode
from collections.abc import Callable
from difflib import get_close_matches
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message

from antfleet.formats.json import values as values
from antfleet.model.limits import MAX_BATCH_ITEMS
from antfleet.model.validation import InvalidError
from antfleet.model.values import check_count

M = TypeVar("M", bound=Message)
Convert = Callable[[Any], Any]

TIMESTAMP = "google.protobuf.Timestamp"
DURATION = "google.protobuf.Duration"

# These are written as "0s" when unset. Other unset durations mean a default, and are left out.
_WRITTEN_WHEN_UNSET = {"antfleet.v1.Plan.max_overtime", "antfleet.v1.Assignment.overtime"}
_SCALAR_READERS: dict[int, Convert] = {
    FieldDescriptor.TYPE_STRING: values.read_text,
    FieldDescriptor.TYPE_DOUBLE: values.read_number,
    FieldDescriptor.TYPE_BOOL: values.read_flag,
    FieldDescriptor.TYPE_UINT32: partial(values.read_whole_number, bits=32),
    FieldDescriptor.TYPE_INT64: partial(values.read_whole_number, bits=63),
}


def from_json(message_type: type[M], parsed: object) -> M:
    """Builds a message from parsed JSON, in which null means unset.

    Raises InvalidError for an unknown key or a value of the wrong form.
    """
    return message_type(**_message_reader(message_type.DESCRIPTOR)(parsed))


def to_json(message: Message) -> dict[str, Any]:
    """Returns the message as JSON values, with empty lists, zeros and false but nothing unset."""
    written: dict[str, Any] = _message_writer(message.DESCRIPTOR)(message)
    return written


def map_value(field: FieldDescriptor) -> FieldDescriptor | None:
    """Returns the field that describes a map's values, or None if `field` is no map."""
    entry = field.message_type
    return entry.fields_by_name["value"] if entry and entry.GetOptions().map_entry else None


@cache
def _message_reader(descriptor: Descriptor) -> Convert:
    """Returns a function from parsed JSON to the arguments of the message's constructor."""
    readers = {}
    for field in descriptor.fields:
        readers[field.name] = readers[field.json_name] = field.name, _field_reader(field)

    def read(parsed: object) -> dict[str, object]:
        if type(parsed) is not dict:
            raise values.mismatch("an object", parsed)
        arguments = {}
        for key, value in parsed.items():
            if key not in readers:
                shown = values.shorten(key)
                raise InvalidError(shown, _unknown_key(shown, descriptor))
            if value is not None:
                name, read_field = readers[key]
                try:
                    arguments[name] = read_field(value)
                except InvalidError as error:
                    raise error.within(name) from None
        return arguments

    return read


@lru_cache(maxsize=256)  # A list tends to make the same mistake in every item.
def _unknown_key(key: str, descriptor: Descriptor) -> str:
    known = [field.name for field in descriptor.fields]
    close = get_close_matches(key.lower(), known, n=1)
    advice = f'did you mean "{close[0]}"?' if close else f"its keys are {', '.join(known)}"
    return f'"{key}" is not a key of {descriptor.name}; {advice}'


def _field_reader(field: FieldDescriptor) -> Convert:
    if value_field := map_value(field):
        example = '{"name": "Ada"}' if field.name == "metadata" else '{"kg": 12}'
        return partial(_read_map, _value_reader(value_field), example)
    if field.is_repeated:
        return partial(_read_list, _value_reader(field))
    return _value_reader(field)


def _value_reader(field: FieldDescriptor) -> Convert:
    if field.enum_type:
        return _enum_reader(field.enum_type)
    if field.message_type is None:
        return _SCALAR_READERS[field.type]
    well_known = {TIMESTAMP: values.read_time, DURATION: values.read_duration}
    return well_known.get(field.message_type.full_name) or _message_reader(field.message_type)


def _read_map(read_value: Convert, example: str, parsed: object) -> dict[str, object]:
    if type(parsed) is not dict:
        raise values.mismatch(f"an object, such as {example}", parsed)
    check_count("", parsed, MAX_BATCH_ITEMS)
    entries = {}
    for key, value in parsed.items():
        try:
            entries[values.read_text(key)] = read_value(value)
        except InvalidError as error:
            raise error.within(values.shorten(key)) from None
    return entries


def _read_list(read_item: Convert, parsed: object) -> list[object]:
    if type(parsed) is not list:
        raise values.mismatch("a list", parsed)
    check_count("", parsed, MAX_BATCH_ITEMS)
    items: list[object] = []
    try:
        for item in parsed:
            items.append(read_item(item))
    except InvalidError as error:
        raise error.within(f"[{len(items)}]") from None
    return items


def _enum_reader(enum: EnumDescriptor) -> Convert:
    words = values.enum_words(enum)
    # The full names are what protobuf's JSON printers write.
    numbers = {value.name.lower(): value.number for value in enum.values}
    numbers |= {word: number for number, word in words.items()}

    def read(parsed: object) -> int:
        if type(parsed) is not str or parsed.lower() not in numbers:
            raise values.mismatch(f"one of {', '.join(words.values())}", parsed)
        return numbers[parsed.lower()]

    return read


@cache
def _message_writer(descriptor: Descriptor) -> Convert:
    writers = [
        (
            field.name,
            field.has_presence and field.full_name not in _WRITTEN_WHEN_UNSET,
            _field_writer(field),
        )
        for field in descriptor.fields
    ]

    def write(message: Message) -> dict[str, object]:
        written = {}
        for name, is_optional, write_field in writers:
            if is_optional and not message.HasField(name):
                continue
            if (value := write_field(getattr(message, name))) is not None:
                written[name] = value
        return written

    return write


def _field_writer(field: FieldDescriptor) -> Convert:
    if value_field := map_value(field):
        write_value = _value_writer(value_field)
        if field.name == "metadata":
            # Few orders have any, so it is left out where it is empty.
            return lambda entries: dict(sorted(entries.items())) if entries else None
        return lambda entries: {key: write_value(entries[key]) for key in sorted(entries)}
    write = _value_writer(field)
    if field.is_repeated:
        return lambda items: [write(item) for item in items]
    if field.type == FieldDescriptor.TYPE_STRING:
        return lambda text: text or None
    return write


def _value_writer(field: FieldDescriptor) -> Convert:
    if field.enum_type:
        return values.enum_words(field.enum_type).get
    if field.type == FieldDescriptor.TYPE_BYTES:
        return lambda data: b64encode(data).decode() or None
    if field.message_type is None:
        return lambda value: value
    well_known: dict[str, Convert] = {TIMESTAMP: values.write_time, DURATION: values.write_duration}
    return well_known.get(field.message_type.full_name) or _message_writer(field.message_type)
