"""The selected control points of a spline, as the panel's fields see them."""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.shape import KNOT
from . import paths
from .paths import Reading


def select(curve: Any, selected: Array, active: int | None = None) -> None:
    """active is a place in the flattened slots."""
    paths.select(curve, selected)
    if active is not None and not curve.library:
        curve.splinewalk["active"] = int(active)


def active_slot(curve: Any, reading: Reading) -> tuple[int, int] | None:
    """The knot and slot last clicked if that is still selected, or else the first that is."""
    chosen = np.flatnonzero(reading.selected)
    if not len(chosen):
        return None
    stored = curve.splinewalk.get("active", -1)
    knots = chosen[chosen % 3 == KNOT]
    return divmod(int(stored if stored in chosen else knots[0] if len(knots) else chosen[0]), 3)


def knots(reading: Reading) -> Array:
    """Which knots are selected, themselves or by a handle."""
    return np.any(reading.selected, axis=1)


def only(knot_count: int, knots: Any, slot: int = KNOT) -> Array:
    selected = np.zeros((knot_count, 3), bool)
    selected[knots, slot] = True
    return selected
