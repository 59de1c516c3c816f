"""Turns what a caller passes into arrays, or into an error that says what was expected."""

import operator
from collections.abc import Sequence
from typing import SupportsIndex

import numpy as np

from ..translation import rpt_
from .vectors import Array

# Blender stores float32, and squares of lengths must stay finite there too.
LARGEST = 1e18


class SplineError(ValueError):
    """Reports input that Splinewalk cannot use. The message is written for the user."""

    def __init__(self, message: str) -> None:
        super().__init__(rpt_(message))


def floats(value: object, name: str) -> Array:
    """Converts a value to a float64 array, which may hold infinities but no NaN."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise SplineError(
            rpt_("Expected numbers for {}, got {!r:.60}").format(name, value)
        ) from error
    if array.size and np.isnan(array.min()):
        raise SplineError(
            rpt_("Expected numbers for {}, got {}").format(name, "None" if value is None else "NaN")
        )
    return array


def finite(value: object, name: str, low: float = -LARGEST, high: float = LARGEST) -> Array:
    """Converts a value to a float64 array whose numbers all lie from low to high."""
    array = floats(value, name)
    outside = array[(array < low) | (array > high)]
    if not outside.size:
        return array
    found = outside.flat[0]
    if abs(found) > LARGEST:
        text = rpt_("Expected {0} to be finite and smaller than {2:g}, got {3:g}")
        high = LARGEST
    elif high == LARGEST:
        text = rpt_("Expected {0} to be at least {1:g}, got {3:g}")
    else:
        text = rpt_("Expected {0} to be from {1:g} to {2:g}, got {3:g}")
    raise SplineError(text.format(name, low, high, found))


def number(value: object, name: str, low: float = -LARGEST, high: float = LARGEST) -> float:
    if type(value) is float and low <= value <= high:
        return value
    array = finite(value, name, low, high)
    if array.ndim:
        raise SplineError(rpt_("Expected one number for {}, got {}").format(name, array.size))
    return float(array)


def whole(value: object, name: str, low: int, high: int) -> int:
    result = number(value, name)
    if result % 1 or not low <= result <= high:
        raise SplineError(
            rpt_("Expected a whole number from {:,} to {:,} for {}, got {}").format(
                low, high, name, value
            )
        )
    return int(result)


def positive(value: object, name: str) -> float:
    result = number(value, name)
    if result <= 0:
        raise SplineError(
            rpt_("Expected {} to be greater than zero, got {:g}").format(name, result)
        )
    return result


def vectors(value: object, name: str) -> Array:
    """Converts a value to finite (..., 3) coordinates."""
    array = finite(value, name)
    if array.ndim == 0 or array.shape[-1] != 3:
        raise SplineError(
            rpt_("Expected x, y and z for {}, got an array of shape {}").format(name, array.shape)
        )
    return array


def vector(value: object, name: str) -> Array:
    array = vectors(value, name)
    if array.ndim != 1:
        raise SplineError(
            rpt_("Expected one x, y, z for {}, got an array of shape {}").format(name, array.shape)
        )
    return array


def point_list(value: object, least: int, owner: str) -> Array:
    """Converts a value to (n, 3) points. owner says in an error what needs at least so many."""
    array = finite(value, "points")
    if array.size and (array.ndim != 2 or array.shape[1] != 3):
        raise SplineError(
            rpt_("Expected a list of (x, y, z) points, got shape {}").format(array.shape)
        )
    count = array.size // 3
    if count < least:
        raise SplineError(
            rpt_("Expected at least {} points for {}, got {}").format(least, owner, count)
        )
    return array


def choice(value: object, options: Sequence[str], name: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise SplineError(
            rpt_("Expected {} to be one of {}, got {!r}").format(name, ", ".join(options), value)
        )
    return str(value)


def index(value: SupportsIndex, count: int, name: str) -> int:
    """Checks an index into count items, and gives it as 0 or more. Negatives count from the end."""
    try:
        position = operator.index(value)
    except TypeError as error:
        raise SplineError(
            rpt_("Expected a whole number for {}, got {!r}").format(name, value)
        ) from error
    if not -count <= position < count:
        raise SplineError(
            rpt_("Expected {} to be from 0 to {}, got {}").format(name, count - 1, position)
        )
    return position % count
