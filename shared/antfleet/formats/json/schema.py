"""JSON Schemas of the messages, as `codec` reads and writes them, for OpenAPI."""

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from google.protobuf.message import Message

from antfleet.formats.json.codec import DURATION, TIMESTAMP, map_value
from antfleet.formats.json.values import enum_words

Schema = dict[str, Any]

_SCALARS: dict[int, Schema] = {
    FieldDescriptor.TYPE_STRING: {"type": "string"},
    FieldDescriptor.TYPE_DOUBLE: {"type": "number"},
    FieldDescriptor.TYPE_BOOL: {"type": "boolean"},
    FieldDescriptor.TYPE_UINT32: {"type": "integer", "minimum": 0},
    FieldDescriptor.TYPE_INT64: {"type": "integer", "minimum": 0},
}
_WELL_KNOWN: dict[str, Schema] = {
    TIMESTAMP: {"type": "string", "format": "date-time"},
    DURATION: {"type": "string", "pattern": r"^[0-9]+(\.[0-9]+)?s$", "examples": ["300s"]},
}
# Proto3 cannot mark a field as required; `model.validation` is what enforces these.
_REQUIRED = {
    "Fleet": ["depot"],
    "Vehicle": ["id"],
    "Shift": ["start", "end"],
    "Order": ["id", "location"],
    "Position": ["vehicle_id", "location"],
    "Report": ["vehicle_id", "kind"],
    "StatusChange": ["vehicle_id", "status"],
    "Tick": ["time"],
}
# Without these, the /docs page would make up examples that have every key, and so are invalid.
_PLACE = {"lat": 52.09, "lon": 5.12}
_VAN = {"id": "van-1", "capacity": {"kg": 800}, "shift": {"start": "08:00", "end": "16:00"}}
_EXAMPLES: dict[str, object] = {
    "Location": _PLACE,
    "Vehicle": _VAN,
    "Fleet": {"depot": _PLACE, "timezone": "Europe/Amsterdam", "vehicles": [_VAN]},
    "Order": {"id": "A17", "location": _PLACE, "delivery": {"kg": 12}, "service": "300s"},
    "Position": {"vehicle_id": "van-1", "location": _PLACE},
    "Report": {"vehicle_id": "van-1", "kind": "done", "order_id": "A17"},
    "StatusChange": {"vehicle_id": "van-1", "status": "off_duty"},
}


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def schemas(roots: Iterable[type[Message]]) -> dict[str, Schema]:
    """Returns the schemas of `roots` and of every message inside them, by name."""
    found: dict[str, Schema] = {}
    waiting: list[Any] = [root.DESCRIPTOR for root in roots]
    while waiting:
        message = waiting.pop()
        if message.name in found or message.full_name in _WELL_KNOWN:
            continue
        found[message.name] = {
            "type": "object",
            "description": _comments()[message.full_name],
            "properties": {field.name: _field_schema(field) for field in message.fields},
            "required": _REQUIRED.get(message.name, []),
            "additionalProperties": False,
        }
        if example := _EXAMPLES.get(message.name):
            found[message.name]["examples"] = [example]
        inner = ((map_value(field) or field).message_type for field in message.fields)
        waiting.extend(filter(None, inner))
    return dict(sorted(found.items()))


def _field_schema(field: FieldDescriptor) -> Schema:
    if value_field := map_value(field):
        schema = {"type": "object", "additionalProperties": _value_schema(value_field)}
    elif field.is_repeated:
        schema = {"type": "array", "items": _value_schema(field)}
    else:
        schema = _value_schema(field)
    comment = _comments().get(field.full_name)
    return schema | {"description": comment} if comment else schema


def _value_schema(field: FieldDescriptor) -> Schema:
    if enum := field.enum_type:
        words, comments = enum_words(enum), _comments()
        choices = [
            f"- `{word}` {comments.get(f'{enum.full_name}.{enum.values_by_number[n].name}', '')}"
            for n, word in words.items()
        ]
        description = "\n".join([comments[enum.full_name], *choices])
        return {"type": "string", "enum": list(words.values()), "description": description}
    if field.message_type is None:
        return _SCALARS[field.type]
    return _WELL_KNOWN.get(field.message_type.full_name) or reference(field.message_type.name)


@cache
def _comments() -> dict[str, str]:
    """Returns the comments of proto/ by full name, from the schema that `make proto` stores."""
    compiled = FileDescriptorSet.FromString((files("antfleet.v1") / "schema.binpb").read_bytes())
    comments = {}
    for file in compiled.file:
        for location in file.source_code_info.location:
            if not location.leading_comments:
                continue
            # A path is a walk from the file: a field's number, an index in that list, and so on.
            node: Any = file
            names = [file.package]
            for number, index in zip(location.path[::2], location.path[1::2], strict=False):
                node = getattr(node, node.DESCRIPTOR.fields_by_number[number].name)[index]
                names.append(node.name)
            comments[".".join(names)] = " ".join(location.leading_comments.split())
    return comments
