"""How far along a walker is at any time: by its timing, or by keys on its speed or progress.

A motion plays its lead once and then repeats its period, if it has one. Distances are measured
from the end at which travel starts, and seconds from the start frame.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ..numeric import key_fitting
from ..numeric.integral import Integral
from ..numeric.vectors import Array, span_of
from ..splines.pacing import PaceMap
from .runs import Run
from .steady import Timing, pass_between

# Keys are float32, so what they give is only this exact.
_KEY_NOISE = 1e-6
# Ticks are shared out evenly, so a walker that coasts this much longer than its keys last, and this
# much slower than their top speed, would leave the keyed part too few. It stops there instead.
_LONGEST_COAST = 16


class Motion(ABC):
    lead = period = 0.0
    # Of one pass, or of all that is keyed.
    duration = 0.0
    # The second, counted from the start frame, that its own seconds count from.
    start = 0.0
    # Its convoy trails off the start of an open path, instead of coming round from the end.
    overhangs = False

    def __init__(self, pace_map: PaceMap, mode: str, begin: float) -> None:
        """A pass runs from the distance begin to the end, or on a loop round to begin again."""
        self.pace_map, self.mode = pace_map, mode
        self.begin, self.end = begin, pace_map.length + begin * pace_map.closed
        self._first = pace_map.reading(begin)
        self._last = pace_map.total + self._first * pace_map.closed

    @abstractmethod
    def breaks(self) -> Array:
        """Seconds at which the motion may have a kink."""

    @abstractmethod
    def at(self, seconds: Array) -> tuple[Array, Array]:
        """The distance within the current pass, and how many passes are complete."""


class TimedMotion(Motion):
    def __init__(self, pace_map: PaceMap, timing: Timing, begin: float, skip_to: float) -> None:
        """A single pass may skip to a later distance, keeping the pace of the whole."""
        super().__init__(pace_map, timing.mode, begin)
        self._pass = pass_between(pace_map, timing, self._first, self._last)
        if skip_to > begin:
            first = pace_map.reading(skip_to)
            self._pass = pass_between(pace_map, timing, first, self._last, self._pass.pace)
        self.duration = duration = max(self._pass.duration, 1e-6)
        if self.mode == "ONCE":
            self.lead = duration
        else:
            self.period = duration * (2 if self.mode == "PING_PONG" else 1)

    def breaks(self) -> Array:
        knots = np.zeros(0) if self.pace_map.even else self.pace_map.knot_readings
        found = self._pass.breaks(np.append(knots, knots + self.pace_map.total))
        return np.append(found, self.period - found) if self.mode == "PING_PONG" else found

    def at(self, seconds: Array) -> tuple[Array, Array]:
        passes = np.floor(seconds / self.duration + 1e-12) * (self.mode != "ONCE")
        within = seconds - passes * self.duration
        if self.mode == "PING_PONG":
            within = np.where(passes % 2, self.duration - within, within)
        return self.pace_map.distance(self._pass.reading(within)), passes

    def arrival(self, distance: float) -> float:
        return float(self._pass.arrival(np.array([self.pace_map.reading(distance)]))[0])


class PlannedMotion(Motion):
    def __init__(self, pace_map: PaceMap, mode: str, run: Run, begin: float | None) -> None:
        """With no begin, a pass begins where the run does."""
        self.readings, self.start, self.overhangs = run.readings, run.start, begin is None
        self.places = run.places
        if begin is None:
            begin = float(pace_map.distance(run.readings.values[:1])[0])
        super().__init__(pace_map, mode, begin)
        self._whole = float(run.readings.nodes[-1])
        self.duration = self._whole - run.repeats_from
        self.lead = self._whole if mode == "ONCE" else run.repeats_from
        self.period = self.duration * {"ONCE": 0, "LOOP": 1, "PING_PONG": 2}[mode]
        span = self._last - self._first
        self._lead_laps = round((run.readings.values[-1] - self._last) / span)

    def breaks(self) -> Array:
        nodes, slopes = self.readings.nodes, self.readings.slopes
        # The stations of a speed profile are far more than a fit needs.
        few = np.append(nodes[slopes == 0], nodes[:: len(nodes) // 64 + 1])
        found = nodes if self.overhangs else few
        return np.append(found, self.period - found) if self.mode == "PING_PONG" else found

    def within_run(self, seconds: Array) -> tuple[Array, Array]:
        """The second of the run that is being played, and how often the run has been repeated."""
        if self.mode == "ONCE":
            return seconds, np.zeros(seconds.shape)
        repeats = np.floor((seconds - self.lead) / self.duration + 1e-12).clip(0)
        within = seconds - repeats * self.duration
        is_returning = (repeats % 2 > 0) & (self.mode == "PING_PONG")
        return np.where(is_returning, self._whole - within, within), repeats

    def at(self, seconds: Array) -> tuple[Array, Array]:
        within, repeats = self.within_run(seconds)
        reading, span = self.readings.at(within), self._last - self._first
        laps = np.floor((reading - self._first) / span).clip(0, self._lead_laps)
        return self.pace_map.distance(reading - laps * span), repeats + laps

    def arrival(self, distance: float) -> float:
        return float(self.readings.first_reaching(np.array([self.pace_map.reading(distance)]))[0])


Function = Callable[[Array], Array]


class Keys:
    """An animated speed or progress, read once up to a horizon and taken as constant after it."""

    def __init__(
        self,
        value: Function,
        breaks: Array,
        horizon: float,
        final_speed: float | None = None,
        top_speed: float = 0.0,
    ) -> None:
        """value gives distance, or else progress, by seconds."""
        self.value, self.breaks, self.horizon = value, breaks, horizon
        self.final_speed, self.top_speed = final_speed, top_speed

    @classmethod
    def of_speed(cls, evaluate: Function, key_times: Array, horizon: float) -> "Keys":
        """The speed counts as zero wherever it dips below."""
        edges = _edges(key_times, horizon)
        widths = np.diff(edges)

        def speed(part: Array, u: Array) -> Array:
            return np.maximum(evaluate(edges[part] + u * widths[part]), 0.0) * widths[part]

        parts, zero = np.arange(len(widths)), np.zeros(len(widths))
        speeds = speed(parts, np.linspace(0, 1, 5)[:, None]) / widths
        tolerance = np.maximum(widths, 0.1) * max(speeds.max(), 1e-6) * _KEY_NOISE / 4
        integral = Integral(speed, parts, zero, zero + 1, tolerance)

        def distance(seconds: Array) -> Array:
            part = span_of(edges, seconds)
            return integral.value(part, (seconds - edges[part]) / widths[part])

        return cls(distance, edges, horizon, float(speeds[-1, -1]), float(speeds.max()))

    @classmethod
    def of_progress(cls, evaluate: Function, key_times: Array, horizon: float) -> "Keys":
        """The progress is read into cubics, free of the rounding that a finer fit would chase."""
        rate, edges = key_fitting.TICKS / horizon, _edges(key_times, horizon)
        track = key_fitting.fit(
            lambda ticks: evaluate(ticks / rate)[None],
            edges * rate,
            _KEY_NOISE / 2 * max(1.0, np.abs(evaluate(edges)).max()),
            finest=max(int(rate / 5000), 2),
        )
        return cls(lambda seconds: track.values(seconds * rate)[0], track.ticks / rate, horizon)


def _edges(key_times: Array, horizon: float) -> Array:
    return np.unique(np.clip(np.append(key_times, [0, horizon]), 0, horizon))


class KeyedMotion(Motion):
    def __init__(
        self, pace_map: PaceMap, mode: str, begin: float, offset: float, keys: Keys
    ) -> None:
        super().__init__(pace_map, mode, begin)
        self._keys, self.lead = keys, keys.horizon
        span = self._last - self._first
        self._start = (pace_map.reading(offset) - self._first) / span
        self._scale = 1 - self._start * (mode == "ONCE") if keys.final_speed is None else 1 / span
        self._coasting = (keys.final_speed or 0.0) / span
        if self._coasting:
            self._coast_on(keys, span)
        self.duration = self.lead + self.period

    def _coast_on(self, keys: Keys, span: float) -> None:
        mode = self.mode
        passes_left = {"LOOP": 1.0, "PING_PONG": 2.0}.get(mode)
        if passes_left is None:
            passes_left = max(1 - float(self._progress(np.array([self.lead]))[0]), 0.0)
        coast = passes_left / self._coasting
        longest = _LONGEST_COAST * max(self.lead, passes_left * span / keys.top_speed)
        if mode == "ONCE" or coast > longest:
            self.lead += min(coast, longest)
        else:
            self.period = coast

    def breaks(self) -> Array:
        return self._keys.breaks

    def _progress(self, seconds: Array) -> Array:
        within = np.minimum(seconds, self._keys.horizon)
        keyed = self._keys.value(within) * self._scale
        return self._start + keyed + self._coasting * (seconds - within)

    def at(self, seconds: Array) -> tuple[Array, Array]:
        progress = self._progress(seconds if self.period else np.minimum(seconds, self.lead))
        # A key on exactly 1 is at the end of its pass, not at the start of the next.
        passes = np.ceil(progress - _KEY_NOISE) - 1
        passes *= (np.abs(progress) > _KEY_NOISE) & (self.mode != "ONCE")
        within = np.clip(progress - passes, 0.0, 1.0)
        if self.mode == "PING_PONG":
            within = np.where(passes % 2, 1 - within, within)
        return self.pace_map.distance(self._first + within * (self._last - self._first)), passes
