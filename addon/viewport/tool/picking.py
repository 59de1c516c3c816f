"""Finds the control points and curves under the mouse, by distance in pixels."""

from functools import lru_cache

import numpy as np

from ...core import Spline
from ...core.numeric.vectors import Array, ratio
from ...core.splines.definition import KNOT
from ..projection import Projection

# The search along a curve: its segments in each pass, and enough passes to come within a pixel.
_SEGMENTS = 16
_PASSES = 3
# The number of curves that the first pass and the later ones search, which keeps hovering quick.
_MAX_CURVES = 256
_MAX_REFINED_CURVES = 4
# Points that are within this share of the pick radius of each other overlap on screen.
_OVERLAP_SHARE = 0.25


@lru_cache(maxsize=8)
def _points_on_screen(spline: Spline, projection: Projection) -> tuple[Array, Array]:
    slots = np.flatnonzero(spline.shape.editable())
    return slots, projection.pixels(spline.shape.slots.reshape(-1, 3)[slots])


@lru_cache(maxsize=8)
def _curve_boxes(spline: Spline, projection: Projection) -> tuple[Array, Array]:
    """Gives the lower and upper corners of each curve's bounding box on screen."""
    pixels = projection.pixels(spline.control_points.transpose(1, 0, 2))
    start, leaving, arriving, end = pixels.transpose(1, 0, 2)
    low = np.minimum(np.minimum(start, leaving), np.minimum(arriving, end))
    high = np.maximum(np.maximum(start, leaving), np.maximum(arriving, end))
    # A curve that reaches behind the viewer could be anywhere on screen.
    partly = np.isnan(low) & ~np.isnan(np.fmin(np.fmin(start, leaving), np.fmin(arriving, end)))
    return np.where(partly, -np.inf, low), np.where(partly, np.inf, high)


def points_at(spline: Spline, projection: Projection, mouse: Array, radius: float) -> list[int]:
    """Gives the nearest control point within the radius, and any that overlap it on screen.

    Each is an index into the flattened slots. Knots come before handles.
    """
    slots, pixels = _points_on_screen(spline, projection)
    squares = (pixels[0] - mouse[0]) ** 2 + (pixels[1] - mouse[1]) ** 2
    near = np.flatnonzero(squares <= radius**2)
    if not len(near):
        return []
    nearest = pixels[:, near[squares[near].argmin()], None]
    stack = slots[near[np.hypot(*(pixels[:, near] - nearest)) <= radius * _OVERLAP_SHARE]]
    return sorted(stack.tolist(), key=lambda slot: slot % 3 != KNOT)


def points_in(spline: Spline, projection: Projection, corner: Array, opposite: Array) -> Array:
    """Gives a (knot, slot) mask of the control points inside a box on screen."""
    slots, pixels = _points_on_screen(spline, projection)
    low = np.minimum(corner, opposite)[:, None]
    high = np.maximum(corner, opposite)[:, None]
    inside = np.zeros((spline.shape.knot_count, 3), bool)
    inside.flat[slots[((pixels >= low) & (pixels <= high)).all(axis=0)]] = True
    return inside


def curve_at(spline: Spline, projection: Projection, mouse: Array, radius: float) -> float | None:
    """Gives t of the spline's point nearest to the mouse, or None if none is within the radius."""
    low, high = _curve_boxes(spline, projection)
    at = mouse[:, None]
    curves = np.flatnonzero(((low - radius <= at) & (high + radius >= at)).all(axis=0))
    if not len(curves):
        return None
    if len(curves) > _MAX_CURVES:
        sizes = np.maximum(np.abs(low[:, curves] - at), np.abs(high[:, curves] - at)).max(axis=0)
        curves = curves[np.argsort(sizes)[:_MAX_CURVES]]
    start = np.zeros(len(curves))
    width = 1.0
    # Each pass samples more finely around the nearest segment of the previous pass.
    for _ in range(_PASSES):
        u = np.clip(start[:, None] + np.linspace(0, width, _SEGMENTS + 1), 0, 1)
        points = spline.cubics.position(np.repeat(curves, _SEGMENTS + 1), u.ravel())
        pixels = projection.pixels(points.T).reshape(2, len(curves), -1) - at[..., None]
        ends = pixels[..., :-1]
        steps = np.diff(pixels)
        share = np.clip(ratio(-(ends * steps).sum(axis=0), (steps * steps).sum(axis=0)), 0, 1)
        gaps = np.nan_to_num(np.hypot(*(ends + steps * share)), nan=np.inf)
        best = np.arange(len(curves)), gaps.argmin(axis=1)
        found = u[:, :-1][best] + np.nan_to_num(share[best]) * np.diff(u)[best]
        nearest = np.argsort(gaps[best])[:_MAX_REFINED_CURVES]
        curves = curves[nearest]
        found = found[nearest]
        gap = gaps[best][nearest[0]]
        width /= _SEGMENTS / 2
        start = found - width / 2
    return float((curves[0] + found[0]) / spline.curve_count) if gap <= radius else None
