"""Turns the mouse positions of a stroke into a smooth line, with corners where the hand made them.

A quick hand gives few positions, and the straight lines between those meet at angles that were
never drawn. A hand makes a corner by slowing down, or between two straight stretches.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array, dot, enumerate_runs, norm, running_total, unit
from .spline import Spline

# In pixels: the length over which a direction is measured, and the step of the smooth line.
_REACH = 10.0
_STEP = 4.0
# In radians. A turn is a corner if it is a reversal, if it is sharp and was drawn slowly, or if it
# is a kink between straight sides. A slow hand wobbles, so its kink must be larger.
_REVERSAL = np.radians(150.0)
_SHARP = np.radians(60.0)
_KINK = np.radians(25.0)
_SLOW_KINK = _SHARP / 1.5
# The hand is slow where the positions that measure a direction lie within so many pixels.
_SLOW_REACH = 2 * _REACH
# The sides of a turn are straight if it turns so many times as much as they do.
_KINK_CONTRAST = 4


class Line(NamedTuple):
    """Holds a smoothed stroke, as closely spaced pixels."""

    pixels: Array
    is_corner: Array
    # For each pixel, the index of the last mouse position before it.
    source: Array


def smoothed(mouse: Array, loop: bool) -> Line:
    """Gives the line through (n, 2) mouse positions. A loop's line does not repeat its start."""
    kept = np.flatnonzero(np.append(True, np.diff(mouse, axis=0).any(axis=1)))
    count = len(kept)
    # A loop is drawn three times, so that its middle lap has neighbours at both ends.
    points = np.tile(mouse[kept], (3 if loop else 1, 1))
    is_corner = _corners(points)
    steps = np.maximum(np.round(np.hypot(*np.diff(points.T)) / _STEP), 1).astype(np.intp)
    source, step = enumerate_runs(steps)
    pixels = np.empty((len(source), 2))
    for first, last in pairwise(np.union1d(np.flatnonzero(is_corner), [0, len(points) - 1])):
        piece = Spline.catmull_rom(np.c_[points[first : last + 1], np.zeros(last + 1 - first)])
        inside = (first <= source) & (source < last)
        u = step[inside] / steps[source[inside]]
        pixels[inside] = piece.cubics.position(source[inside] - first, u)[:2].T
    marks = is_corner[source] & (step == 0)
    if loop:
        lap = source // count == 1
        return Line(pixels[lap], marks[lap], kept[source[lap] - count])
    return Line(
        np.vstack([pixels, points[-1]]), np.append(marks, False), kept[np.append(source, -1)]
    )


def _corners(points: Array) -> Array:
    """Tells for each of the (n, 2) mouse positions whether the hand made a corner there."""
    path = np.c_[points, np.zeros(len(points))].T
    last = len(points) - 1
    along = running_total(norm(np.diff(path)))
    ahead = np.searchsorted(along, along + _REACH).clip(max=last)
    behind = (np.searchsorted(along, along - _REACH, side="right") - 1).clip(min=0)
    onward = path[:, ahead] - path
    arriving = path - path[:, behind]
    is_inner = (along >= _REACH) & (along <= along[-1] - _REACH)
    turn = np.where(is_inner, np.arccos(np.clip(dot(unit(onward), unit(arriving)), -1, 1)), 0.0)

    is_slow = np.maximum(along[ahead] - along, along - along[behind]) < _SLOW_REACH
    beside = turn[[ahead, ahead[ahead], behind, behind[behind]]].max(axis=0)
    has_straight_sides = (beside < turn / _KINK_CONTRAST) & (ahead < last) & (behind > 0)
    found = (turn > _REVERSAL) | (is_slow & (turn > _SHARP))
    found |= has_straight_sides & (turn > np.where(is_slow, _SLOW_KINK, _KINK))
    # Of the turns within reach of each other, only the sharpest is the corner.
    for index in np.flatnonzero(found):
        near = slice(behind[index] + 1, ahead[index])
        found[index] = behind[index] + 1 + turn[near].argmax() == index
    return found
