"""Evaluates cubic Bézier curves, the form to which every kind of spline is reduced.

A location on the curves is a curve's index and that curve's own parameter u, from 0 to 1.
"""

from functools import cached_property

import numpy as np

from ..numeric import polynomials
from ..numeric.integral import Integral
from ..numeric.vectors import Array, cross, dot, norm, ratio, unit

# A derivative this small beside its curve's size is rounding error, and has no direction.
_ZERO_SPEED = 1e-9
# The second derivative is noisier, so it must be this many times larger to give a direction.
_SECOND_DERIVATIVE_MARGIN = 1e5
# A factor of two float64 steps, which undoes the rounding of a t that lies on a knot.
_ROUND_UP = 1 + 4e-16
# Within this much u of its end, a curve's direction is the one in which it arrives.
_AT_END = 1e-6
# Arc length is integrated to this share of each curve's size.
_LENGTH_TOLERANCE = 1e-11
# In u. An interval of the integral that is narrower than this would be mostly rounding error.
_NARROWEST_INTERVAL = 1e-5


class Cubics:
    """Evaluates a chain of cubic curves, given as (curve count, 4, 3) control points."""

    def __init__(self, control_points: Array) -> None:
        self.control_points = control_points
        self.count = len(control_points)
        points = np.ascontiguousarray(control_points.transpose(1, 2, 0))
        # Differences first, so that a curve far from the origin keeps its precision.
        a, b, c = np.diff(points, axis=0)
        self.powers = np.array([points[0], 3 * a, 3 * (b - a), a - 2 * b + c])
        self._slopes = self.powers[1:] * np.array([1.0, 2.0, 3.0])[:, None, None]
        self.sizes = norm(a) + norm(b) + norm(c)

    def locate(self, t: Array) -> tuple[Array, Array]:
        """Gives the curve and u for each t of the whole spline.

        A knot belongs to the curve that leaves it, even if t was rounded down.
        """
        scaled = np.clip(t, 0.0, 1.0)
        scaled *= self.count
        curve = (scaled * _ROUND_UP).astype(np.intp)
        np.minimum(curve, self.count - 1, out=curve)
        scaled -= curve
        return curve, np.maximum(scaled, 0.0, out=scaled)

    def position(self, curve: Array, u: Array) -> Array:
        return polynomials.evaluate(self.powers.take(curve, axis=2, mode="clip"), u)

    def velocity(self, curve: Array, u: Array) -> Array:
        return polynomials.evaluate(self._slopes.take(curve, axis=2, mode="clip"), u)

    def direction(self, curve: Array, u: Array) -> Array:
        """Gives unit tangents.

        Where the velocity is zero, gives their limit from within the curve.
        """
        heading = self.velocity(curve, u)
        speed = norm(heading)
        still = np.flatnonzero(speed <= _ZERO_SPEED * self.sizes[curve])
        if len(still):
            heading[:, still] = unit(self._limit_direction(curve[still], u[still]))
            speed[still] = 1.0
        heading /= speed
        return heading

    def curvature(self, curve: Array, u: Array) -> Array:
        """Gives vectors that point to the centre of curvature, with a length of 1 / radius."""
        _, linear, square = self._slopes.take(curve, axis=2, mode="clip")
        velocity = self.velocity(curve, u)
        across = cross(cross(velocity, linear + 2 * square * u), velocity)
        return ratio(across, dot(velocity, velocity) ** 2)

    def _limit_direction(self, curve: Array, u: Array) -> Array:
        """Gives the direction of the first derivative that is not zero, without normalizing it.

        A curve of no size uses the nearest end of a neighbour.
        """
        moving = np.flatnonzero(self.sizes > 0)
        if not len(moving):
            return np.array([[1.0], [0.0], [0.0]])
        nearest = moving[np.minimum(np.searchsorted(moving, curve), len(moving) - 1)]
        u = np.where(nearest == curve, u, np.where(nearest < curve, 1.0, 0.0))
        _, linear, square = self._slopes[:, :, nearest]
        first = self.velocity(nearest, u)
        second = (linear + 2 * square * u) * np.where(u > 1 - _AT_END, -1.0, 1.0)
        least = self.sizes[nearest] * _ZERO_SPEED
        later = np.where(norm(second) > _SECOND_DERIVATIVE_MARGIN * least, second, square)
        later = np.where(norm(later) > least, later, second)
        return np.where(norm(first) > least, first, later)

    @cached_property
    def arc(self) -> Integral:
        """Gives the integral of arc length, which converts between locations and distances."""
        _, linear, square = self._slopes
        # A curve that doubles back briefly could do so between two nodes, unseen. It would be
        # around this turning point of its velocity, so put an interval's edge there.
        turn = ratio(-dot(square, linear), 2 * dot(square, square))
        is_inside = (turn > _NARROWEST_INTERVAL) & (turn < 1 - _NARROWEST_INTERVAL)
        turn = np.where(is_inside, turn, 0.5)
        zero = np.zeros(self.count)
        return Integral(
            lambda curve, u: norm(self.velocity(curve[None], u)),
            np.tile(np.arange(self.count), 2),
            np.append(zero, turn),
            np.append(turn, zero + 1),
            self.sizes * _LENGTH_TOLERANCE,
        )


def split(points: Array, u: float) -> tuple[Array, Array]:
    """Splits a Bézier curve of any degree at u, and gives the control points of both parts."""
    levels = de_casteljau(points, u)
    return np.array([level[0] for level in levels]), np.array([level[-1] for level in levels[::-1]])


def de_casteljau(points: Array, u: float) -> list[Array]:
    """Gives each level of De Casteljau's algorithm, from the control polygon to the point at u."""
    levels = [points]
    while len(levels[-1]) > 1:
        levels.append(levels[-1][:-1] + u * np.diff(levels[-1], axis=0))
    return levels
