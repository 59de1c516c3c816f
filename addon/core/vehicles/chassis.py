"""A vehicle's wheels, and the point of it that follows the path."""

import math
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from ..splines.draping import Footprint

# An axle's two tyres touch the ground this many radii in from its ends, as a tyre has a width.
_TYRE_INSET = 0.3
# Tyres that spread sideways by less than this share of the wheelbase are in one line.
_WIDEST_SINGLE_TRACK = 0.1
# A tyre's edge is rounded by at most this share of the wheel's radius. The rest is flat tread.
_ROUNDEST_EDGE = 0.2


class Wheel(NamedTuple):
    # Forward of, left of and above the vehicle's origin.
    centre: tuple[float, ...]
    radius: float
    steers: bool
    width: float = 0.0
    # How far the axis that it steers about leans back, in radians.
    rake: float = 0.0

    @property
    def is_axle(self) -> bool:
        """Whether the wheel is wider than it is high, and so is two tyres on one axle."""
        return self.width > 2 * self.radius


class Chassis(NamedTuple):
    wheels: tuple[Wheel, ...]
    steering_limit: float
    # The point of it that follows the path, as a wheel's centre is given.
    pivot: tuple[float, ...]
    on_rails: bool

    @classmethod
    def steered(cls, wheels: tuple[Wheel, ...], steering_limit: float) -> "Chassis":
        """Makes a chassis that follows the path with the middle of its fixed wheels.

        If all wheels steer, the rearmost ones follow the path.
        """
        contacts = _contacts(wheels)
        follows = np.array([not wheel.steers for wheel in wheels])
        if not follows.any():
            follows = contacts[0] == contacts[0].min()
        axle = contacts[:, follows].mean(axis=1)
        across = (contacts[1].min() + contacts[1].max()) / 2
        return cls(wheels, steering_limit, (float(axle[0]), float(across), float(axle[2])), False)

    @classmethod
    def railed(cls, wheels: tuple[Wheel, ...], by_its_origin: bool, rests: bool) -> "Chassis":
        """Makes a chassis for rails, which follows the path with its origin or with its middle.

        With rests, the bottom of its wheels is on the path, and otherwise its origin's height is.
        """
        contacts = _contacts(wheels)
        middle = 0.0 if by_its_origin else float(contacts[0].min() + contacts[0].max()) / 2
        height = float(contacts[2].mean())
        if not rests:
            # The digests in saved files tell -0.0 from 0.0, so the zero keeps the height's sign.
            height = math.copysign(0.0, height)
        fixed = tuple(wheel._replace(steers=False) for wheel in wheels)
        return cls(fixed, 0.0, (middle, 0.0, height), True)

    @property
    def contacts(self) -> Array:
        """(3, n) points at which the wheels touch the ground."""
        return _contacts(self.wheels)

    @property
    def wheelbase(self) -> float:
        return float(np.ptp(self.contacts[0]))

    @property
    def treads(self) -> tuple[Array, Array]:
        """(3, n) points at which the tyres touch the ground, and the wheel that each belongs to."""
        numbers = []
        shifts = []
        for number, wheel in enumerate(self.wheels):
            half_track = wheel.width / 2 - _TYRE_INSET * wheel.radius
            sides = (-1, 1) if wheel.is_axle else (0,)
            for side in sides:
                numbers.append(number)
                shifts.append(side * half_track)
        return self.contacts[:, numbers] + np.outer((0, 1, 0), shifts), np.array(numbers)

    @property
    def is_single_track(self) -> bool:
        """Whether all of its tyres are in one line, as a bicycle's are."""
        points, _ = self.treads
        return bool(np.ptp(points[1]) < _WIDEST_SINGLE_TRACK * self.wheelbase)

    @property
    def tyre_section(self) -> tuple[float, float]:
        """Gives half the width of a tyre's flat tread, and the radius of its rounded edge."""
        half = min(wheel.width for wheel in self.wheels) / 2
        edge = min(half, _ROUNDEST_EDGE * self.mean_radius)
        return half - edge, edge

    @property
    def mean_radius(self) -> float:
        return float(np.mean([wheel.radius for wheel in self.wheels]))

    @property
    def footprint(self) -> Footprint:
        """How far forward of and left of the pivot each tyre touches the ground."""
        points, _ = self.treads
        ahead, aside, _ = points - np.array(self.pivot)[:, None]
        return tuple(zip(ahead.tolist(), aside.tolist(), strict=True))


def _contacts(wheels: tuple[Wheel, ...]) -> Array:
    return np.array([np.subtract(wheel.centre, (0, 0, wheel.radius)) for wheel in wheels]).T
