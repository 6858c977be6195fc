"""Times of day, as shifts and the cut-off state them."""

import re
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

DAY_SECONDS = 86_400

_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,20})?))?", re.ASCII)


def parse_local_time(text: str) -> float:
    """Returns seconds after midnight on the wall clock, up to "24:00". Raises ValueError."""
    if match := _TIME_OF_DAY.fullmatch(text):
        hours, minutes, seconds = map(float, match.groups("0"))
        if (total := 3600 * hours + 60 * minutes + seconds) <= DAY_SECONDS:
            return total
    raise ValueError(f"{text!r} is not a time of day")


def shift_hours(start: str, end: str) -> tuple[float, float]:
    """Returns seconds after the midnight before its start. Empty times make it the whole day."""
    starts, ends = parse_local_time(start or "00:00"), parse_local_time(end or "24:00")
    return starts, ends if ends > starts else ends + DAY_SECONDS


def break_hours(start: str, end: str, shift_start: float) -> tuple[float, float]:
    """Returns when a break may begin, as the first such span that is not over before the shift."""
    opens, closes = parse_local_time(start), parse_local_time(end)
    closes += DAY_SECONDS * (closes < opens)
    later = DAY_SECONDS * (closes < shift_start)
    return opens + later, closes + later


def format_local_time(seconds: float) -> str:
    return (datetime.min + timedelta(seconds=seconds)).time().isoformat()


def instant(day: date, wall_seconds: float, zone: ZoneInfo) -> float:
    """Returns the Unix seconds at which the wall clock shows this time, summer time included."""
    return (datetime.combine(day, time(), zone) + timedelta(seconds=wall_seconds)).timestamp()
