"""Splines that many tests share, and a measure of length that owes nothing to Splinewalk's."""

import numpy as np
from scipy.integrate import quad
from scipy.interpolate import BPoly
from scipy.optimize import brentq
from splinewalk.core import Spline

KINDS = ("LINE", "QUADRATIC", "BEZIER", "CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS", "NATURAL")


def on_x(*xs):
    return [(x, 0, 0) for x in xs]


def flat(*points):
    return [(x, y, 0) for x, y in points]


def wander(rng, count):
    return np.cumsum(rng.normal(size=(count, 3)) * [2, 2, 0.7] + [1, 0, 0], axis=0)


def random_spline(seed, kind="BEZIER", knots=6, **options):
    rng = np.random.default_rng(seed)
    if kind == "BEZIER":
        return Spline.bezier(wander(rng, 3 * knots - 2), **options)
    if kind == "QUADRATIC":
        return Spline.quadratic(wander(rng, 2 * knots - 1), **options)
    points = wander(rng, knots)
    if kind == "WAYPOINTS":
        directions = rng.normal(size=(knots, 3)) + [1, 0, 0]
        return Spline.waypoints(points, directions, rng.uniform(0.5, 2, knots), **options)
    if kind == "KOCHANEK_BARTELS":
        return Spline.kochanek_bartels(points, 0.2, *rng.uniform(-0.5, 0.5, (2, knots)), **options)
    return getattr(Spline, kind.lower())(points, **options)


def ring(radius=1.0, knots=32, plane=((1, 0, 0), (0, 1, 0)), **options):
    """A circle from plane[0] towards plane[1]; with 32 knots it is round to 1e-9."""
    angle = np.arange(knots)[:, None] * 2 * np.pi / knots
    first, second = np.array(plane, float)
    points = radius * (np.cos(angle) * first + np.sin(angle) * second)
    forward = np.cos(angle) * second - np.sin(angle) * first
    reach = radius * 4 / 3 * np.tan(np.pi / 2 / knots)
    return Spline.waypoints(points, forward, reach, loop=True, **options)


class Reference:
    """A spline's cubics in SciPy, measured by QUADPACK between the extremes of their speed."""

    def __init__(self, control_points):
        self.count = len(control_points)
        edges = np.arange(self.count + 1)
        self._curve = BPoly(control_points.transpose(1, 0, 2), edges)
        relative = control_points - control_points[:, :1]
        self._velocity = BPoly(relative.transpose(1, 0, 2), edges).derivative()
        cuts = [edges]
        for index, (p0, p1, p2, p3) in enumerate(relative):
            slopes = np.array([p3 - 3 * p2 + 3 * p1, 2 * (p2 - 2 * p1 + p0), p1]).T
            roots = np.roots(np.polyder(sum(np.convolve(axis, axis) for axis in slopes))).real
            cuts.append(index + roots[(roots > 0) & (roots < 1)])
        self._cuts = np.unique(np.concatenate(cuts))
        pieces = [self._between(a, b) for a, b in zip(self._cuts, self._cuts[1:], strict=False)]
        self._before = np.append(0, np.cumsum(pieces))
        self.length = self._before[-1]

    def _between(self, a, b):
        def speed(x):
            return np.linalg.norm(self._velocity(x))

        return quad(speed, a, b, epsabs=1e-14, epsrel=1e-12, limit=200, full_output=True)[0]

    def distance_at(self, t):
        piece = np.searchsorted(self._cuts, t * self.count, side="right") - 1
        return self._before[piece] + self._between(self._cuts[piece], t * self.count)

    def t_at(self, distance):
        if not 0 < distance < self.length:
            return float(distance > 0)
        piece = np.searchsorted(self._before, distance, side="right") - 1
        low, high = self._cuts[piece : piece + 2] / self.count + [-1e-9, 1e-9]
        return brentq(lambda t: self.distance_at(t) - distance, max(low, 0), min(high, 1))

    def position(self, t):
        return self._curve(np.asarray(t) * self.count)

    def direction(self, t):
        velocity = self._velocity(np.asarray(t) * self.count)
        return velocity / np.linalg.norm(velocity, axis=-1, keepdims=True)


def degrees_between(a, b):
    a, b = np.asarray(a, float), np.asarray(b, float)
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1)))
