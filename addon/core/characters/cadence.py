"""Works out how fast a figure steps, and how it blends between standing, walking and running."""

from typing import NamedTuple

import numpy as np

from ..numeric import filters
from ..numeric.vectors import Array, running_total, smoothstep

# Below this share of the walk's own speed, planted feet take shorter steps and not slower ones.
_SLOWEST = 0.55
# An upright figure's steps are 1 + this × the slope times shorter, so that its hips stay high.
_SHORTENING = 1.8
# A change of speed shows in the blend over this share of a walk cycle, before and after.
_BLEND = 0.3


class Pacing(NamedTuple):
    """How far one cycle of a gait goes, and how many frames it takes. A cycle is a step a foot."""

    length: float
    frames: float
    # Its steps are this much of their length, and so follow each other more quickly.
    factor: float = 1.0

    @property
    def speed(self) -> float:
        return self.length / self.frames


class Cadence(NamedTuple):
    # How many cycles have been played at each moment.
    cycles: Array
    # From 0 to 1: how much it walks and does not stand, and how much of that is running.
    walking: Array
    running: Array


def plan(
    walked: Array, slopes: Array, spacing: float, walk: Pacing, run: Pacing | None, is_planted: bool
) -> Cadence:
    """Plans the steps for distances walked, at moments that are spacing frames apart.

    With planted feet the cycle never stops. Steps that lead nowhere are left out later.
    """
    steps = np.diff(walked)
    reach = max(round(_BLEND * walk.frames / spacing), 1)
    speeds = filters.blurred(np.abs(np.gradient(walked)) / spacing, reach)
    running = np.zeros(len(walked))
    lengths = np.full(len(walked), walk.length * walk.factor)
    if run and run.speed > 1.1 * walk.speed:
        running = smoothstep(((speeds - walk.speed) / (run.speed - walk.speed) - 0.2) / 0.5)
        lengths += running * (run.length * run.factor - lengths)
    lengths /= 1 + _SHORTENING * filters.blurred(np.abs(slopes), reach)
    advances = steps / ((lengths[1:] + lengths[:-1]) / 2)
    if is_planted:
        moving = np.flatnonzero(np.abs(advances) > 1e-7)
        signs = np.sign(advances[moving]) if len(moving) else np.ones(1)
        nearest = np.interp(np.arange(len(steps)), moving if len(moving) else [0], signs)
        least = _SLOWEST * spacing / walk.frames
        advances = np.where(nearest < 0, -1, 1) * np.maximum(np.abs(advances), least)
    full_speed = walk.speed * (_SLOWEST if is_planted else _SLOWEST / 2)
    return Cadence(running_total(advances), smoothstep(speeds / full_speed), running)


def beat_of(ahead: Array) -> tuple[int, Array]:
    """Gives how many cycles a clip holds, and each point's swing at that rate as a complex number.

    ahead is (moment, point): how far forward each point is, from the clip's start to its end.
    """
    spectrum = np.fft.rfft(ahead[:-1], axis=0)[1:]
    count = int((np.abs(spectrum) ** 2).sum(axis=1).argmax())
    return count + 1, spectrum[count]


def lag_between(walk: Array, run: Array) -> float:
    """Gives the share of a cycle to add to a run, so that its feet swing with those of a walk."""
    return float(-np.angle((run * walk.conj()).sum()) / (2 * np.pi) % 1)
