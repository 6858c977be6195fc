"""Which format a record is written in.

A replica stops at a format that it does not know. So a record is of format 1 only if release 0.1.0
knows all of its fields, and no replica of that release can pass over one in silence.
"""

from functools import cache
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessages

from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.plan_pb2 import Assignment, OrderUpdate
from antfleet.v1.records_pb2 import PlanRecord

FIRST_FORMAT, FORMAT = b"1", b"2"

# Users read these, and may well not know every field.
PUBLIC_MESSAGES = (Assignment, OrderUpdate, Rejection)


def format_of(message: Message, serialized: bytes) -> bytes:
    if isinstance(message, PUBLIC_MESSAGES):
        return FIRST_FORMAT
    first = _first_schema().get(message.DESCRIPTOR.full_name)
    # Every plan has later fields, and is too large to be parsed for nothing.
    if first is None or isinstance(message, PlanRecord):
        return FORMAT
    return (
        FORMAT
        if has_unknown_fields(first.FromString(serialized), len(serialized))
        else FIRST_FORMAT
    )


def has_unknown_fields(message: Message, parsed_bytes: int) -> bool:
    """Tells from the size of what the message was parsed from. It discards those fields."""
    message.DiscardUnknownFields()
    return message.ByteSize() < parsed_bytes


@cache
def _first_schema() -> dict[str, type[Message]]:
    files = FileDescriptorSet.FromString(Path(__file__).with_name("format-1.binpb").read_bytes())
    return dict(GetMessages(files.file))
