"""Reads and sets a spline's selected and active control points, for the panel's fields."""

import numpy as np
from bpy.types import Curve

from ...core.numeric.vectors import Array
from ...core.splines.definition import KNOT
from ..session import lookup
from . import storage
from .storage import PathSnapshot


def select(curve: Curve, selected: Array, active: int | None = None) -> None:
    """Selects these control points. `active` is an index into the flattened slots."""
    storage.select(curve, selected)
    if active is not None and not curve.library:
        lookup.curve_settings(curve)["active"] = int(active)


def active_slot(curve: Curve, snapshot: PathSnapshot) -> tuple[int, int] | None:
    """Gives the knot and the slot of the active control point, or None if none is selected.

    That is the point that was clicked last, if it is still selected, or else the first selected.
    """
    chosen = np.flatnonzero(snapshot.selected)
    if not len(chosen):
        return None
    if (clicked := lookup.curve_settings(curve).get("active", -1)) in chosen:
        return divmod(clicked, 3)
    knots = chosen[chosen % 3 == KNOT]
    return divmod(int(knots[0] if len(knots) else chosen[0]), 3)


def knots(snapshot: PathSnapshot) -> Array:
    """Gives a mask of the knots that are selected or have a selected handle."""
    return np.any(snapshot.selected, axis=1)


def only(knot_count: int, knots: Array | int, slot: int = KNOT) -> Array:
    """Gives a selection mask with one slot selected on each of these knots."""
    selected = np.zeros((knot_count, 3), bool)
    selected[knots, slot] = True
    return selected
