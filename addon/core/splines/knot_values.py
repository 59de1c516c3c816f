"""Declares the values that a spline keeps on each knot. No other module declares any."""

from typing import Literal, NamedTuple

import numpy as np

from ..numeric import checks
from ..numeric.vectors import Array
from ..translation import rpt_

MODES = ("FREE", "ALIGNED", "MIRRORED")
FREE, ALIGNED, MIRRORED = range(3)
TCB = ("tension", "continuity", "bias")


class KnotValue(NamedTuple):
    """Declares how one value on the knots is stored, limited and edited."""

    # What a new knot gets: a blend of its neighbours', the default, or what the edit decides.
    new_knot: Literal["BLEND", "DEFAULT", "EDIT"]
    default: float = 0.0
    lowest: float = -checks.LARGEST
    # It changes sign when the spline is reversed.
    is_directed: bool = False
    dtype: type = np.float64
    # () for a number, or (3,) for a vector.
    shape: tuple[int, ...] = ()


DECLARED = {
    "roll": KnotValue("BLEND", is_directed=True),
    "radius": KnotValue("BLEND", default=1.0, lowest=0.0),
    "speed": KnotValue("BLEND", default=1.0, lowest=0.001),
    "tension": KnotValue("BLEND"),
    "continuity": KnotValue("BLEND"),
    "bias": KnotValue("BLEND", is_directed=True),
    "pause": KnotValue("DEFAULT", lowest=0.0),
    # Of the curve that leaves the knot; 0 stands for its measured length.
    "logical_length": KnotValue("EDIT", lowest=0.0),
    # An identity that the owner of the data may give a knot; 0 marks a new knot.
    "tag": KnotValue("DEFAULT"),
    "mode": KnotValue("EDIT", dtype=np.int64),
    # A knot has a view if its focal length is not zero.
    "view_forward": KnotValue("DEFAULT", shape=(3,)),
    "view_up": KnotValue("DEFAULT", shape=(3,)),
    "focal_length": KnotValue("DEFAULT", lowest=0.0),
    "focus_distance": KnotValue("DEFAULT", lowest=0.0),
    # The view's framing. Zero means that the view does not set it, except for the shifts.
    "shift_x": KnotValue("DEFAULT"),
    "shift_y": KnotValue("DEFAULT"),
    "ortho_scale": KnotValue("DEFAULT", lowest=0.0),
    "f_stop": KnotValue("DEFAULT", lowest=0.0),
    "clip_start": KnotValue("DEFAULT", lowest=0.0),
    "clip_end": KnotValue("DEFAULT", lowest=0.0),
}
BLENDED = tuple(name for name, value in DECLARED.items() if value.new_knot == "BLEND")
DIRECTED = tuple(name for name, value in DECLARED.items() if value.is_directed)
# Those that scripts and files know as one number for each knot.
PUBLIC = (*BLENDED, "pause")

_ROW = np.dtype([(name, value.dtype, value.shape) for name, value in DECLARED.items()])


def defaults(count: int) -> Array:
    """Gives a structured array of defaults, with a row for each knot and a field for each value."""
    values = np.zeros(count, _ROW)
    for name, value in DECLARED.items():
        if value.default:
            values[name] = value.default
    return values


def copied(values: Array) -> Array:
    """Copies the values ten times faster than values.copy(), which goes field by field."""
    return values.view(np.dtype((np.void, _ROW.itemsize))).copy().view(_ROW)


def in_use(values: Array) -> list[str]:
    """Gives the names of the values that differ from their default on some knot."""
    # Every field is made of 8-byte words, and one pass over all of them beats one for each field.
    words = np.ascontiguousarray(values).view(np.uint64).reshape(-1, _ROW.itemsize // 8)
    spread = np.array([np.bitwise_or.reduce(words), np.bitwise_and.reduce(words)]).view(_ROW)
    suspects = (name for name, value in DECLARED.items() if (spread[name] != value.default).any())
    return [name for name in suspects if (values[name] != DECLARED[name].default).any()]


def mark_new(values: Array, rows: Array | list[int] | int) -> None:
    """Clears, in place, what these knots must not inherit from the knots they were copied from."""
    for name, value in DECLARED.items():
        if value.new_knot == "DEFAULT":
            values[name][rows] = value.default


def per_knot(value: object, name: str, count: int) -> Array:
    """Checks one value, or one for each knot, and gives one for each knot."""
    if name == "mode":
        names = np.asarray(value, dtype=object)
        codes = [MODES.index(checks.choice(mode, MODES, "the mode")) for mode in names.flat]
        array = np.reshape(codes, names.shape)
    else:
        array = checks.finite(value, name, DECLARED[name].lowest if name in DECLARED else 0.0)
    if array.shape not in ((), (count,)):
        owner = "curves" if name == "logical_length" else "knots"
        raise checks.SplineError(
            rpt_("Expected one {} or one for each of the {} {}, got {}").format(
                name, count, owner, array.size
            )
        )
    return np.broadcast_to(array, count)
