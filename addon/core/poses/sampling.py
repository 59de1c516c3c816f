"""Reads a spline at any distance: round a loop, or straight on past an open end."""

import numpy as np

from ..numeric.vectors import Array, cross, dot, norm, unit
from ..splines import turning_points
from ..splines.spline import Spline


def locate(spline: Spline, distance: Array) -> tuple[Array, Array, Array]:
    """Gives the curve and u of each distance, and how far beyond an open end it lies."""
    within = np.clip(distance, 0.0, spline.length)
    if spline.loop:
        distance = np.where(within == distance, distance, distance % spline.length)
        within = distance
    return *spline.cubics.arc.locate(within), distance - within


def point_at(spline: Spline, distance: Array) -> Array:
    curve, u, beyond = locate(spline, distance)
    point = spline.cubics.position(curve, u)
    return point + spline.cubics.direction(curve, u) * beyond if beyond.any() else point


def gear_at(spline: Spline, distance: Array) -> Array | float:
    """Gives 1 where the spline's frames face along it, and -1 where they face against it."""
    if not isinstance(spline, turning_points.GearedSpline):
        return 1.0
    return spline.gears[locate(spline, distance)[0]]


def short_of_turning(spline: Spline, distance: Array, reach: Array | float) -> Array:
    """Gives the distance that is a reach further on, or just before a turning point on the way."""
    if not len(turns := turning_points.distances_of(spline)):
        return distance + reach
    edges = np.concatenate([[-np.inf], turns, [np.inf]])
    margin = 1e-9 * spline.length
    after = np.searchsorted(edges, distance, "right")
    return np.clip(distance + reach, edges[after - 1] + margin, edges[after] - margin)


def point_beyond(spline: Spline, distance: Array, reach: Array | float) -> Array:
    """Gives the point that is a reach further on. At a turning point that goes straight on."""
    if not isinstance(spline, turning_points.GearedSpline):
        return point_at(spline, distance + reach)
    near = short_of_turning(spline, distance, reach)
    direction = spline.cubics.direction(*locate(spline, near)[:2])
    return point_at(spline, near) + direction * (distance + reach - near)


def curvature_at(spline: Spline, distance: Array) -> Array:
    return spline.cubics.curvature(*locate(spline, distance)[:2])


def leftward_curvature(spline: Spline, distance: Array) -> Array:
    """Gives the curvature towards the left, averaged over a short stretch as it jumps at knots."""
    reach = spline.length / max(4 * spline.curve_count, 16)
    ends = [short_of_turning(spline, distance, step) for step in (-reach, reach)]
    before, after = (spline.cubics.direction(*locate(spline, end)[:2]) for end in ends)
    axis = cross(before, after)
    up = spline.frames_on(*locate(spline, distance)[:2])[2]
    return dot(unit(axis), up) * np.arctan2(norm(axis), dot(before, after)) / (ends[1] - ends[0])
