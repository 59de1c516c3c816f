"""Turns what a caller passes into arrays, or into an error that says what was expected."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from .vectors import Array

# Blender stores float32, and squares of lengths must stay finite there too.
LARGEST = 1e18


class SplineError(ValueError):
    """Input that Splinewalk cannot use. The message is written for the user."""


def floats(value: Any, name: str) -> Array:
    """A float64 array that may hold infinities but no NaN."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise SplineError(f"Expected numbers for {name}, got {value!r:.60}") from error
    if array.size and np.isnan(array.min()):
        raise SplineError(f"Expected numbers for {name}, got {'None' if value is None else 'NaN'}")
    return array


def finite(value: Any, name: str, low: float = -LARGEST, high: float = LARGEST) -> Array:
    array = floats(value, name)
    outside = array[(array < low) | (array > high)]
    if not outside.size:
        return array
    found = outside.flat[0]
    if abs(found) > LARGEST:
        expected = f"finite and smaller than {LARGEST:g}"
    else:
        expected = f"at least {low:g}" if high == LARGEST else f"from {low:g} to {high:g}"
    raise SplineError(f"Expected {name} to be {expected}, got {found:g}")


def number(value: Any, name: str, low: float = -LARGEST, high: float = LARGEST) -> float:
    if type(value) is float and low <= value <= high:
        return value
    array = finite(value, name, low, high)
    if array.ndim:
        raise SplineError(f"Expected one number for {name}, got {array.size}")
    return float(array)


def whole(value: Any, name: str, low: int, high: int) -> int:
    result = number(value, name)
    if result % 1 or not low <= result <= high:
        raise SplineError(
            f"Expected a whole number from {low:,} to {high:,} for {name}, got {value}"
        )
    return int(result)


def positive(value: Any, name: str) -> float:
    result = number(value, name)
    if result <= 0:
        raise SplineError(f"Expected {name} to be greater than zero, got {result:g}")
    return result


def vectors(value: Any, name: str) -> Array:
    """Finite (..., 3) coordinates."""
    array = finite(value, name)
    if array.ndim == 0 or array.shape[-1] != 3:
        raise SplineError(f"Expected x, y and z for {name}, got an array of shape {array.shape}")
    return array


def vector(value: Any, name: str) -> Array:
    array = vectors(value, name)
    if array.ndim != 1:
        raise SplineError(f"Expected one x, y, z for {name}, got an array of shape {array.shape}")
    return array


def point_list(value: Any, least: int, owner: str) -> Array:
    array = finite(value, "points")
    if array.size and (array.ndim != 2 or array.shape[1] != 3):
        raise SplineError(f"Expected a list of (x, y, z) points, got shape {array.shape}")
    count = array.size // 3
    if count < least:
        raise SplineError(f"Expected at least {least} points for {owner}, got {count}")
    return array


def choice(value: Any, options: Sequence[str], name: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise SplineError(f"Expected {name} to be one of {', '.join(options)}, got {value!r}")
    return str(value)


def index(value: Any, count: int, name: str) -> int:
    """A position in a list of count things; negative ones count from the end."""
    try:
        position = operator.index(value)
    except TypeError as error:
        raise SplineError(f"Expected a whole number for {name}, got {value!r}") from error
    if not -count <= position < count:
        raise SplineError(f"Expected {name} to be from 0 to {count - 1}, got {position}")
    return position % count
