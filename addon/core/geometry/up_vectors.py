"""Computes the up vectors along a spline, before roll.

All rules start from stations, which are samples that depend only on the spline. So a frame never
depends on which other frames were asked for.
"""

from functools import cached_property

import numpy as np

from ..numeric import rotations
from ..numeric.vectors import Array, cross, dot, norm, ratio, running_total, smoothstep, unit
from .cubics import Cubics

UP_RULES = ("UPRIGHT", "MINIMAL", "ALWAYS_UPRIGHT")

# A bridge spans the stretch within _STEEP of the vertical, if that comes within _NEAR of it.
# Each is the sine of an angle from the vertical.
_STEEP = np.sin(np.radians(20.0))
_NEAR = np.sin(np.radians(10.0))
# A curve is searched for bridges from a little further out, so that none starts outside it.
_MAYBE_STEEP = 1.01 * _STEEP
# As a sine too. This close to the vertical, the level frame may spin between two stations unseen.
_ALMOST_VERTICAL = 0.02
# As a sine too. This close to the vertical, a direction has no level frame at all.
_VERTICAL = 1e-6
# The level frame whips round if it twists by more than so many radians between two stations.
_WHIP = 1
# In radians. A larger twist is nearer to upside down; the margin keeps a right angle upright.
_FLIP = np.pi / 2 + 1e-3
# A stretch over which the level frame twists by so many radians in all is a spiral.
_SPIRAL = 4
# The cosine of the largest turn between two stations.
_LARGEST_TURN = np.cos(0.15)
# A step whose turn has a smaller cosine than this is a kink, where the chord is no guide.
_SMOOTH_STEP = 0.9
# A curve starts with this many steps, and a step that is too coarse is split into as many.
_SPLITS = 8
# Rounds of splitting. The limit is needed because a cusp is never fine enough.
_MOST_SPLITTINGS = 7
# Only the first rounds also split where a stretch becomes steep, as that need not be exact.
_SPLITTINGS_AT_STEEP = 3
# How often _may_be_steep halves a curve before it gives up and counts the curve as steep.
_MOST_HALVINGS = 4


class Minimal:
    """Gives up vectors that start upright and twist as little as possible.

    On a loop, the mismatch at the seam is spread over the whole length.
    """

    def __init__(self, cubics: Cubics, loop: bool, zenith: Array) -> None:
        self._cubics = cubics
        self.curve, self.u, self.forward = _stations(cubics, zenith)
        self._keys = 2 * self.curve + self.u
        following = np.roll(np.arange(len(self.u)), -1)
        # Carrying any normal shows how far the true up turns against it, and turns add up.
        normal = rotations.perpendicular(self.forward)
        forward = self.forward[:, following]
        u = np.where(self.u == 1, 1.0, self.u[following])
        carried = self._carry(normal, np.arange(len(u)), u, forward)
        angle = running_total(rotations.twist_between(normal[:, following], carried, forward))
        self._closing = -ratio(_wrap(angle[-1]), cubics.arc.total) if loop else 0.0

        first = int(np.argmax(norm(cross(zenith, self.forward)) > _VERTICAL))
        upright = rotations.flatten(zenith, self.forward)
        start = rotations.twist_between(normal, upright, self.forward)[first] - angle[first]
        self._up = rotations.twist(normal, self.forward, angle[:-1] + start)

    def station_before(self, curve: Array, u: Array) -> Array:
        """Gives the index of the last station at or before each location."""
        return np.searchsorted(self._keys[1:], 2 * curve + u, side="right")

    def up(self, curve: Array, u: Array, forward: Array) -> Array:
        station = self.station_before(curve, u)
        up = self._carry(self._up[:, station], station, u, forward)
        if not self._closing:
            return up
        return rotations.twist(up, forward, self._closing * self._cubics.arc.value(curve, u))

    def _carry(self, up: Array, station: Array, u: Array, forward: Array) -> Array:
        curve = self.curve[station]
        start = self.u[station]
        before = self.forward[:, station]
        velocity = self._cubics.velocity
        # Simpson's rule is exact here, and unlike a difference it holds up over tiny steps.
        chord = unit(
            velocity(curve, start) + 4 * velocity(curve, (start + u) / 2) + velocity(curve, u)
        )
        smooth = (dot(chord, before) > _SMOOTH_STEP) & (dot(forward, before) > _SMOOTH_STEP)
        return rotations.carry(up, before, np.where(smooth, chord, before), forward)


