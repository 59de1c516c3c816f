"""Works out how each wheel must steer and roll so that it does not slip."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import key_fitting
from ..numeric.key_fitting import Track
from ..numeric.vectors import Array, dot, ratio
from ..poses import travel
from ..poses.chain import Chain
from .chassis import Chassis
from .gear_changes import GearChanges
from .suspension import Suspension


class WheelTurns(NamedTuple):
    """Tracks of angles, with a channel for each wheel."""

    steering: Track
    rolling: Track
    exceeds_limit: bool


def steering_and_rolling(chassis: Chassis, chain: Chain, influence: travel.Influence) -> WheelTurns:
    """Points each wheel the way that its contact goes, and rolls it by the distance that it covers.

    Both go by the pose a little further on, not a little later, so that they hold at a stop.
    """
    count = len(chassis.wheels)
    contacts = chassis.contacts
    detours = _detours(chain)
    chain = chain.without(Suspension)
    rakes = np.array([[wheel.rake] for wheel in chassis.wheels])
    radii = np.array([[wheel.radius] for wheel in chassis.wheels])
    limits = np.array([[chassis.steering_limit * wheel.steers] for wheel in chassis.wheels])
    nudge = 1e-4 * max(np.abs(contacts).max(), radii.max())
    widest = [0.0]

    changes = GearChanges(chain, 2 * nudge)

    def when_further(frames: Array, further: Array | float) -> Array:
        before = chain.poses(frames, further - nudge)
        after = chain.poses(frames, further + nudge)
        turned = np.einsum("ak,ajn->jkn", contacts, after.axes - before.axes)
        moves = (after.position - before.position)[:, None] + turned
        axes = before.axes + after.axes
        ahead, aside = (dot(moves, axis[:, None]) / (4 * nudge) for axis in axes[:2])
        wanted = np.arctan2(aside * np.sign(ahead), np.abs(ahead))
        widest.append(float((np.abs(wanted) * (limits > 0)).max(initial=0)))
        angles = wanted.clip(-limits, limits)
        rates = ahead * np.cos(angles) + aside * np.sin(angles)
        angles = np.arctan2(np.sin(angles), np.cos(angles) * np.cos(rakes))
        return np.vstack([angles, rates.clip(-travel.FASTEST, travel.FASTEST)])

    def angles_and_rates(frames: Array) -> Array:
        return changes.blended(when_further, frames) * influence.at(chain, frames)

    both = chain.fit(angles_and_rates, 2e-3, finest=16)
    covered = travel.integrated(chain, both.channels(slice(count, None)), influence)
    rolling = key_fitting.fit(
        lambda ticks: (covered(ticks) + detours(ticks)) / radii, both.ticks, 2e-4
    )
    return WheelTurns(
        both.channels(slice(count)), rolling, max(widest) > chassis.steering_limit + 1e-3
    )


def _detours(chain: Chain) -> Callable[[Array], Array | float]:
    """Gives how much further than its seat each wheel has gone over bumps, by tick."""
    if not (isinstance(step := chain.steps[-1], Suspension) and step.ground):
        return lambda ticks: 0.0
    own, _, _, detours = step.motion(chain)
    ends = detours.at(own.first + own.lead + np.array([0, own.period]))

    def at(ticks: Array) -> Array:
        frames = chain.schedule.frames(ticks)
        laps = ratio(np.maximum(frames, own.first) - (wrapped := own.wrapped(frames)), own.period)
        return detours.at(wrapped) + np.diff(ends) * laps

    return at


def sprung(chain: Chain, influence: travel.Influence) -> Track | None:
    """Fits what a suspension adds: the way back from the body to its wheels, and their lifts.

    The channels are a location and X and Y of XYZ angles, in the axes of a chassis that faces
    -Y; and then a height for each wheel.
    """
    if not isinstance(step := chain.steps[-1], Suspension):
        return None
    motion = step.motion(chain)

    def values(frames: Array) -> Array:
        wrapped = motion.schedule.wrapped(frames)
        share = influence.at(chain, frames)
        body = motion.body.at(wrapped) * share
        turn, shift = step.displacement(body)
        ahead, left, up = -np.einsum("abn,an->bn", turn, shift)
        return np.vstack([left, -ahead, up, -body[1], body[2], motion.lifts.at(wrapped) * share])

    tolerance = np.full(5 + len(step.chassis.wheels), 1e-3 * step.chassis.mean_radius)
    tolerance[3:5] = 1e-4
    return chain.fit(values, tolerance, finest=16)
