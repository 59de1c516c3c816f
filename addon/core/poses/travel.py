"""Measures how far a walker really moves: in its lane, over its ground and by its influence."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..numeric.key_fitting import TICKS, Track
from ..numeric.vectors import Array, norm, running_total, span_of
from ..timing.runs import Varying
from . import sampling
from .chain import Chain, Setting
from .steps import facing_sign

# The three points of Gauss's quadrature, as shares of a piece.
_MIDDLES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
# The edges of the parts of the piece that those points stand for.
_EDGES = np.array([0, 5, 13, 18]) / 18
# No point of a walker moves this many times as far as it goes along its path, except at a corner.
FASTEST = 4.0
# A rate is measured over this share of the path's length to each side, well above rounding.
_NUDGE = 1e-6
# A fitted rate may be off by this much, which is a slip of 0.1%.
_RATE_TOLERANCE = 1e-3
# No piece shorter than this many ticks is split, as a rate jumps at every corner.
_FINEST_TICKS = 16
# The blend by influence is sampled this often, which is enough for keys on whole frames.
_BLEND_SAMPLES_A_FRAME = 2
# Keys that lie very far apart get no more samples than this, so that measuring stays quick.
_MOST_BLEND_SAMPLES = 100_000


@dataclass(frozen=True)
class Influence:
    """Blends between the object's own place, at 0, and its pose on the path, at 1."""

    amount: Setting = 1.0
    # (3, n) positions by frame, if they can be foreseen.
    own_place: Varying | None = None

    @property
    def keyed(self) -> list[Varying]:
        return [each for each in (self.amount, self.own_place) if isinstance(each, Varying)]

    def at(self, chain: Chain, frames: Array) -> Array:
        """Gives the amount on each frame, from 0 to 1."""
        amounts = np.zeros(len(frames)) + chain.moments(frames).value(self.amount)
        return np.clip(amounts, 0, 1)


def integrated(chain: Chain, rates: Track, influence: Influence) -> Callable[[Array], Array]:
    """Gives a function from ticks to the (channel, n) distances that have been covered by then.

    rates says how far each channel moves for each unit of distance along the path.
    """
    count = len(rates.ordinates)
    frames = chain.schedule.frames

    def covered(start: Array, end: Array) -> Array:
        edge_ticks = (start + (end - start) * _EDGES[:, None]).ravel()
        middle_ticks = (start + (end - start) * _MIDDLES[:, None]).ravel()
        travelled = chain.journey.travelled(frames(edge_ticks)).reshape(len(_EDGES), -1)
        middle_rates = rates.values(middle_ticks).reshape(count, len(_MIDDLES), -1)
        return (middle_rates * np.diff(travelled, axis=0)).sum(axis=1)

    before = np.array([running_total(row) for row in covered(rates.ticks[:-1], rates.ticks[1:])])
    drift_ticks, drifts = _drift(chain, influence)

    def total(ticks: Array) -> Array:
        piece = span_of(rates.ticks, ticks)
        on_path = before[:, piece] + covered(rates.ticks[piece], ticks)
        return on_path + np.interp(ticks, drift_ticks, drifts)

    return total


def _drift(chain: Chain, influence: Influence) -> tuple[Array, Array]:
    """Gives some ticks, and how much distance the blend by influence has added up to each."""
    keyed = np.concatenate([[], *(each.frames for each in influence.keyed)])
    if not (influence.own_place and len(keyed)):
        return np.zeros(1), np.zeros(1)
    count = min(int(_BLEND_SAMPLES_A_FRAME * np.ptp(keyed)) + 2, _MOST_BLEND_SAMPLES)
    frames = np.linspace(keyed.min(), keyed.max(), count)
    amount = influence.at(chain, frames)
    own = influence.own_place.at(frames)
    on_path = chain.poses(frames).position
    given = norm(np.diff(on_path)) * (amount[:-1] + amount[1:]) / 2
    added = norm(np.diff(own + amount * (on_path - own))) - given
    has_jumped = np.diff(chain.journey.jump_count(frames)) != 0
    return chain.schedule.ticks(frames), running_total(np.where(has_jumped, 0.0, added))


def distance(chain: Chain, influence: Influence) -> Callable[[Array], Array]:
    """Gives the function from frames to how far the walker's origin has moved since its start.

    The distance runs down while the walker backs up.
    """
    schedule = chain.schedule
    nudge = _NUDGE * chain.spline.length
    facing = facing_sign(chain.steps)

    def rate(frames: Array) -> Array:
        moved = norm(chain.poses(frames, nudge).position - chain.poses(frames, -nudge).position)
        gear = facing * sampling.gear_at(chain.spline, chain.place(frames)[0])
        return (gear * (moved / (2 * nudge)).clip(max=FASTEST) * influence.at(chain, frames))[None]

    total = integrated(chain, chain.fit(rate, _RATE_TOLERANCE, finest=_FINEST_TICKS), influence)
    repeats_from = schedule.lead * schedule.ticks_per_frame
    lap_ticks = TICKS - repeats_from
    start, end = total(np.array([repeats_from, TICKS]))[0]

    def at(frames: Array) -> Array:
        ticks = schedule.ticks(frames)
        laps = np.zeros(len(ticks))
        if schedule.period:
            laps = ((ticks - repeats_from) // lap_ticks).clip(0)
        in_first_lap = (ticks - laps * lap_ticks).clip(0, TICKS)
        return total(in_first_lap)[0] + laps * (end - start)

    return at
