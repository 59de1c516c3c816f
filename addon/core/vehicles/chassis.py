"""A vehicle's wheels, and how each must steer and roll so that it does not slip."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numeric import key_fitting
from ..numeric.key_fitting import Track
from ..numeric.vectors import Array, dot, running_total, span_of
from ..splines.draping import Footprint

# Positions and frames, for ticks and for a small distance further on.
PoseAhead = Callable[[Array, float], tuple[Array, Array]]

# Gauss's three points in a piece, and the parts of it that each stands for.
_MIDDLES, _EDGES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([0, 5, 13, 18]) / 18
# No wheel goes this many times as fast as its vehicle, but at a corner, where the heading jumps.
_FASTEST = 4.0


class Wheel(NamedTuple):
    # Forward of, left of and above the vehicle's origin.
    centre: tuple[float, ...]
    radius: float
    steers: bool


class Chassis(NamedTuple):
    wheels: tuple[Wheel, ...]
    steering_limit: float
    # The point of it that follows the path, as a wheel's centre is given.
    pivot: tuple[float, ...]
    on_rails: bool

    @classmethod
    def steered(cls, wheels: tuple[Wheel, ...], steering_limit: float) -> "Chassis":
        """One that follows the path with the middle of its fixed wheels, at road level."""
        contacts = _contacts(wheels)
        fixed = np.array([not wheel.steers for wheel in wheels])
        axle = contacts[:, fixed if fixed.any() else contacts[0] == contacts[0].min()].mean(axis=1)
        across = (contacts[1].min() + contacts[1].max()) / 2
        return cls(wheels, steering_limit, (float(axle[0]), float(across), float(axle[2])), False)

    @classmethod
    def railed(cls, wheels: tuple[Wheel, ...], by_its_origin: bool, rests: bool) -> "Chassis":
        """One that lies midway between two axles on the path. rests stands it on its wheels."""
        contacts = _contacts(wheels)
        middle = 0.0 if by_its_origin else float(contacts[0].min() + contacts[0].max()) / 2
        fixed = tuple(wheel._replace(steers=False) for wheel in wheels)
        return cls(fixed, 0.0, (middle, 0.0, float(contacts[2].mean()) * rests), True)

    @property
    def wheelbase(self) -> float:
        return float(np.ptp(_contacts(self.wheels)[0]))

    @property
    def footprint(self) -> Footprint:
        ahead, aside, _ = _contacts(self.wheels) - np.array(self.pivot)[:, None]
        return tuple(zip(ahead.tolist(), aside.tolist(), strict=True))


def _contacts(wheels: tuple[Wheel, ...]) -> Array:
    return np.array([np.subtract(wheel.centre, (0, 0, wheel.radius)) for wheel in wheels]).T


class WheelMotion(NamedTuple):
    """Tracks of angles, with a channel for each wheel."""

    steering: Track
    rolling: Track
    exceeds_limit: bool


def motion(
    chassis: Chassis, pose: PoseAhead, travelled: Callable[[Array], Array], breaks: Array
) -> WheelMotion:
    """Each wheel points the way that its contact goes, and turns by the distance that this covers.

    Both go by the pose a little further on, not a little later, so that they hold at a stop.
    """
    count, contacts = len(chassis.wheels), _contacts(chassis.wheels)
    radii = np.array([[wheel.radius] for wheel in chassis.wheels])
    limits = np.array([[chassis.steering_limit * wheel.steers] for wheel in chassis.wheels])
    nudge, widest = 1e-4 * max(np.abs(contacts).max(), radii.max()), [0.0]

    def angles_and_rates(ticks: Array) -> Array:
        (start, before), (end, after) = pose(ticks, -nudge), pose(ticks, nudge)
        moves = (end - start)[:, None] + np.einsum("ak,ajn->jkn", contacts, after - before)
        ahead, aside = (dot(moves, axis[:, None]) / (4 * nudge) for axis in (before + after)[:2])
        wanted = np.arctan2(aside * np.sign(ahead), np.abs(ahead))
        widest.append(float((np.abs(wanted) * (limits > 0)).max()))
        angles = wanted.clip(-limits, limits)
        rates = ahead * np.cos(angles) + aside * np.sin(angles)
        return np.vstack([angles, rates.clip(-_FASTEST, _FASTEST)])

    both = key_fitting.fit(angles_and_rates, breaks, 2e-3, finest=16)
    rates = both.channels(slice(count, None))

    def covered(start: Array, end: Array) -> Array:
        """The integral of each wheel's rate over the distance travelled, within one piece."""
        edges = travelled((start + (end - start) * _EDGES[:, None]).ravel()).reshape(4, -1)
        middles = rates.values((start + (end - start) * _MIDDLES[:, None]).ravel())
        return (middles.reshape(count, 3, -1) * np.diff(edges, axis=0)).sum(axis=1)

    before = np.array([running_total(row) for row in covered(both.ticks[:-1], both.ticks[1:])])

    def turned(ticks: Array) -> Array:
        piece = span_of(both.ticks, ticks)
        return (before[:, piece] + covered(both.ticks[piece], ticks)) / radii

    exceeds = max(widest) > chassis.steering_limit + 1e-3
    return WheelMotion(
        both.channels(slice(count)), key_fitting.fit(turned, both.ticks, 2e-4), exceeds
    )
