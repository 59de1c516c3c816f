"""How a driver turns the frame into a tick, with an expression that needs no Python."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numeric.key_fitting import TICKS
from ..numeric.vectors import Array

_LONGEST_EXPRESSION = 255


class Clock(NamedTuple):
    """The scene's frames, as a walker counts them."""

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

    def rendered(self, seconds: Array) -> Array:
        """The second of the rendered frame whose motion blur each of these could fall in."""
        steps = np.floor(self.frames(seconds) / self.step + self.shutter_lead)
        return self.seconds(steps * self.step)


class Schedule(NamedTuple):
    """It waits until the first frame, plays its lead once, and then repeats its period, if any.

    All are in frames. The ticks run over the lead and one period.
    """

    first: float
    lead: float
    period: float
    # How far into the period it starts.
    phase: float = 0.0
    # Where in the period the walker first jumps, and how far apart its jumps are.
    jumps: tuple[float, float] | None = None

    @property
    def ticks_per_frame(self) -> float:
        return TICKS / (self.lead + self.period)

    def frames(self, ticks: Array) -> Array:
        """For a schedule with no phase."""
        return self.first + ticks / self.ticks_per_frame

    def ticks(self, frames: Array) -> Array:
        return (frames - self.first) * self.ticks_per_frame

    def unwrapped_expression(self) -> str:
        """Three units to a tick, going on past the end of the period."""
        elapsed = f"max(frame-{_text(self.first)},0)+{_text(self.phase)}"
        return f"({elapsed})*{_text(3 * self.ticks_per_frame)}"

    def expression(self, clock: Clock) -> str:
        """Three units to a tick. It wraps in double precision, which keys cannot."""
        if not self.period:
            return self.unwrapped_expression()
        text = self._wrapped(self._held_at_jumps(clock)) if self.jumps else ""
        fits = 0 < len(text) <= _LONGEST_EXPRESSION
        return text if fits else self.within_period_expression()

    def within_period_expression(self) -> str:
        """As expression(), for what carries on through a jump."""
        return self._wrapped(self._repeating())

    def periods_expression(self) -> str:
        """How many periods within_period_expression() has left out."""
        elapsed, period = self._repeating(), _text(self.period)
        return f"round(({elapsed}-fmod({elapsed},{period}))/{period})"

    def _repeating(self) -> str:
        return f"max(frame-{_text(self.first + self.lead)},0)+{_text(self.phase)}"

    def _wrapped(self, repeating: str) -> str:
        lead = f"clamp(frame-{_text(self.first)},0,{_text(self.lead)})+" if self.lead else ""
        return f"({lead}fmod({repeating},{_text(self.period)}))*{_text(3 * self.ticks_per_frame)}"

    def _held_at_jumps(self, clock: Clock) -> str:
        """Frames into the period, kept on the same side of each jump as the rendered frame is."""
        assert self.jumps
        (jump, spacing), margin = self.jumps, 2 / self.ticks_per_frame
        start, apart = _text(self.first + self.lead), _text(spacing)
        rendered = f"floor(frame+{clock.shutter_lead:g})"
        if clock.step != 1:
            rendered = (
                f"floor(frame/{_text(clock.step)}+{clock.shutter_lead:g})*{_text(clock.step)}"
            )
        origin = self.first + self.lead - self.phase + jump - self.period
        before = f"floor((max({rendered},{start})-{_text(origin - margin)})/{apart})*{apart}"
        since = f"max(frame,{start})-{_text(origin)}-{before}"
        held = f"clamp({since},{margin:.2g},{_text(spacing - margin)})+{_text(jump)}"
        return held if spacing == self.period else f"{held}+{before}"


@lru_cache(maxsize=64)
def _text(number: float) -> str:
    """Rounded, so that a whole number of frames is exact, and rounding changes no expression."""
    # Adding zero turns -0.0 into 0.0, as the cache cannot tell them apart.
    return f"{round(float(number), 9) + 0.0:.12g}"
