"""Works out how each wheel must steer and roll so that it does not slip."""

from typing import NamedTuple

import numpy as np

from ..numeric import key_fitting
from ..numeric.key_fitting import Track
from ..numeric.vectors import Array, dot
from ..poses import travel
from ..poses.chain import Chain
from .chassis import Chassis
from .gear_changes import GearChanges


class WheelTurns(NamedTuple):
    """Tracks of angles, with a channel for each wheel."""

    steering: Track
    rolling: Track
    exceeds_limit: bool


def of(chassis: Chassis, chain: Chain, influence: travel.Influence) -> WheelTurns:
    """Points each wheel the way that its contact goes, and rolls it by the distance that it covers.

    Both go by the pose a little further on, not a little later, so that they hold at a stop.
    """
    count, contacts = len(chassis.wheels), chassis.contacts
    radii = np.array([[wheel.radius] for wheel in chassis.wheels])
    limits = np.array([[chassis.steering_limit * wheel.steers] for wheel in chassis.wheels])
    nudge, widest = 1e-4 * max(np.abs(contacts).max(), radii.max()), [0.0]

    changes = GearChanges(chain, 2 * nudge)

    def when_further(frames: Array, further: Array | float) -> Array:
        before, after = chain.poses(frames, further - nudge), chain.poses(frames, further + nudge)
        turned = np.einsum("ak,ajn->jkn", contacts, after.axes - before.axes)
        moves, axes = (after.position - before.position)[:, None] + turned, before.axes + after.axes
        ahead, aside = (dot(moves, axis[:, None]) / (4 * nudge) for axis in axes[:2])
        wanted = np.arctan2(aside * np.sign(ahead), np.abs(ahead))
        widest.append(float((np.abs(wanted) * (limits > 0)).max(initial=0)))
        angles = wanted.clip(-limits, limits)
        rates = ahead * np.cos(angles) + aside * np.sin(angles)
        return np.vstack([angles, rates.clip(-travel.FASTEST, travel.FASTEST)])

    def angles_and_rates(frames: Array) -> Array:
        return changes.blended(when_further, frames) * influence.at(chain, frames)

    both = chain.fit(angles_and_rates, 2e-3, finest=16)
    covered = travel.integrated(chain, both.channels(slice(count, None)), influence)
    rolling = key_fitting.fit(lambda ticks: covered(ticks) / radii, both.ticks, 2e-4)
    return WheelTurns(
        both.channels(slice(count)), rolling, max(widest) > chassis.steering_limit + 1e-3
    )
