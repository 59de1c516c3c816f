"""A vehicle's wheels, and the point of it that follows the path."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from ..splines.draping import Footprint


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
        """Whether it is two tyres on one axle."""
        return self.width > 2 * self.radius


class Chassis(NamedTuple):
    wheels: tuple[Wheel, ...]
    steering_limit: float
    # The point of it that follows the path, as a wheel's centre is given.
    pivot: tuple[float, ...]
    on_rails: bool

    @classmethod
    def steered(cls, wheels: tuple[Wheel, ...], steering_limit: float) -> "Chassis":
        """Makes one that follows the path with the middle of its fixed wheels."""
        contacts = _contacts(wheels)
        fixed = np.array([not wheel.steers for wheel in wheels])
        axle = contacts[:, fixed if fixed.any() else contacts[0] == contacts[0].min()].mean(axis=1)
        across = (contacts[1].min() + contacts[1].max()) / 2
        return cls(wheels, steering_limit, (float(axle[0]), float(across), float(axle[2])), False)

    @classmethod
    def railed(cls, wheels: tuple[Wheel, ...], by_its_origin: bool, rests: bool) -> "Chassis":
        """Makes one that lies midway between two axles. With rests, it stands on its wheels."""
        contacts = _contacts(wheels)
        middle = 0.0 if by_its_origin else float(contacts[0].min() + contacts[0].max()) / 2
        fixed = tuple(wheel._replace(steers=False) for wheel in wheels)
        return cls(fixed, 0.0, (middle, 0.0, float(contacts[2].mean()) * rests), True)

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
        rows = [
            (number, side * (wheel.width / 2 - 0.3 * wheel.radius))
            for number, wheel in enumerate(self.wheels)
            for side in ((-1, 1) if wheel.is_axle else (0,))
        ]
        numbers, shifts = (np.array(each) for each in zip(*rows, strict=True))
        return self.contacts[:, numbers] + np.outer((0, 1, 0), shifts), numbers

    @property
    def is_single_track(self) -> bool:
        """Whether all of its tyres are in one line, as a bicycle's are."""
        return bool(np.ptp(self.treads[0][1]) < 0.1 * self.wheelbase)

    @property
    def tyre_section(self) -> tuple[float, float]:
        """Gives half the width of a tyre's flat tread, and the radius of its rounded edge."""
        half = min(wheel.width for wheel in self.wheels) / 2
        edge = min(half, 0.2 * self.mean_radius)
        return half - edge, edge

    @property
    def mean_radius(self) -> float:
        return float(np.mean([wheel.radius for wheel in self.wheels]))

    @property
    def footprint(self) -> Footprint:
        ahead, aside, _ = self.treads[0] - np.array(self.pivot)[:, None]
        return tuple(zip(ahead.tolist(), aside.tolist(), strict=True))


def _contacts(wheels: tuple[Wheel, ...]) -> Array:
    return np.array([np.subtract(wheel.centre, (0, 0, wheel.radius)) for wheel in wheels]).T
