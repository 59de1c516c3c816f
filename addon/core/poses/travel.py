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

# Gauss's three points in a piece, and the parts of it that each stands for.
_MIDDLES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
_EDGES = np.array([0, 5, 13, 18]) / 18
# No point of a walker moves this many times as far as it goes along its path, except at a corner.
FASTEST = 4.0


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
        return np.clip(chain.moments(frames).value(self.amount) + np.zeros(len(frames)), 0, 1)


def integrated(chain: Chain, rates: Track, influence: Influence) -> Callable[[Array], Array]:
    """Gives (channel, n) distances by tick, from rates for each unit of distance along the path."""
    count = len(rates.ordinates)
    frames = chain.schedule.frames

    def covered(start: Array, end: Array) -> Array:
        edges = chain.journey.travelled(frames((start + (end - start) * _EDGES[:, None]).ravel()))
        middles = rates.values((start + (end - start) * _MIDDLES[:, None]).ravel())
        return (middles.reshape(count, 3, -1) * np.diff(edges.reshape(4, -1), axis=0)).sum(axis=1)

    before = np.array([running_total(row) for row in covered(rates.ticks[:-1], rates.ticks[1:])])
    drift = _drift(chain, influence)

    def total(ticks: Array) -> Array:
        piece = span_of(rates.ticks, ticks)
        return before[:, piece] + covered(rates.ticks[piece], ticks) + np.interp(ticks, *drift)

    return total


def _drift(chain: Chain, influence: Influence) -> tuple[Array, Array]:
    """Gives ticks, and the distance up to each that the blend adds to what the path gives."""
    keyed = np.concatenate([[], *(each.frames for each in influence.keyed)])
    if not (influence.own_place and len(keyed)):
        return np.zeros(1), np.zeros(1)
    frames = np.linspace(keyed.min(), keyed.max(), min(int(2 * np.ptp(keyed)) + 2, 100_000))
    amount = influence.at(chain, frames)
    own = influence.own_place.at(frames)
    on_path = chain.poses(frames).position
    given = norm(np.diff(on_path)) * (amount[:-1] + amount[1:]) / 2
    added = norm(np.diff(own + amount * (on_path - own))) - given
    is_whole = np.diff(chain.journey.jump_count(frames)) == 0
    return chain.schedule.ticks(frames), running_total(added * is_whole)


def distance(chain: Chain, influence: Influence) -> Callable[[Array], Array]:
    """Gives the function from frames to how far the walker's origin has moved since its start.

    It runs down while the walker backs up.
    """
    schedule = chain.schedule
    nudge = 1e-6 * chain.spline.length
    facing = facing_sign(chain.steps)

    def rate(frames: Array) -> Array:
        moved = norm(chain.poses(frames, nudge).position - chain.poses(frames, -nudge).position)
        gear = facing * sampling.gear_at(chain.spline, chain.place(frames)[0])
        return (gear * (moved / (2 * nudge)).clip(max=FASTEST) * influence.at(chain, frames))[None]

    total = integrated(chain, chain.fit(rate, 1e-3, finest=16), influence)
    repeats_from = schedule.lead * schedule.ticks_per_frame
    start, end = total(np.array([repeats_from, TICKS]))[0]

    def at(frames: Array) -> Array:
        ticks = schedule.ticks(frames)
        laps = np.zeros(len(ticks))
        if schedule.period:
            laps = ((ticks - repeats_from) // (TICKS - repeats_from)).clip(0)
        return total((ticks - laps * (TICKS - repeats_from)).clip(0, TICKS))[0] + laps * (
            end - start
        )

    return at
