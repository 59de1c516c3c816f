"""Swings a walker round smoothly where it passes straight over or under its target.

A level horizon would turn it through half a circle in an instant there.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.key_fitting import TICKS
from ..numeric.vectors import Array, norm, ratio, running_total, smoothstep, span_of
from ..timing.runs import Varying
from .chain import Chain

# The sine of the angle from the vertical. A swing lasts while the line of sight is within it.
_STEEP = np.sin(np.radians(35.0))
# Another such sine. A target that never comes within it turns the walker slowly enough as it is.
_NEAR = np.sin(np.radians(10.0))
# Nearer than this, in scene units, the walker is on its target and has no line of sight.
_ON_TARGET = 1e-6
# A height in scene units that keeps a level line of sight from dividing by zero.
_TINY_HEIGHT = 1e-30
# In radians. An exact half turn always goes left by this margin, so rounding cannot flip it.
_HALF_TURN_MARGIN = 1e-6
# The line of sight is sampled this often, to catch a target that passes within one frame.
_SAMPLES_A_FRAME = 4
# A short schedule gets this many samples, so that its swings still start on time.
_FEWEST_SAMPLES = 500
# A long schedule gets no more samples than this, so that the search stays quick.
_MOST_SAMPLES = 50_000


class Swings(NamedTuple):
    """Holds the first and the last tick of each swing, and the walker's bearing at both."""

    starts: Array
    ends: Array
    from_bearings: Array
    to_bearings: Array

    def _latest(self, ticks: Array) -> Array:
        return span_of(np.append(self.starts, np.inf), ticks)

    def is_swinging(self, ticks: Array) -> Array:
        swing = self._latest(ticks)
        return (ticks >= self.starts[swing]) & (ticks <= self.ends[swing])

    def bearing(self, ticks: Array) -> Array:
        """Gives the angle about the vertical, from +X, that the walker faces before it tilts."""
        swing = self._latest(ticks)
        share = smoothstep(ratio(ticks - self.starts[swing], (self.ends - self.starts)[swing]))
        return self.from_bearings[swing] + share * (self.to_bearings - self.from_bearings)[swing]


def find(chain: Chain, to_world: Array, target: Varying) -> Swings | None:
    """Finds the swings for a target whose place in the world is known by frame."""
    span = chain.schedule.lead + chain.schedule.period
    count = int(np.clip(_SAMPLES_A_FRAME * span, _FEWEST_SAMPLES, _MOST_SAMPLES))
    ticks = np.linspace(0, TICKS, count)
    frames = chain.schedule.frames(ticks)
    sight = target.at(frames) - to_world[:3, :3] @ chain.poses(frames).position - to_world[:3, 3:]
    level = sight * [[1], [1], [0]]
    off_vertical = np.where(norm(sight) > _ON_TARGET, ratio(norm(level), norm(sight)), 1.0)
    first, last = _steep_stretches(off_vertical)
    near_count = running_total(_nearest_to_vertical(level, sight[2]) < _NEAR)
    is_needed = near_count[last] > near_count[first]
    if not is_needed.any():
        return None
    first = first[is_needed]
    last = last[is_needed]
    bearings = np.arctan2(sight[1], sight[0])
    # A swing that starts or ends overhead has a bearing at its other end alone.
    start = np.where(off_vertical[first] < _NEAR, bearings[last], bearings[first])
    end = np.where(off_vertical[last] < _NEAR, start, bearings[last])
    turn = (end - start + np.pi - _HALF_TURN_MARGIN) % (2 * np.pi) - np.pi + _HALF_TURN_MARGIN
    return Swings(ticks[first], ticks[last], start, start + turn)


def _steep_stretches(off_vertical: Array) -> tuple[Array, Array]:
    """Gives the samples just before and just after each stretch in which the sight is steep."""
    is_steep = (off_vertical[:-1] < _STEEP) | (off_vertical[1:] < _STEEP)
    changes = np.diff(is_steep.astype(int), prepend=0, append=0)
    return np.flatnonzero(changes > 0), np.flatnonzero(changes < 0)


def _nearest_to_vertical(level: Array, heights: Array) -> Array:
    """Gives the least tangent of the sight's angle from the vertical, between each two samples."""
    step = np.diff(level)
    share = ratio(-(level[:, :-1] * step).sum(axis=0), (step * step).sum(axis=0)).clip(0, 1)
    return ratio(norm(level[:, :-1] + step * share), np.abs(heights[:-1]) + _TINY_HEIGHT)
