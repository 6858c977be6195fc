"""Dates and times of day as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple, get_args

from antfleet.formats.orders.languages import MONTHS, plain
from antfleet.formats.orders.types import AmbiguousError, DateOrder

_FILLER = re.compile(r"(?<=[:.]\d\d) ?(uhr|uur|hs|h)\.?$| (de|del|a las|as|a|um|om)(?= )")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|,? (?:at )?)(?P<hour>\d\d?)"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?= ?[ap]\.?m)| ?(?:h|uhr|uur)$)"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt)? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?$"
)
_EXCEL_EPOCH = datetime(1899, 12, 30)


class WrittenTime(NamedTuple):
    """A moment as it is written. Any part can be missing."""

    date_text: str = ""
    time_of_day: timedelta | None = None
    zone: tzinfo | None = None


def parse_written_time(text: str) -> WrittenTime:
    text = _WEEKDAY.sub("", _FILLER.sub("", " ".join(plain(text).split())))
    # 15.03.27 is a date, although it could pass for three minutes past three.
    if re.fullmatch(r"\d+\.\d+\.\d+", text) or not (clock := _CLOCK.search(text)):
        return WrittenTime(text)
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if (
        minute > 59
        or second >= 60
        or (hour, minute, second) > (12 if clock["half"] else 24, 59, 60)
    ):
        raise ValueError("is not a time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    zone: tzinfo | None = UTC if clock["zone"] else None
    if offset := (clock["offset"] or "").replace(":", ""):
        shift = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
        zone = timezone(-shift if offset[0] == "-" else shift)
    time_of_day = timedelta(hours=hour, minutes=minute, seconds=second)
    return WrittenTime(text[: clock.start()].strip(), time_of_day, zone)


def written_time_of_number(number: float) -> WrittenTime:
    """Reads a number with no unit: Excel's days, yyyymmdd, or epoch seconds or milliseconds."""
    if 0 <= number < 1:
        return WrittenTime("", timedelta(seconds=round(number * 86_400)))
    if 20_000 <= number < 100_000:
        moment = _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
        whole_day = number.is_integer()
        return (
            WrittenTime(str(moment.date())) if whole_day else parse_written_time(moment.isoformat())
        )
    if 19_700_101 <= number <= 21_991_231:
        return WrittenTime(re.sub(r"(....)(..)(..)", r"\1-\2-\3", str(int(number))))
    if 10**9 <= number < 7 * 10**12:
        seconds = number / 1000 if number >= 10**11 else number
        return parse_written_time(datetime.fromtimestamp(seconds, UTC).isoformat())
    raise AmbiguousError('has no unit: write it as 09:00, or add "_min" or "_h" to the field')


class DateReader:
    """Reads one file's dates. Whether the day or the month comes first is learnt from them all."""

    def __init__(self, texts: Iterable[str], order: DateOrder | None, day: date | None) -> None:
        self._year = day.year if day else None
        self._orders: set[str] = {order} if order else set(get_args(DateOrder))
        candidates = [found for text in sorted(set(texts)) if (found := self._candidates(text))]
        self._orders = self._orders.intersection(*candidates) or self._orders
        # Failing that, a file for the day that --date gives has that day in it.
        self._orders = {
            order for order in self._orders if any(found.get(order) == day for found in candidates)
        } or self._orders

    def read(self, text: str) -> date:
        days = sorted(set(self._candidates(text).values()))
        if not days:
            raise ValueError("is not a date or a time")
        if not self._year and len(_parts(text)) == 2:
            raise AmbiguousError("has no year: give the day to plan as --date YYYY-MM-DD")
        if len(days) > 1:
            raise AmbiguousError(
                f"could be {' or '.join(map(str, days))}: give --date-order dmy, mdy or ymd"
            )
        return days[0]

    def _candidates(self, text: str) -> dict[str, date]:
        """Returns the date that the text gives under each order of day, month and year.

        Text that shows its own order, such as 2027-03-15, gives the same date under all.
        """
        parts = _parts(text)
        if len(parts) not in (2, 3):
            return {}
        evident = _evident_order(text, parts)
        candidates = {}
        for order in self._orders:
            letters = evident or order
            named = dict(zip(letters.replace("y", "y" * (len(parts) - 2)), parts, strict=True))
            with suppress(ValueError, OverflowError):
                candidates[order] = _date(named, self._year or 2000)
        return candidates


def _parts(text: str) -> list[str]:
    return re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))


def _evident_order(text: str, parts: list[str]) -> str | None:
    if len(parts[0]) == 4 and parts[0].isdigit():
        return "ymd"
    if parts[0].isalpha():
        return "mdy"
    # Nobody who puts the month first writes 03.15.2027.
    return "dmy" if parts[1].isalpha() or re.fullmatch(r"\d+\. ?\d+\. ?\d{4}\.?", text) else None


def _date(parts: dict[str, str], default_year: int) -> date:
    month = int(parts["m"]) if parts["m"].isdigit() else _month_named(parts["m"])
    year = parts.get("y", str(default_year))
    if len(year) not in (2, 4):
        raise ValueError("a year has two digits or four")
    return date(int(year) + 2000 * (len(year) == 2), month, int(parts["d"]))


def _month_named(name: str) -> int:
    return [name.startswith(beginnings) for beginnings in MONTHS].index(True) + 1


def epoch_seconds(day: date, time_of_day: timedelta, zone: tzinfo) -> float:
    moment = (datetime(day.year, day.month, day.day) + time_of_day).replace(tzinfo=zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError("falls in the hour when the clocks change: add its offset, as in +01:00")
    return moment.timestamp()
