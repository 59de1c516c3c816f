"""Works out how fast a figure steps, and how it blends between standing, walking and running."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import filters
from ..numeric.vectors import Array, running_total, smoothstep
from ..timing import stops
from ..timing.stops import Stop

# Below this share of the walk's own speed, planted feet take shorter steps and not slower ones.
_SLOWEST = 0.55
# An upright figure's steps are 1 + this × the slope times shorter, so that its hips stay high.
_SHORTENING = 1.8
# A change of speed shows in the blend over this share of a walk cycle, before and after.
_BLEND = 0.3
# A run that is not this many times as fast as the walk is never blended in.
_LEAST_RUN_GAIN = 1.1
# It starts to run at this share of the way from the walk's speed to the run's, and runs fully
# that much further on.
_RUN_STARTS = 0.2
_RUN_BLEND = 0.5
# A turn on the spot takes this many cycles for each radian, which is a step a foot for 120°.
_CYCLES_A_RADIAN = 0.48
# The legs then swing as they would for steps of this share of their usual length.
_TURNING_STEP = 0.15


class Pacing(NamedTuple):
    """How far one cycle of a gait goes, and how many frames it takes. A cycle is a step a foot."""

    length: float
    frames: float
    # Its steps are this much of their length, and so follow each other more quickly.
    factor: float = 1.0

    @property
    def speed(self) -> float:
        return self.length / self.frames


class GaitTiming(NamedTuple):
    """Says how a walk or a run is played."""

    pacing: Pacing
    # How many cycles the clip holds, and the share of one by which it is put forward.
    cycles: int
    lag: float

    def plays(self, cycles: Array) -> Array:
        """Gives how often the clip has been played, once the figure has made these many cycles."""
        return (cycles + self.lag) / self.cycles


class Going(NamedTuple):
    """Says how a figure goes along its way, at evenly spaced moments."""

    frames: Array
    # The distance that it has walked. That runs down while it backs up.
    walked: Array
    slopes: Array
    # In frames. The first is the wait before its start.
    stops: Sequence[Stop]
    # The radians by which it has turned so far, if it takes steps to turn.
    turned: Array | None = None


class Cadence(NamedTuple):
    # How many cycles have been played at each moment.
    cycles: Array
    # From 0 to 1: how much it walks and does not stand, and how much of that is running.
    walking: Array
    running: Array


def plan(going: Going, walk: Pacing, run: Pacing | None, is_planted: bool) -> Cadence:
    """Plans a figure's steps. Its cycles count from its start, whenever that is.

    With planted feet the cycle never stops. Steps that lead nowhere are left out later.
    """
    frames = going.frames
    spacing = frames[1] - frames[0]
    start = going.stops[0].leaves
    reach = max(round(_BLEND * walk.frames / spacing), 1)
    steps = np.diff(going.walked)
    speeds = np.abs(np.gradient(going.walked)) / spacing
    running = np.zeros(len(frames))
    lengths = np.full(len(frames), walk.length * walk.factor)
    if run and run.speed > _LEAST_RUN_GAIN * walk.speed:
        # One that sets off at a run does so whether or not the shot shows it standing first.
        under_way = np.interp(np.maximum(frames, start + spacing), frames, speeds)
        gain = (filters.blurred(under_way, reach) - walk.speed) / (run.speed - walk.speed)
        running = smoothstep((gain - _RUN_STARTS) / _RUN_BLEND)
        lengths += running * (run.length * run.factor - lengths)
    lengths /= 1 + _SHORTENING * filters.blurred(np.abs(going.slopes), reach)
    advances = steps / ((lengths[1:] + lengths[:-1]) / 2)
    shortens_steps = is_planted or going.turned is not None
    least = np.full(len(steps), _SLOWEST * spacing / walk.frames if shortens_steps else 0.0)
    if going.turned is not None:
        least = np.maximum(least, _CYCLES_A_RADIAN * np.abs(np.diff(going.turned)))
    advances = np.where(np.abs(advances) < least, _directions(going, steps) * least, advances)
    cycles = running_total(advances)
    full_speed = walk.speed * (_SLOWEST if shortens_steps else _SLOWEST / 2)
    if going.turned is not None:
        turning = _CYCLES_A_RADIAN * np.abs(np.gradient(going.turned)) / spacing
        speeds = np.maximum(speeds, _TURNING_STEP * turning * walk.length)
    walking = smoothstep(filters.blurred(speeds, reach) / full_speed)
    return Cadence(cycles - np.interp(start, frames, cycles), walking, running)


def _directions(going: Going, steps: Array) -> Array:
    """Gives -1 for each step that goes back, and else 1. In a stop, the nearest move counts."""
    middles = (going.frames[1:] + going.frames[:-1]) / 2
    is_moving = ~stops.is_standing(going.stops, middles)
    if not is_moving.any():
        return np.ones(len(steps))
    nearest = np.interp(middles, middles[is_moving], np.sign(steps[is_moving]))
    return np.where(nearest < 0, -1, 1)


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
