"""Swings a walker round smoothly where it passes straight over or under its target.

A level horizon would turn it through half a circle in an instant there.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.key_fitting import TICKS
from ..numeric.vectors import Array, norm, ratio, smoothstep, span_of
from ..timing.runs import Varying
from .chain import Chain

# A swing spans the time within _STEEP of the vertical, if the target comes within _NEAR of that.
_STEEP, _NEAR = np.sin(np.radians([35.0, 10.0]))


class Swings(NamedTuple):
    """The first and last tick of each swing, and the bearing at both."""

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
        """Gives the angle about the vertical, from +X, that it faces before it tilts."""
        swing = self._latest(ticks)
        share = smoothstep(ratio(ticks - self.starts[swing], (self.ends - self.starts)[swing]))
        return self.from_bearings[swing] + share * (self.to_bearings - self.from_bearings)[swing]


def find(chain: Chain, to_world: Array, target: Varying) -> Swings | None:
    """Finds the swings for a target whose place in the world is known by frame."""
    count = int(np.clip(4 * (chain.schedule.lead + chain.schedule.period), 500, 50_000))
    ticks = np.linspace(0, TICKS, count)
    frames = chain.schedule.frames(ticks)
    sight = target.at(frames) - to_world[:3, :3] @ chain.poses(frames).position - to_world[:3, 3:]
    level = sight * [[1], [1], [0]]
    # On the target itself there is no line of sight, steep or not.
    slope = np.where(norm(sight) > 1e-6, ratio(norm(level), norm(sight)), 1.0)
    # The nearest approach may fall between two samples.
    step = np.diff(level)
    share = ratio(-(level[:, :-1] * step).sum(axis=0), (step * step).sum(axis=0)).clip(0, 1)
    least = ratio(norm(level[:, :-1] + step * share), np.abs(sight[2, :-1]) + 1e-30)
    is_steep = (slope[:-1] < _STEEP) | (slope[1:] < _STEEP)
    changes = np.diff(is_steep.astype(int), prepend=0, append=0)
    first = np.flatnonzero(changes > 0)
    last = np.flatnonzero(changes < 0)
    nears = np.append(0, np.cumsum(least < _NEAR))
    needed = nears[last] > nears[first]
    if not needed.any():
        return None
    first = first[needed]
    last = last[needed]
    bearings = np.arctan2(sight[1], sight[0])
    # One that starts or ends overhead has a bearing at its other end alone.
    start = np.where(slope[first] < _NEAR, bearings[last], bearings[first])
    end = np.where(slope[last] < _NEAR, start, bearings[last])
    turn = (end - start + np.pi - 1e-6) % (2 * np.pi) - np.pi + 1e-6
    return Swings(ticks[first], ticks[last], start, start + turn)