class Upright:
    """Gives up vectors that keep the left vector level.

    Near the vertical, where a level frame would spin abruptly, a bridge replaces it (see
    _Bridging).
    """

    def __init__(self, cubics: Cubics, loop: bool, zenith: Array, may_overturn: bool) -> None:
        self._zenith = zenith
        self._bridging = None
        if not _may_be_steep(cubics, zenith, _NEAR).any():
            return
        # Only steep curves and their neighbours matter; but a loop's twist depends on all of it.
        matters = _may_be_steep(cubics, zenith, _MAYBE_STEEP) | (cubics.sizes == 0) | loop
        steep = np.pad(matters, 1)
        self._curves = np.flatnonzero(steep[:-2] | steep[1:-1] | steep[2:])
        part = cubics if loop else Cubics(cubics.control_points[self._curves])
        self._bridging = _Bridging(part, loop, zenith, may_overturn)

    def up(self, curve: Array, u: Array, forward: Array) -> Array:
        up = rotations.flatten(self._zenith, forward)
        if not self._bridging:
            return up
        # A curve that was left out is the same way up as the nearest end of the others.
        number = np.searchsorted(self._curves[:-1], curve)
        kept = self._curves[number]
        u = np.where(kept == curve, u, np.where(kept < curve, 1.0, 0.0))
        return self._bridging.amend(up, number, u, forward)


class _Bridging:
    """Replaces the level frame on near-vertical stretches, which are called bridges.

    A bridge follows the minimal frame, and twists evenly so as to end level again: upright or,
    if it may overturn and that is nearer, upside down.
    """

    def __init__(self, cubics: Cubics, loop: bool, zenith: Array, may_overturn: bool) -> None:
        self._cubics = cubics
        self._loop = loop
        self._zenith = zenith
        self._may_overturn = may_overturn
        self._minimal = Minimal(cubics, loop, zenith)

    def amend(self, up: Array, curve: Array, u: Array, forward: Array) -> Array:
        """Applies the bridges to level up vectors, in place."""
        station = self._minimal.station_before(curve, u)
        sign, bridge_of, bridges = self._bridges
        up *= sign[station]
        on = np.flatnonzero(bridge_of[station] >= 0)
        if len(on):
            curve = curve[on]
            u = u[on]
            forward = forward[:, on]
            first, start, span, angle, turn = bridges[:, bridge_of[station[on]]]
            past_seam = np.where(station[on] < first, self._cubics.arc.total, 0.0)
            share = ratio(self._cubics.arc.value(curve, u) + past_seam - start, span)
            minimal = self._minimal.up(curve, u, forward)
            up[:, on] = rotations.twist(minimal, forward, angle + turn * smoothstep(share))
        return up

    @cached_property
    def _bridges(self) -> tuple[Array, Array, Array]:
        """Finds the bridges, and gives three arrays.

        The first has 1 for each station that is upright, and -1 for each that is upside down. The
        second has each station's bridge, or -1. The third has a column for each bridge: its first
        station, its start and span as distances, its first angle and its twist.
        """
        minimal = self._minimal
        arc = self._cubics.arc
        count = len(minimal.u)
        slope = norm(cross(self._zenith, minimal.forward))
        level = rotations.twist_between(
            minimal.up(minimal.curve, minimal.u, minimal.forward),
            rotations.flatten(self._zenith, minimal.forward),
            minimal.forward,
        )
        # On a loop, go round from a level station back to it, so that no stretch is cut in two.
        closed = self._loop and bool((slope >= _STEEP).any())
        walk = np.arange(count + 1) + np.argmax(slope >= _STEEP) if closed else np.arange(count)
        station = walk % count
        past_seam = np.where(walk >= count, arc.total, 0.0)
        distance = arc.value(minimal.curve, minimal.u)[station] + past_seam
        slope = slope[station]
        level = level[station]

        steep = slope < _STEEP
        changes = np.diff(steep.astype(int), prepend=0, append=0)
        entry = np.maximum(np.flatnonzero(changes > 0) - 1, 0)
        leave = np.minimum(np.flatnonzero(changes < 0), len(walk) - 1)
        steps = np.abs(_wrap(np.diff(level)))
        least = np.minimum(slope[:-1], slope[1:])

        def sum_over_stretches(values: Array) -> Array:
            totals = running_total(values)
            return totals[leave] - totals[entry]

        whips = sum_over_stretches(((steps > _WHIP) & (least < _NEAR)) | (least < _ALMOST_VERTICAL))
        nears = sum_over_stretches(least < _NEAR)
        winding = sum_over_stretches(steps)
        turn = np.where(steep[entry] | steep[leave], 0.0, _wrap(level[leave] - level[entry]))
        flips = np.abs(turn) > _FLIP
        # A steep spiral winds on and on without nearing the vertical, and can stay level.
        needed = (whips > 0) | (flips & (nears > 0) & (winding < _SPIRAL))
        entry = entry[needed]
        leave = leave[needed]
        turn = turn[needed]
        flips = flips[needed]
        flips &= self._may_overturn
        if closed and flips.sum() % 2:
            flips[np.flatnonzero(flips)[-1]] = False
        turn = np.where(flips, _wrap(turn + np.pi), turn)

        overturned = np.cumsum(np.bincount(leave[flips], minlength=len(walk))) % 2
        leaving_angle = np.where(steep[leave], 0.0, level[leave])
        angle = np.where(steep[entry], leaving_angle, level[entry])
        latest = np.searchsorted(entry, np.arange(len(walk)), side="right") - 1
        ends = np.append(np.where(steep[leave], leave + 1, leave), 0)
        bridge_of = np.where(np.arange(len(walk)) < ends[latest], latest, -1)
        back = np.argsort(station[:count])
        start = distance[entry] - past_seam[entry]
        span = distance[leave] - distance[entry]
        bridges = np.array([station[entry], start, span, angle + np.pi * overturned[entry], turn])
        return np.where(overturned, -1, 1)[back], bridge_of[back], bridges


