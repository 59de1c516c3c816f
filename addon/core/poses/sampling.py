"""Reads a spline at any distance: round a loop, or straight on past an open end."""

import numpy as np

from ..numeric.vectors import Array, cross, dot, norm, unit
from ..splines import turning_points
from ..splines.spline import Spline

# This share of the path's length keeps a distance on its own side of a turning point.
_TURNING_MARGIN = 1e-9
# Curvature jumps at knots, so it is averaged over 1 / this of a mean curve to each side.
_REACHES_A_CURVE = 4
# That reach is at most 1 / this of the path, so that a path of few curves keeps its bends.
_FEWEST_REACHES = 16


def locate(spline: Spline, distance: Array) -> tuple[Array, Array, Array]:
    """Gives the curve and u of each distance, and how far beyond an open end it lies."""
    within = np.clip(distance, 0.0, spline.length)
    if spline.loop:
        distance = np.where(within == distance, distance, distance % spline.length)
        within = distance
    curve, u = spline.cubics.arc.locate(within)
    return curve, u, distance - within


def point_at(spline: Spline, distance: Array) -> Array:
    """Gives the (3, n) points at these distances."""
    curve, u, beyond = locate(spline, distance)
    point = spline.cubics.position(curve, u)
    if beyond.any():
        return point + spline.cubics.direction(curve, u) * beyond
    return point


def direction_at(spline: Spline, distance: Array) -> Array:
    """Gives the spline's (3, n) unit tangents at these distances."""
    curve, u, _ = locate(spline, distance)
    return spline.cubics.direction(curve, u)


def gear_at(spline: Spline, distance: Array) -> Array | float:
    """Gives 1 where the spline's frames face along it, and -1 where they face against it."""
    if not isinstance(spline, turning_points.GearedSpline):
        return 1.0
    curve, _, _ = locate(spline, distance)
    return spline.gears[curve]


def short_of_turning(spline: Spline, distance: Array, reach: Array | float) -> Array:
    """Gives the distance that is a reach further on, or just before a turning point on the way."""
    turns = turning_points.distances_of(spline)
    if not len(turns):
        return distance + reach
    edges = np.concatenate([[-np.inf], turns, [np.inf]])
    margin = _TURNING_MARGIN * spline.length
    after = np.searchsorted(edges, distance, "right")
    return np.clip(distance + reach, edges[after - 1] + margin, edges[after] - margin)


def point_beyond(spline: Spline, distance: Array, reach: Array | float) -> Array:
    """Gives the point that is a reach further on. The reach goes straight past a turning point."""
    if not isinstance(spline, turning_points.GearedSpline):
        return point_at(spline, distance + reach)
    near = short_of_turning(spline, distance, reach)
    return point_at(spline, near) + direction_at(spline, near) * (distance + reach - near)


def curvature_at(spline: Spline, distance: Array) -> Array:
    """Gives (3, n) vectors that point into each bend, and are 1 / its radius long."""
    curve, u, _ = locate(spline, distance)
    return spline.cubics.curvature(curve, u)


def leftward_curvature(spline: Spline, distance: Array) -> Array:
    """Gives the curvature towards the left, averaged over a short stretch as it jumps at knots."""
    reach = spline.length / max(_REACHES_A_CURVE * spline.curve_count, _FEWEST_REACHES)
    start = short_of_turning(spline, distance, -reach)
    end = short_of_turning(spline, distance, reach)
    before = direction_at(spline, start)
    after = direction_at(spline, end)
    axis = cross(before, after)
    angle = np.arctan2(norm(axis), dot(before, after))
    curve, u, _ = locate(spline, distance)
    up = spline.frames_on(curve, u)[2]
    return dot(unit(axis), up) * angle / (end - start)
