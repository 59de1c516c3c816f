"""The timings that come from keyframes: on a walker's speed, or on its progress."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from ..numeric import key_fitting, searching
from ..numeric.integral import Integral
from ..numeric.vectors import Array, span_of
from . import pauses, stops
from .runs import Course, Function, Run, Timing, Varying
from .schedules import JUST_BEFORE_KEY, Clock

# Keys are float32, so what they give is exact only to this share of its size.
KEY_NOISE = 1e-6
# Ticks are shared out evenly, so a walker that coasts this much longer than its keys last, and this
# much slower than their top speed, would leave the keyed part too few. It stops there instead.
_LONGEST_COAST = 16
# Keys that hold still for fewer seconds than this only turn round.
_SHORTEST_STOP = 0.01
# In seconds. The integral's tolerance shrinks with the time between keys, but only down to this.
_SHORTEST_PART = 0.1
# In units a second. The top speed counts as at least this, so that the tolerance is never zero.
_LEAST_TOP_SPEED = 1e-6
# Keyed progress is fitted in at most this many pieces a second, so as not to follow its rounding.
_MOST_PIECES_A_SECOND = 5000


@dataclass(frozen=True)
class _Keyed(Timing):
    keys: Varying
    clock: Clock
    # The keys are read up to this frame, and taken as constant after it.
    last_frame: float

    can_join_late: ClassVar[bool] = False

    @property
    def edges(self) -> Array:
        """The seconds at which the keys may have a kink, from zero to the last frame."""
        frames = np.append(self.keys.frames, self.keys.frames - JUST_BEFORE_KEY)
        seconds = self.clock.seconds(np.append(frames, [self.clock.start_frame, self.last_frame]))
        return np.unique(seconds.clip(0, seconds[-1]))

    def value(self, seconds: Array) -> Array:
        return self.keys.at(self.clock.frames(seconds))


@dataclass(frozen=True)
class KeyedSpeed(_Keyed):
    # Seconds to slow down for a pause. With None, the walker drives past the pauses.
    braking: float | None = None

    def run(self, course: Course) -> Run:
        """Gives the run that integrates the speed, and coasts at the last speed after the keys."""
        distance, edges, final_speed, top_speed = _integrated(self)
        first, last = course.progress_range
        keyed = float(edges[-1])
        start = course.pace_map.progress(course.offset)

        def progress(seconds: Array) -> Array:
            within = np.minimum(seconds, keyed)
            return start + distance(within) + final_speed * (seconds - within)

        if course.mode == "ONCE":
            left = max(last - float(progress(edges[-1:])[0]), 0.0)
        elif course.mode == "PING_PONG":
            left = 2 * (last - first)
        else:
            left = last - first
        coast = left / final_speed if final_speed else 0.0
        longest = _LONGEST_COAST * max(keyed, left / max(top_speed, 1e-30))
        repeats = course.mode != "ONCE" and 0 < coast <= longest
        seconds = keyed + min(coast, longest)
        repeats_from = keyed if repeats else None
        run = Run(
            progress, _inverse(progress, seconds), seconds, edges, repeats_from, has_laps=True
        )
        run = _with_keyed_stops(run, edges)
        return run if self.braking is None else pauses.add(run, course, self.braking)


@dataclass(frozen=True)
class KeyedProgress(_Keyed):
    def run(self, course: Course) -> Run:
        """Gives the run whose share of a pass is keyed. With Once, 1 is the end at any offset."""
        track, rate = _fitted(self)
        first, last = course.progress_range
        start = course.pace_map.progress(course.offset)
        span = last - (start if course.mode == "ONCE" else first)

        def progress(seconds: Array) -> Array:
            return start + span * track.values(seconds * rate)[0]

        seconds = key_fitting.TICKS / rate
        arrival = _inverse(progress, seconds)
        run = Run(progress, arrival, seconds, track.ticks / rate, repeats_from=None, has_laps=True)
        return pauses.fit_between_keys(_with_keyed_stops(run, self.edges), course, self.edges)


def _with_keyed_stops(run: Run, edges: Array) -> Run:
    """Gives the run with a stop wherever its keys hold it still from one edge to the next."""
    starts = edges[:-1]
    ends = edges[1:]
    progress = run.progress(np.concatenate([starts, (starts + ends) / 2, ends])).reshape(3, -1)
    is_still = np.ptp(progress, axis=0) <= KEY_NOISE * np.abs(progress).max()
    found = stops.listed(np.full(is_still.sum(), stops.NO_KNOT), starts[is_still], ends[is_still])
    lasting = (each for each in stops.merged(found) if each.leaves - each.arrives > _SHORTEST_STOP)
    return run._replace(stops=tuple(lasting))


@lru_cache(maxsize=32)
def _integrated(timing: KeyedSpeed) -> tuple[Function, Array, float, float]:
    """Gives the distance by seconds, its kinks, the last speed and the top speed.

    The speed counts as zero wherever it dips below.
    """
    edges = timing.edges
    widths = np.diff(edges)

    def speed(part: Array, u: Array) -> Array:
        return np.maximum(timing.value(edges[part] + u * widths[part]), 0.0) * widths[part]

    parts = np.arange(len(widths))
    zero = np.zeros(len(widths))
    speeds = speed(parts, np.linspace(0, 1, 5)[:, None]) / widths
    top_speed = max(speeds.max(), _LEAST_TOP_SPEED)
    tolerance = np.maximum(widths, _SHORTEST_PART) * top_speed * KEY_NOISE / 4
    integral = Integral(speed, parts, zero, zero + 1, tolerance)

    def distance(seconds: Array) -> Array:
        part = span_of(edges, seconds)
        return integral.value(part, (seconds - edges[part]) / widths[part])

    return distance, edges, float(speeds[-1, -1]), float(speeds.max())


@lru_cache(maxsize=32)
def _fitted(timing: KeyedProgress) -> tuple[key_fitting.Track, float]:
    """Gives the keys as cubics, without the rounding that a finer fit would follow.

    The second value is the ticks of that track in a second.
    """
    edges = timing.edges
    rate = key_fitting.TICKS / float(edges[-1])
    tolerance = KEY_NOISE / 2 * max(1.0, np.abs(timing.value(edges)).max())
    track = key_fitting.fit(
        lambda ticks: timing.value(ticks / rate)[None],
        edges * rate,
        tolerance,
        finest=max(int(rate / _MOST_PIECES_A_SECOND), 2),
    )
    return track, rate


def _inverse(progress: Function, seconds: float) -> Function:
    """Gives the function that finds when a rising progress is first reached."""

    def arrival(wanted: Array) -> Array:
        def is_early(times: Array) -> Array:
            return progress(times.ravel()).reshape(times.shape) < wanted

        return searching.narrowed(is_early, np.zeros(len(wanted)), np.full(len(wanted), seconds))[0]

    return arrival
