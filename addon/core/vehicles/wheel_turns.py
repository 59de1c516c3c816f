"""Works out how each wheel must steer and roll so that it does not slip."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import filters, key_fitting
from ..numeric.key_fitting import Track
from ..numeric.vectors import Array, dot, ratio
from ..poses import travel
from ..poses.chain import Chain
from .chassis import Chassis
from .gear_changes import GearChanges
from .suspension import Suspension

# A contact's way is measured over this share of the vehicle's size to each side of a pose.
_NUDGE = 1e-4
# A steering angle may be off by this many radians, and a rate by as much, which does not show.
_STEERING_TOLERANCE = 2e-3
# A rolling angle may be off by this many radians, so that a slow wheel does not seem to slip.
_ROLLING_TOLERANCE = 2e-4
# Steering exceeds its limit only by more than this many radians, so that noise gives no warning.
_LIMIT_SLACK = 1e-3
_LIMIT_SAMPLES = 4000
# A sprung location or lift may be off by this share of a wheel's radius, which does not show.
_SPRUNG_TOLERANCE = 1e-3
# A sprung tilt may be off by this many radians. It is small, as the wheels are on a long lever.
_TILT_TOLERANCE = 1e-4
# No piece shorter than this many ticks is split, as the values jump at every corner.
_FINEST_TICKS = 16


class WheelTurns(NamedTuple):
    """Holds tracks of the angles by which the wheels steer and roll, with a channel for each."""

    steering: Track
    rolling: Track
    exceeds_limit: bool


def steering_and_rolling(chassis: Chassis, chain: Chain, influence: travel.Influence) -> WheelTurns:
    """Points each wheel the way that its contact goes, and rolls it by the distance that it covers.

    Both go by the pose a little further on, not a little later, so that they hold at a stop.
    """
    count = len(chassis.wheels)
    detours = _detours(chain)
    chain = chain.without(Suspension)
    gauge = _SteeringGauge(chassis, chain)
    changes = GearChanges(chain, 2 * gauge.nudge)

    def angles_and_rates(frames: Array) -> Array:
        return changes.blended(gauge.angles_and_rates, frames) * influence.at(chain, frames)

    both = chain.fit(angles_and_rates, _STEERING_TOLERANCE, finest=_FINEST_TICKS)
    steering = both.channels(slice(count))
    covered = travel.integrated(chain, both.channels(slice(count, None)), influence)

    def rolled(ticks: Array) -> Array:
        return (covered(ticks) + detours(ticks)) / gauge.radii

    rolling = key_fitting.fit(rolled, both.ticks, _ROLLING_TOLERANCE)
    is_too_wide = gauge.widest > chassis.steering_limit + _LIMIT_SLACK
    if is_too_wide and any(step.keyed for step in chain.steps):
        is_too_wide = _stays_at_limit(chassis, chain, steering)
    return WheelTurns(steering, rolling, is_too_wide)


def _stays_at_limit(chassis: Chassis, chain: Chain, steering: Track) -> bool:
    """Tells whether a wheel rolls on at full lock. A keyed lane's kink only makes it twitch."""
    ticks = np.linspace(0, key_fitting.TICKS, _LIMIT_SAMPLES)
    is_locked = np.abs(steering.values(ticks)).max(axis=0) > chassis.steering_limit - _LIMIT_SLACK
    travelled = chain.journey.travelled(chain.schedule.frames(ticks))
    first, last = filters.runs(is_locked)
    return bool((np.abs(travelled[last] - travelled[first]) > chassis.mean_radius).any())


