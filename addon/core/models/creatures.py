"""Tells which way a swimmer, a flier or a snake goes, from its points in a cycle. Z is up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import names
from ..numeric import affine
from ..numeric.vectors import Array
from . import plans
from .model import spread

_USUAL_NOSE = np.array([0, -1.0, 0])
# A cycle moves some point by this share of the size against the others.
_LEAST_BEAT = 0.02
# Symmetry is judged on this many points. A gap of this share of the size counts as no match.
_MIRRORED_POINTS = 400
_NO_MATCH = 0.04
_SNAP_DEGREES = 12
# The points for each clue to the front. Each clue is from -1 to 1.
_WEIGHTS = {"named ends": 4.0, "named sides": 2.0, "still end": 1.5, "thick end": 1.0, "usual": 0.8}
_SURE = 2.5
# Its trunk is what lies within this share of its width from the middle.
_TRUNK = 0.2
# A flier is wider than this share of its length, with wings that beat by this share of that width.
_WINGSPAN = 0.7
_WINGBEAT = 0.12
# The lengths that a flier and any other creature cover in a second.
_FLYING = 2.0
_SWIMMING = 0.7


class Creature(NamedTuple):
    heading: Array
    centre: Array
    length: float
    flies: bool
    is_front_sure: bool

    @property
    def speed(self) -> float:
        return self.length * (_FLYING if self.flies else _SWIMMING)


def beat_of(points: Array) -> float:
    """Gives how far (moment, point, 3) points move against each other, as a share of their size."""
    own = points - points.mean(axis=1, keepdims=True)
    radii = np.linalg.norm(own, axis=2)
    moves = np.maximum(np.ptp(radii, axis=0), np.ptp(own, axis=0).max(axis=1))
    return float(moves.max() / (2 * radii.max() or 1.0))


def is_cycle(points: Array) -> bool:
    return beat_of(points) > _LEAST_BEAT


def find(points: Array, bone_names: Sequence[str], heads: Array) -> Creature:
    """Describes a creature from its (moment, point, 3) points, and its bones' mean places."""
    mean = points.mean(axis=0)
    axis = _axis(mean)
    along = mean @ axis
    across = mean @ np.cross((0, 0, 1), axis)
    middle = (across.min() + across.max()) / 2
    is_trunk = np.abs(across - middle) <= max(
        _TRUNK * np.ptp(across), np.abs(across - middle).min()
    )
    low = along[is_trunk].min()
    length = np.ptp(along[is_trunk]) or np.ptp(along)
    shares = 2 * (along - low) / length - 1
    sweeps = np.linalg.norm(np.ptp(points - points.mean(axis=1, keepdims=True), axis=0), axis=1)
    ends = [is_trunk & (side * shares >= 1 - _TRUNK * 2) for side in (1, -1)]
    front_sweep, back_sweep = (sweeps[each].mean() if each.any() else 0.0 for each in ends)
    clues = {
        "still end": (back_sweep - front_sweep) / (back_sweep + front_sweep or 1.0),
        "thick end": np.clip(3 * shares.mean(), -1, 1),
        "usual": axis @ _USUAL_NOSE,
    }
    if len(heads):
        # A flier's toes trail behind it.
        own = ["" if names.has_word(each, "toe", "heel") else each for each in bone_names]
        clues["named ends"] = affine.normalized(names.forward_by_ends(own, heads)) @ axis[:2]
        clues["named sides"] = (
            affine.normalized(names.forward_by_sides(bone_names, heads)) @ axis[:2]
        )
    front = sum(_WEIGHTS[name] * clue for name, clue in clues.items())
    width = np.ptp(points @ np.cross((0, 0, 1), axis))
    wingbeat = np.ptp(points[:, ~is_trunk, 2], axis=0).max(initial=0)
    flies = width > max(_WINGSPAN * length, np.ptp(mean[:, 2])) and wingbeat > _WINGBEAT * width
    centre = axis * (low + length / 2) + np.cross((0, 0, 1), axis) * middle
    centre[2] = np.median(mean[is_trunk, 2])
    return Creature(
        axis if front >= 0 else -axis, centre, float(length), bool(flies), bool(abs(front) > _SURE)
    )


def _axis(points: Array) -> Array:
    """Gives the level axis about which (n, 3) points are nearest to their mirror image."""
    few = points[spread(len(points), _MIRRORED_POINTS)]
    size = np.ptp(points, axis=0).max()

    def mismatch(axis: Array) -> float:
        normal = np.cross((0, 0, 1), axis)
        across = few @ normal
        mirrored = few - np.outer(2 * across - across.min() - across.max(), normal)
        gaps = np.linalg.norm(mirrored[:, None] - points[:: len(points) // len(few)], axis=-1)
        return float((gaps.min(axis=1) / size).clip(max=_NO_MATCH).mean())

    own = [plans.snapped(each, np.eye(3), _SNAP_DEGREES) for each in plans.principal_axes(points)]
    return min([_USUAL_NOSE, np.array([1.0, 0, 0]), *own], key=mismatch)
