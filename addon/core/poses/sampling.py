"""Reads a spline at any distance: round a loop, or straight on past an open end."""

import numpy as np

from ..numeric.vectors import Array, cross, dot, norm, unit
from ..splines.spline import Spline


def locate(spline: Spline, distance: Array) -> tuple[Array, Array, Array]:
    """Gives the curve and u of each distance, and how far beyond an open end it lies."""
    within = np.clip(distance, 0.0, spline.length)
    if spline.loop:
        distance = within = np.where(within == distance, distance, distance % spline.length)
    return *spline.cubics.arc.locate(within), distance - within


def point_at(spline: Spline, distance: Array) -> Array:
    curve, u, beyond = locate(spline, distance)
    point = spline.cubics.position(curve, u)
    return point + spline.cubics.direction(curve, u) * beyond if beyond.any() else point


def curvature_at(spline: Spline, distance: Array) -> Array:
    return spline.cubics.curvature(*locate(spline, distance)[:2])


def leftward_curvature(spline: Spline, distance: Array) -> Array:
    """Gives the curvature towards the left, averaged over a short stretch as it jumps at knots."""
    reach = spline.length / max(4 * spline.curve_count, 16)
    before, after = (
        spline.cubics.direction(*locate(spline, distance + step)[:2]) for step in (-reach, reach)
    )
    axis = cross(before, after)
    up = spline.frames_on(*locate(spline, distance)[:2])[2]
    return dot(unit(axis), up) * np.arctan2(norm(axis), dot(before, after)) / (2 * reach)