class _SteeringGauge:
    """Measures which way and how fast each wheel's contact moves as the vehicle goes on."""

    def __init__(self, chassis: Chassis, chain: Chain) -> None:
        wheels = chassis.wheels
        self._chain = chain
        self._contacts = chassis.contacts
        self._rakes = np.array([[wheel.rake] for wheel in wheels])
        self._limits = np.array(
            [[chassis.steering_limit if wheel.steers else 0.0] for wheel in wheels]
        )
        self.radii = np.array([[wheel.radius] for wheel in wheels])
        self.nudge = _NUDGE * max(np.abs(self._contacts).max(), self.radii.max())
        # The widest angle that a steering wheel has needed so far, whatever its limit.
        self.widest = 0.0

    def angles_and_rates(self, frames: Array, further: Array | float) -> Array:
        """Gives a row of steering angles for each wheel, and then a row of rates for each.

        A rate is how far the wheel rolls for each unit of distance along the path.
        """
        ahead, aside = self._contact_moves(frames, further)
        wanted = np.arctan2(aside * np.sign(ahead), np.abs(ahead))
        steered = np.where(self._limits > 0, np.abs(wanted), 0.0)
        self.widest = max(self.widest, float(steered.max(initial=0)))
        angles = wanted.clip(-self._limits, self._limits)
        rates = ahead * np.cos(angles) + aside * np.sin(angles)
        # A raked fork must turn further to point its wheel the same way on the ground.
        angles = np.arctan2(np.sin(angles), np.cos(angles) * np.cos(self._rakes))
        return np.vstack([angles, rates.clip(-travel.FASTEST, travel.FASTEST)])

    def _contact_moves(self, frames: Array, further: Array | float) -> tuple[Array, Array]:
        """Gives how far each contact goes forward and left for each unit along the path."""
        before = self._chain.poses(frames, further - self.nudge)
        after = self._chain.poses(frames, further + self.nudge)
        turned = np.einsum("ak,ajn->jkn", self._contacts, after.axes - before.axes)
        moves = (after.position - before.position)[:, None] + turned
        forward, left, _ = (before.axes + after.axes) / 2
        ahead = dot(moves, forward[:, None]) / (2 * self.nudge)
        aside = dot(moves, left[:, None]) / (2 * self.nudge)
        return ahead, aside


def _detours(chain: Chain) -> Callable[[Array], Array | float]:
    """Gives the function from ticks to how much further bumps have rolled each wheel."""
    step = chain.steps[-1]
    if not (isinstance(step, Suspension) and step.ground):
        return lambda ticks: 0.0
    motion = step.motion(chain)
    own = motion.schedule
    in_a_lap = np.diff(motion.detours.at(own.first + own.lead + np.array([0, own.period])))

    def at(ticks: Array) -> Array:
        frames = chain.schedule.frames(ticks)
        wrapped = own.wrapped(frames)
        laps = ratio(np.maximum(frames, own.first) - wrapped, own.period)
        return motion.detours.at(wrapped) + in_a_lap * laps

    return at


def sprung(chain: Chain, influence: travel.Influence) -> Track | None:
    """Fits the motion that keeps the wheels on the ground while the body moves on its springs.

    That undoes the body's motion, and then lifts each wheel. With no suspension it gives None.

    The channels are a location and X and Y of XYZ angles, in the axes of a chassis that faces
    -Y; and then a height for each wheel.
    """
    step = chain.steps[-1]
    if not isinstance(step, Suspension):
        return None
    motion = step.motion(chain)

    def values(frames: Array) -> Array:
        wrapped = motion.schedule.wrapped(frames)
        share = influence.at(chain, frames)
        body = motion.body.at(wrapped) * share
        turn, shift = step.displacement(body)
        ahead, left, up = -np.einsum("abn,an->bn", turn, shift)
        _, pitch, roll = body
        return np.vstack([left, -ahead, up, -pitch, roll, motion.lifts.at(wrapped) * share])

    distance = _SPRUNG_TOLERANCE * step.chassis.mean_radius
    tolerance = [distance] * 3 + [_TILT_TOLERANCE] * 2 + [distance] * len(step.chassis.wheels)
    return chain.fit(values, np.array(tolerance), finest=_FINEST_TICKS)
