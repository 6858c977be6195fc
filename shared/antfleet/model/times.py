"""Protobuf's times as plain seconds."""

from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

# Late in the year 9999, where dates end. A very slow vehicle's times are cut to this when written.
LAST_NAMEABLE_SECONDS = 253_402_128_000


def seconds_of(time: Timestamp | Duration) -> float:
    return time.seconds + time.nanos / 1e9


def set_seconds(time: Timestamp | Duration, seconds: float) -> None:
    """Sets the time to the microsecond, which is as fine as Unix seconds in a float get."""
    time.seconds, micros = divmod(round(seconds * 1e6), 1_000_000)
    time.nanos = 1000 * micros


def timestamp(seconds: float) -> Timestamp:
    set_seconds(time := Timestamp(), seconds)
    return time


def duration(seconds: float) -> Duration:
    set_seconds(time := Duration(), seconds)
    return time
