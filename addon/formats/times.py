"""Reads dates and times of day as seconds."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ..core import SplineError
from ..core.numeric.vectors import Array
from ..core.translation import rpt_

UNITS = {
    "ns": 1e-9,
    "us": 1e-6,
    "μs": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "sec": 1.0,
    "min": 60.0,
    "h": 3600.0,
}
_DAY = 86_400
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)")


def _seconds(text: str) -> float:
    if not text:
        return np.nan
    if found := _CLOCK.fullmatch(text):
        return int(found[1] or 0) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))
    try:
        moment = datetime.fromisoformat(text.replace("/", "-").removesuffix(" UTC"))
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError) as error:
        raise SplineError(
            rpt_(
                "Expected a time such as 12.5, 01:02:03 or 2024-05-06T07:08:09, found “{:.40}”"
            ).format(text)
        ) from error


def parse(texts: Sequence[str]) -> Array:
    """Converts texts to seconds. An empty text gives NaN. Times of day continue past midnight."""
    seconds = np.array([_seconds(text.strip()) for text in texts])
    known = np.flatnonzero(~np.isnan(seconds))
    if (seconds[known] <= _DAY).all():
        seconds[known[1:]] += _DAY * np.cumsum(np.diff(seconds[known]) < -_DAY / 2)
    return seconds


def from_numbers(numbers: Array, unit: str = "") -> Array:
    """Converts numeric times to seconds from the first one.

    Numbers with no unit are seconds, with two exceptions. Very large ones are milli-, micro- or
    nanoseconds since 1970. Ones that fit a spreadsheet's date are days, if as seconds they would
    start many hours in and last only a moment.
    """
    size = np.abs(numbers).max(initial=0)
    usual = next((factor for factor in (1e-9, 1e-6, 1e-3) if size * factor > 3e8), 1.0)
    if 25_000 < size < 75_000 and np.ptp(numbers) < 1 and np.median(np.diff(numbers)) < 9e-4:
        usual = _DAY
    return (numbers - numbers[:1]) * UNITS.get(unit, usual)