def _wrap(angle: Array) -> Array:
    """Gives the same angle in the range from -π to π."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def _may_be_steep(cubics: Cubics, zenith: Array, slope: float) -> Array:
    """Tells for each curve whether its direction may come within this slope of the vertical.

    The test is whether level speed² - slope² × speed² has a negative Bernstein coefficient. The
    polynomial can have one and stay positive, so doubtful curves are halved a few times.
    """

    def product(p: Array, q: Array) -> Array:
        return (1 - slope**2) * dot(p, q) - dot(p, zenith) * dot(q, zenith)

    sides = np.diff(cubics.control_points, axis=1).transpose(1, 2, 0)
    if not dot(sides.transpose(1, 0, 2), zenith[:, None]).any():
        return np.full(cubics.count, not cubics.sizes.any())
    curve = np.arange(cubics.count)
    for _ in range(_MOST_HALVINGS):
        a, b, c = sides
        terms = [product(a, a), product(a, b), 2 * product(b, b) + product(a, c), product(b, c)]
        is_doubtful = np.min([*terms, product(c, c)], axis=0) < 0
        a, b, c = sides[..., is_doubtful]
        curve = np.tile(curve[is_doubtful], 2)
        if not len(curve):
            break
        middle = (a + 2 * b + c) / 4
        sides = np.concatenate([[a, (a + b) / 2, middle], [middle, (b + c) / 2, c]], axis=-1)
    return np.bincount(curve, minlength=cubics.count) > 0


def _stations(cubics: Cubics, zenith: Array) -> tuple[Array, Array, Array]:
    """Gives the curve, u and direction of samples that span each curve, denser where it turns."""
    curve, step = np.divmod(np.arange(cubics.count * (_SPLITS + 1)), _SPLITS + 1)
    u = step / _SPLITS
    found = []
    for splitting in range(_MOST_SPLITTINGS):
        forward = cubics.direction(curve, u)
        new = (step % _SPLITS > 0) | (splitting == 0)
        found.append((curve[new], u[new], forward[:, new]))
        steep = norm(cross(zenith, forward)) < _STEEP
        turns = dot(forward[:, :-1], forward[:, 1:]) < _LARGEST_TURN
        crosses = (steep[:-1] != steep[1:]) & (splitting < _SPLITTINGS_AT_STEEP)
        coarse = np.flatnonzero((turns | crosses) & (step[:-1] < _SPLITS))
        if not len(coarse):
            break
        parent, step = np.divmod(np.arange(len(coarse) * (_SPLITS + 1)), _SPLITS + 1)
        curve = curve[coarse[parent]]
        u = u[coarse[parent]] + step / _SPLITS ** (splitting + 2)
    curve, u, forward = (np.concatenate(column, axis=-1) for column in zip(*found, strict=True))
    order = np.argsort(2 * curve + u, kind="stable")
    return curve[order], u[order], forward[:, order]
