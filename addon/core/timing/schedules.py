"""Writes the driver expressions that turn the frame into a key time, with no need for Python.

Key time is 3 × tick, so that the handles of keys are exact in float32.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numeric.key_fitting import TICKS
from ..numeric.vectors import Array

# A key that holds its value jumps at the next one. A break this many frames earlier isolates that.
JUST_BEFORE_KEY = 2e-3
# Blender holds this many characters of a driver's expression.
_LONGEST_EXPRESSION = 255
# A frame that is less than this many frames past the end of a period is so only by rounding.
_ROUNDING = 1e-6
# A key time keeps this many ticks away from a jump, so that rounding cannot take it across.
_JUMP_MARGIN = 2


class Expression(NamedTuple):
    text: str
    # The expression for its variable `a`, where one alone would be too long for Blender.
    variable: str = ""


class Clock(NamedTuple):
    """Converts between frames and the seconds since a walker's start frame."""

    start_frame: float
    rate: float
    # Rendered frames are this far apart, which only time stretching changes.
    step: float = 1.0
    # A moment belongs to the rendered frame floor(moment + shutter_lead), counted in steps.
    shutter_lead: float = 0.5

    def seconds(self, frames: Array) -> Array:
        return (frames - self.start_frame) / self.rate

    def frames(self, seconds: Array) -> Array:
        return self.start_frame + seconds * self.rate

    def rendered(self, frames: Array) -> Array:
        """Gives the rendered frame whose motion blur each of these frames could fall in."""
        return np.floor(frames / self.step + self.shutter_lead) * self.step


class Schedule(NamedTuple):
    """Says when a motion plays: a wait until the first frame, a lead, and a period that repeats.

    All fields are in frames, and the period may be zero. The ticks cover the lead and one period.
    """

    first: float
    lead: float
    period: float
    # How far into the period the walker starts.
    phase: float = 0.0
    # Where in the period the walker first jumps, and how far apart its jumps are.
    jumps: tuple[float, float] | None = None

    @property
    def ticks_per_frame(self) -> float:
        return TICKS / (self.lead + self.period)

    def frames(self, ticks: Array) -> Array:
        """Gives the frames of these ticks, for a schedule with no phase."""
        return self.first + ticks / self.ticks_per_frame

    def ticks(self, frames: Array) -> Array:
        return (frames - self.first) * self.ticks_per_frame

    def wrapped(self, frames: Array) -> Array:
        """Gives the frames within the ticks that show the same, for a schedule with no phase."""
        settled = self.first + self.lead
        repeated = (frames - settled) % self.period if self.period else 0.0
        # The last tick shows the end of the period, and not the start of the next.
        is_later = frames > settled + self.period + _ROUNDING
        return np.where(is_later, settled + repeated, np.maximum(frames, self.first))

    def unwrapped_expression(self) -> Expression:
        """Gives the key time, going on past the end of the period."""
        elapsed = f"max(frame-{_text(self.first)},0)+{_text(self.phase)}"
        return Expression(f"({elapsed})*{_text(3 * self.ticks_per_frame)}")

    def expression(self, clock: Clock) -> Expression:
        """Gives the key time. It wraps in double precision, and never jumps during a shutter."""
        if not self.period:
            return self.unwrapped_expression()
        if not self.jumps:
            return self.within_period_expression()
        jump, spacing = self.jumps
        margin = _JUMP_MARGIN / self.ticks_per_frame
        start = _text(self.first + self.lead)
        apart = _text(spacing)
        rendered = f"floor(frame+{clock.shutter_lead:g})"
        if clock.step != 1:
            rendered = (
                f"floor(frame/{_text(clock.step)}+{clock.shutter_lead:g})*{_text(clock.step)}"
            )
        origin = self.first + self.lead - self.phase + jump - self.period
        jump_count = f"floor((max({rendered},{start})-{_text(origin - margin)})/{apart})"
        if self.lead:
            # Throughout a lead the sum is one whole period, which rounding must not leave short.
            jump += margin / 8

        def held(count: str) -> str:
            since = f"max(frame,{start})-{_text(origin)}-{count}*{apart}"
            within = f"clamp({since},{margin:.2g},{_text(spacing - margin)})+{_text(jump)}"
            return self._wrapped(within if spacing == self.period else f"{within}+{count}*{apart}")

        whole = held(jump_count)
        if len(whole) <= _LONGEST_EXPRESSION:
            return Expression(whole)
        return Expression(held("a"), jump_count)

    def within_period_expression(self) -> Expression:
        """Gives the key time for a value that carries on through a jump."""
        return Expression(self._wrapped(self._repeating()))

    def periods_text(self) -> str:
        """Gives the expression for how many periods within_period_expression() has left out."""
        elapsed = self._repeating()
        period = _text(self.period)
        return f"round(({elapsed}-fmod({elapsed},{period}))/{period})"

    def _repeating(self) -> str:
        return f"max(frame-{_text(self.first + self.lead)},0)+{_text(self.phase)}"

    def _wrapped(self, repeating: str) -> str:
        lead = f"clamp(frame-{_text(self.first)},0,{_text(self.lead)})+" if self.lead else ""
        return f"({lead}fmod({repeating},{_text(self.period)}))*{_text(3 * self.ticks_per_frame)}"


@lru_cache(maxsize=64)
def _text(number: float) -> str:
    """Writes a number rounded, so that whole frames are exact and noise changes no expression."""
    # Adding zero turns -0.0 into 0.0, as the cache cannot tell them apart.
    return f"{round(float(number), 9) + 0.0:.12g}"
