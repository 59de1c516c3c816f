"""Reads one of Godot's curves. A Curve2D lies in Godot's XZ plane, which is Blender's floor."""

import numpy as np

from ...core import Spline
from ...core.numeric import rotations
from ...core.numeric.vectors import Array
from ...core.splines import editing, kinds, topology
from ...core.splines.definition import KNOT, Shape, through
from ...core.splines.knot_values import ALIGNED
from ...core.translation import rpt_
from . import up_vectors
from .syntax import Section
from .up_vectors import Baking

# Godot's order for a point's three vectors is in, out, position.
ORDER = [0, 2, 1]
# Marks a curve that was exported for an Oriented follower, so that it reads back the same.
ORIENTED = "metadata/splinewalk_oriented"
# A comment on a loop that was exported with level frames, which then closes on its first roll.
UPRIGHT_LOOP = "; Splinewalk: an upright loop"
# Rolls are compared at so many steps on each curve, so that no whole turn between knots is lost.
_STEPS = 8


def _shape(section: Section, slots: Array, up: str) -> Shape:
    shape = through("BEZIER", slots[:, KNOT], up=up, zenith=np.array([0.0, 1.0, 0.0]))
    shape.slots[:, ::2] += slots[:, ::2]
    closed = topology.close(shape)
    if section.has("closed", "true") or closed.welded:
        shape = closed
    shape.values["mode"][kinds.aligned(shape.slots, kinds.EXACTLY_ALIGNED)] = ALIGNED
    return shape


def read_2d(section: Section) -> Spline | None:
    if not section.has("_data"):
        return None
    points = section.numbers(r'"points"\s*:', "points")
    if points is None or len(points) % 6:
        raise section.error(
            'expected 6 numbers for each point in "points"; the file may be cut off'
        )
    slots = np.insert(points.reshape(-1, 3, 2), 1, 0.0, axis=2)[:, ORDER]
    return Spline(_shape(section, slots, "UPRIGHT")) if len(slots) > 1 else None


def read_3d(section: Section, version: int, is_oriented: bool) -> Spline | None:
    """Reads a Curve3D, or gives None if it has under 2 points.

    is_oriented says that the curve's follower is in Oriented mode.
    """
    if not section.has("_data"):
        return None
    points = section.numbers(r'"points"\s*:', "points")
    tilts = section.numbers(r'"tilts"\s*:', "tilts")
    if points is None or tilts is None:
        raise section.error('expected "points" and "tilts" in _data; the file may be cut off')
    if len(points) != 9 * len(tilts):
        raise section.error(
            rpt_("expected 9 numbers in points for each of {} tilts, got {}").format(
                len(tilts), len(points)
            )
        )
    if len(tilts) < 2:
        return None
    is_level = (
        is_oriented or section.has(ORIENTED, "true") or section.has("up_vector_enabled", "false")
    )
    baking = Baking(version, section.number("bake_interval", up_vectors.DEFAULT_INTERVAL), is_level)
    shape = _shape(
        section, points.reshape(-1, 3, 3)[:, ORDER], "UPRIGHT" if is_level else "MINIMAL"
    )
    rolls = _rolls(Spline(shape), baking, tilts)
    if UPRIGHT_LOOP in section.body and abs(rolls[-1] - rolls[0]) > np.pi:
        shape = shape.but(up="UPRIGHT")
        rolls = _rolls(Spline(shape), baking, tilts)
    return Spline(editing.with_rolls(shape, rolls))


def _rolls(spline: Spline, baking: Baking, tilts: Array) -> Array:
    """Gives the roll at both ends of each curve that makes the up vector there match Godot's."""
    curve, u = spline.cubics.locate(np.linspace(0, 1, _STEPS * spline.curve_count + 1))
    forward, _, up = spline.frames_on(curve, u)
    base = up_vectors.untilted(spline, baking, curve, u)
    twists = np.unwrap(rotations.twist_between(up, base, forward))[::_STEPS]
    return (twists + np.resize(tilts, len(twists))).round(7)
