"""Finds and makes turning points: the knots at which a path doubles back.

A vehicle changes gear there, so it sees the path as a GearedSpline.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..numeric import rotations
from ..numeric.checks import SplineError
from ..numeric.vectors import Array, dot, norm, smoothstep, unit
from . import kinds
from .definition import ARRIVING, KNOT, LEAVING, Shape
from .knot_values import FREE
from .spline import Spline

# In radians. A knot at which the direction jumps by more than this is a turning point.
_DOUBLES_BACK = np.radians(150)
# A turning point's handles move together if the cosine between them is above this.
_SAME_SIDE = np.cos(np.radians(1))
# The length of a toggled knot's handles, as a share of the chords to its neighbours.
_HANDLE_SHARE = 0.4


def turning_angles(spline: Spline) -> Array:
    """Gives the angle by which the direction jumps at each knot. At an open end it is zero."""
    knots = np.arange(spline.shape.knot_count)
    last = spline.curve_count - 1
    arriving = spline.cubics.direction((knots - 1) % (last + 1), np.ones(len(knots)))
    leaving = spline.cubics.direction(knots.clip(max=last), np.zeros(len(knots)))
    angles = 2 * np.arctan2(norm(arriving - leaving), norm(arriving + leaving))
    if not spline.loop:
        angles[[0, -1]] = 0.0
    return angles


@lru_cache(maxsize=8)
def find(spline: Spline) -> Array:
    """Gives the knots that are turning points."""
    return np.flatnonzero(turning_angles(spline) > _DOUBLES_BACK)


def toggled(shape: Shape, knots: Array) -> Shape:
    """Makes each marked knot a turning point, or makes it smooth if it already is one."""
    if not shape.loop and knots[[0, -1]].any():
        raise SplineError("A path cannot turn back at its end. Select a knot between two others")
    were_turning = find(Spline(shape))
    result = kinds.to_kind(shape, "BEZIER").copy()
    for knot in np.flatnonzero(knots).tolist():
        centre = shape.knots[knot]
        chords = (shape.knots[[knot - 1, (knot + 1) % shape.knot_count]] - centre).T
        to_previous, to_next = unit(chords).T
        arriving, leaving = _HANDLE_SHARE * norm(chords)
        if knot in were_turning:
            side = unit(to_previous - to_next)
            leaving = -leaving
        else:
            side = unit(to_previous + to_next)
        # The side is a unit vector, or zero if the two directions cancel out.
        if norm(side) < 0.5:
            side = to_previous
        result.slots[knot, [ARRIVING, KNOT, LEAVING]] = centre + np.outer(
            [arriving, 0, leaving], side
        )
        result.values["mode"][knot] = FREE
    return result


def kept(before: Shape, after: Shape, moved: Array) -> Shape:
    """Keeps turning points as they are when one handle moves, by turning the other one with it.

    This changes after in place, and gives it back.
    """
    if before.kind != "BEZIER":
        return after
    knots = np.flatnonzero((moved[:, ARRIVING] != moved[:, LEAVING]) & ~moved[:, KNOT])
    knots = knots[before.editable()[knots].all(axis=1)]
    old = before.slots[knots] - before.knots[knots, None]
    new = after.slots[knots] - after.knots[knots, None]
    is_turning = dot(unit(old[:, ARRIVING].T), unit(old[:, LEAVING].T)) > _SAME_SIDE
    for row in np.flatnonzero(is_turning).tolist():
        own = ARRIVING if moved[knots[row], ARRIVING] else LEAVING
        other = LEAVING if own == ARRIVING else ARRIVING
        if new[row, own].any():
            handle = unit(new[row, own]) * norm(old[row, other])
            after.slots[knots[row], other] = after.knots[knots[row]] + handle
    return after


@dataclass(frozen=True)
class Gears:
    """Says how a vehicle takes a path's turning points."""

    # The seconds for which it stands at each.
    wait: float
    # Whether it waits at the path's own pauses too.
    keeps_pauses: bool


class GearedSpline(Spline):
    """Presents a path as a vehicle drives it.

    Its frames face the way that the vehicle's nose does, and it has a pause at each turning point.
    """

    def __init__(self, spline: Spline, gears: Gears) -> None:
        self.turning_knots = find(spline)
        shape = spline.shape.copy()
        pauses = shape.values["pause"]
        if not gears.keeps_pauses:
            pauses[:] = 0.0
        pauses[self.turning_knots] = pauses[self.turning_knots].clip(gears.wait)
        super().__init__(shape)
        changes = np.isin(np.arange(self.curve_count), self.turning_knots[self.turning_knots > 0])
        # For each curve: 1 where the frames face along it, and -1 where they face against it.
        self.gears = np.where(np.cumsum(changes) % 2, -1, 1)
        self.turning_distances = self.cubics.arc.edges[self.turning_knots]

    def frames_on(self, curve: Array, u: Array) -> Array:
        axes = self._geared(curve, u)
        for corrections, share in zip(self._corrections, (1 - u, u), strict=True):
            axes += corrections[..., curve] * smoothstep(2 * share - 1)
        return rotations.frames_from(unit(axes[0]), rotations.flatten(axes[1], unit(axes[0])))

    def _geared(self, curve: Array, u: Array) -> Array:
        """Gives forward and up, with forward reversed on the curves that are driven backwards."""
        forward, _, up = super().frames_on(curve, u)
        return np.array([forward * self.gears[curve], up])

    @cached_property
    def _corrections(self) -> Array:
        """Gives what to add to forward and up at both ends of each curve, so that neither jumps."""
        after = self.turning_knots
        before = (after - 1) % self.curve_count
        zero = np.zeros(len(after))
        arriving = self._geared(before, zero + 1)
        leaving = self._geared(after, zero)
        half = np.where(dot(arriving[0], leaving[0]) > 0, (leaving - arriving) / 2, 0.0)
        corrections = np.zeros((2, 2, 3, self.curve_count))
        corrections[0][..., after] = -half
        corrections[1][..., before] = half
        return corrections


@lru_cache(maxsize=8)
def geared(spline: Spline, gears: Gears | None) -> Spline:
    """Gives the spline as a vehicle with these gears drives it, or unchanged without gears."""
    return GearedSpline(spline, gears) if gears else spline


def distances_of(spline: Spline) -> Array:
    """Gives the distances at which a vehicle changes gear. A loop adds the laps on either side."""
    if not isinstance(spline, GearedSpline):
        return np.zeros(0)
    laps = np.array([-1, 0, 1] if spline.loop else [0])
    return (spline.turning_distances + spline.length * laps[:, None]).ravel()
