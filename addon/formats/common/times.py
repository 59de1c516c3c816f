"""Reads dates and times of day as seconds."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_

UNITS = {
    **dict.fromkeys(("ns", "nsec", "nanos", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
}
_DAY = 86_400
# In characters. No time is longer, and cutting a text keeps the patterns quick.
_LONGEST_TEXT = 60
# A number is a time since 1970 in some unit if that makes it over so many seconds, or after 1979.
_EARLIEST_TIMESTAMP = 3e8
# A spreadsheet counts days from 1900. These are in 1968 and in 2105.
_FIRST_SPREADSHEET_DAY = 25_000
_LAST_SPREADSHEET_DAY = 75_000
# In days, about 78 seconds. As seconds, steps this short would be too quick for a recording.
_LONGEST_SPREADSHEET_STEP = 9e-4
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:(?P<hours>\d{1,4}):)?(?P<minutes>\d{1,2}):(?P<seconds>\d{1,2}(?:[.,]\d+)?)"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?P<zone>[-+]\d\d(?::?\d\d)?)?$"
)
_DATE = re.compile(
    r"(?:[a-z]{3,9},? )??(\d{1,4}|[a-z]{3,9})([-/.:, ]+)(\d{1,2}|[a-z]{3,9})[-/.:, ]+(\d{1,4})"
)


def parse(texts: Sequence[str]) -> Array:
    """Converts texts to seconds. Times of day go on past midnight.

    An empty text gives NaN, and so does one that cannot be read, if most others can.
    """
    texts = [text.strip()[:_LONGEST_TEXT] for text in texts]
    seconds = np.array([_iso_seconds(text) for text in texts])
    rest = [row for row in np.flatnonzero(np.isnan(seconds)) if texts[row]]
    if rest:
        seconds[rest] = _other_seconds([texts[row].lower() for row in rest])
    known = np.flatnonzero(~np.isnan(seconds))
    unread = [texts[row] for row in rest if np.isnan(seconds[row])]
    if len(unread) > len(known) / 2:
        raise SplineError(
            rpt_(
                "Expected a time such as 12.5, 01:02:03 or 2024-05-06T07:08:09, found “{:.40}”"
            ).format(unread[0])
        )
    if (seconds[known] <= _DAY).all():
        seconds[known[1:]] += _DAY * np.cumsum(np.diff(seconds[known]) < -_DAY / 2)
    return seconds


def _iso_seconds(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return np.nan  # The other spellings are tried next.


def _other_seconds(texts: list[str]) -> Array:
    """Reads times of day, with or without a date. All dates have day and month in one order."""
    dates, clocks = zip(*map(_split, texts), strict=True)
    readings = []
    for is_day_first in (True, False):
        days = {date: _midnight(date, is_day_first) for date in set(dates)}
        readings.append(np.array([days[date] for date in dates]) + clocks)
    unread = [int(np.isnan(each).sum()) for each in readings]
    if unread[0] != unread[1] or unread[0] == len(texts):
        return readings[int(np.argmin(unread))]
    steps = [np.diff(each[~np.isnan(each)]) for each in readings]
    longest = [np.abs(each).max(initial=0) for each in steps]
    # A recording that runs past midnight goes on to the next day, and not to the next month.
    if np.array_equal(steps[0], steps[1]) or min(longest) < _DAY:
        return readings[int(np.argmin(longest))]
    raise SplineError(
        rpt_(
            "Does “{:.40}” start with the day or with the month? Write the dates as year-month-day"
        ).format(texts[0])
    )


def _split(text: str) -> tuple[str, float]:
    """Splits a text into its date, which may be empty, and the seconds since that midnight."""
    date = _DATE.match(text)
    if date is None or (date[2] == ":" and len(date[1]) < 4) or _CLOCK.fullmatch(text):
        date = None
    clock = text[date.end() :].lstrip(" ,t_-") if date else text
    if not (found := _CLOCK.fullmatch(clock)):
        return (date[0], 0.0) if date and not clock else ("", np.nan)
    hours = float(found["hours"] or "0")
    minutes = float(found["minutes"])
    seconds = float(found["seconds"].replace(",", "."))
    # Alone, 7:08 is minutes and seconds. After a date or before PM it is hours and minutes.
    if not found["hours"] and (date or found["half"]):
        hours = minutes
        minutes = seconds
        seconds = 0.0
    if found["half"]:
        hours %= 12
    if found["half"] == "p":
        hours += 12
    if (zone := found["zone"]) and date:
        hours -= int(zone[:3])
        minutes -= int(zone[0] + (zone[3:].lstrip(":") or "0"))
    return date[0] if date else "", hours * 3600 + minutes * 60 + seconds


def _midnight(date: str, is_day_first: bool) -> float:
    """Gives the seconds from 1970 to the start of a date, 0 for no date, or NaN for a wrong one."""
    if not (found := _DATE.fullmatch(date)):
        return 0.0
    first, mark, second, third = found.groups()
    if first.isdigit() and len(first) == 4:
        year = first
        month = second
        day = third
    elif second.isalpha() or (first.isdigit() and (is_day_first or "." in mark)):
        day = first
        month = second
        year = third
    else:
        month = first
        day = second
        year = third
    try:
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        full_year = 2000 + int(year) if len(year) < 3 else int(year)
        return datetime(full_year, number, int(day), tzinfo=UTC).timestamp()
    except ValueError:
        return np.nan  # There is no such date, which tells the order of day and month.


def is_packed_clock(numbers: Array) -> bool:
    """Tells whether numbers can be times of day with no colons, as 173418 is 17:34:18."""
    return bool(((numbers % 100 < 60) & (numbers % 10_000 < 6000) & (numbers < 240_000)).all())


def from_packed_clock(numbers: Array) -> Array:
    """Converts times of day with no colons to seconds."""
    seconds = numbers // 10_000 * 3600 + numbers // 100 % 100 * 60 + numbers % 100
    return seconds + _DAY * np.cumsum(np.diff(seconds, prepend=seconds[:1]) < -_DAY / 2)


def from_numbers(numbers: Array, unit: str = "") -> Array:
    """Converts numeric times to seconds from the first one. A missing time is NaN.

    Numbers with no unit are seconds, with two exceptions. Very large ones are milli-, micro- or
    nanoseconds since 1970. Ones that fit a spreadsheet's date are days, if as seconds they would
    start many hours in and last only a moment.
    """
    known = numbers[~np.isnan(numbers)]
    if len(known) < 2:
        return numbers
    size = np.median(np.abs(known))
    usual = next(
        (factor for factor in (1e-9, 1e-6, 1e-3) if size * factor > _EARLIEST_TIMESTAMP), 1.0
    )
    is_date = _FIRST_SPREADSHEET_DAY < size < _LAST_SPREADSHEET_DAY
    if is_date and np.ptp(known) < 1 and np.median(np.diff(known)) < _LONGEST_SPREADSHEET_STEP:
        usual = _DAY
    return (numbers - known[0]) * UNITS.get(unit, usual)
