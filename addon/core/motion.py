"""How far along a walker is at any time: by its timing, or by keys on its speed or progress.

A motion plays its lead once and then repeats its period, if it has one. Distances are measured
from the end at which travel starts, and seconds from the start frame.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import tracks
from .arrays import Array, span_of
from .integral import Integral
from .pacing import Clock
from .passes import Pass, Timing

# Keys are float32, so what they give is only this exact.
_KEY_NOISE = 1e-6
# How long a keyed walker coasts, at most, as a multiple of its keyed time.
_LONGEST_COAST = 16


class Motion(ABC):
    lead = period = 0.0
    breaks: Array

    def __init__(self, clock: Clock, mode: str, begin: float) -> None:
        """A pass runs from the distance begin to the end, or on a loop round to begin again."""
        self.clock, self.mode = clock, mode
        self.begin, self.end = begin, clock.length + begin * clock.closed
        self._first = clock.reading(begin)
        self._last = clock.total + self._first * clock.closed

    @abstractmethod
    def at(self, seconds: Array) -> tuple[Array, Array]:
        """The distance within the current pass, and how many passes are complete."""


class TimedMotion(Motion):
    def __init__(self, clock: Clock, timing: Timing, begin: float, skip_to: float) -> None:
        """A single pass may skip to a later distance, keeping the pace of the whole."""
        super().__init__(clock, timing.mode, begin)
        self._pass = Pass(clock, timing, self._first, self._last)
        if skip_to > begin:
            self._pass = Pass(clock, timing, clock.reading(skip_to), self._last, self._pass.pace)
        self.duration = duration = max(self._pass.duration, 1e-6)
        knots = np.zeros(0) if clock.even else clock.knot_readings
        self.breaks = self._pass.breaks(np.append(knots, knots + clock.total))
        if self.mode == "ONCE":
            self.lead = duration
        elif self.mode == "LOOP":
            self.period = duration
        else:
            self.period = 2 * duration
            self.breaks = np.append(self.breaks, self.period - self.breaks)

    def at(self, seconds: Array) -> tuple[Array, Array]:
        passes = np.floor(seconds / self.duration + 1e-12) * (self.mode != "ONCE")
        within = seconds - passes * self.duration
        if self.mode == "PING_PONG":
            within = np.where(passes % 2, self.duration - within, within)
        return self.clock.distance(self._pass.reading(within)), passes

    def arrival(self, distance: float) -> float:
        return float(self._pass.arrival(np.array([self.clock.reading(distance)]))[0])


@dataclass(frozen=True, eq=False)
class Keys:
    """An animated value: how to read it at any seconds, and when its keys are."""

    evaluate: Callable[[Array], Array]
    times: Array
    # It is read up to here and taken as constant afterwards.
    horizon: float
    is_speed: bool


class KeyedMotion(Motion):
    def __init__(self, clock: Clock, mode: str, begin: float, offset: float, keys: Keys) -> None:
        super().__init__(clock, mode, begin)
        self._horizon = self.lead = keys.horizon
        span = self._last - self._first
        self._start = (clock.reading(offset) - self._first) / span
        self._scale = 1 / span if keys.is_speed else 1 - self._start * (mode == "ONCE")
        self._coasting = 0.0
        if keys.is_speed:
            self._keyed, self.breaks = _integrate(keys)
            self._coasting = max(float(keys.evaluate(np.array([keys.horizon]))[0]), 0.0) / span
        else:
            self._keyed, self.breaks = _smooth(keys)
        if not self._coasting:
            return
        passes_left = {"LOOP": 1.0, "PING_PONG": 2.0}.get(mode)
        if passes_left is None:
            passes_left = max(1 - float(self._progress(np.array([self.lead]))[0]), 0.0)
        coast = passes_left / self._coasting
        if mode == "ONCE" or coast > _LONGEST_COAST * self.lead:
            self.lead += min(coast, _LONGEST_COAST * self.lead)
        else:
            self.period = coast

    def _progress(self, seconds: Array) -> Array:
        keyed = self._keyed(np.minimum(seconds, self._horizon)) * self._scale
        return self._start + keyed + self._coasting * np.maximum(seconds - self._horizon, 0.0)

    def at(self, seconds: Array) -> tuple[Array, Array]:
        progress = self._progress(seconds if self.period else np.minimum(seconds, self.lead))
        # A key on exactly 1 is at the end of its pass, not at the start of the next.
        passes = np.ceil(progress - _KEY_NOISE) - 1
        passes *= (np.abs(progress) > _KEY_NOISE) & (self.mode != "ONCE")
        within = np.clip(progress - passes, 0.0, 1.0)
        if self.mode == "PING_PONG":
            within = np.where(passes % 2, 1 - within, within)
        return self.clock.distance(self._first + within * (self._last - self._first)), passes


def _edges(keys: Keys) -> Array:
    return np.unique(np.clip(np.append(keys.times, [0, keys.horizon]), 0, keys.horizon))


def _integrate(keys: Keys) -> tuple[Callable[[Array], Array], Array]:
    """Distance by time from keyed speed, which counts as zero wherever it dips below."""
    edges = _edges(keys)
    widths = np.diff(edges)

    def speed(part: Array, u: Array) -> Array:
        return np.maximum(keys.evaluate(edges[part] + u * widths[part]), 0.0) * widths[part]

    parts, zero = np.arange(len(widths)), np.zeros(len(widths))
    usual = (speed(parts, np.linspace(0, 1, 5)[:, None]) / widths).max()
    integral = Integral(speed, parts, zero, zero + 1, widths * max(usual, 1e-6) * _KEY_NOISE / 4)

    def distance(seconds: Array) -> Array:
        part = span_of(edges, seconds)
        return integral.value(part, (seconds - edges[part]) / widths[part])

    return distance, edges


def _smooth(keys: Keys) -> tuple[Callable[[Array], Array], Array]:
    """Keyed progress as cubics, free of the rounding that a finer fit would chase."""
    rate, edges = tracks.TICKS / keys.horizon, _edges(keys)
    track = tracks.fit(
        lambda ticks: keys.evaluate(ticks / rate)[None],
        edges * rate,
        _KEY_NOISE / 2 * max(1.0, np.abs(keys.evaluate(edges)).max()),
        finest=max(int(rate / 5000), 2),
    )
    return lambda seconds: track.value(seconds * rate), track.ticks / rate
