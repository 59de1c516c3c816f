"""The timings that are worked out from the path, as plain values, and the run that each gives."""

from typing import NamedTuple

import numpy as np

from ..numeric.interpolation import Hermite
from ..numeric.vectors import Array


class Arrivals(NamedTuple):
    # Each pin's knot and its second, in order of time. Seconds count from the start frame.
    pins: tuple[tuple[int, float], ...]
    starts_at_rest: bool = True
    ends_at_rest: bool = True


class Drive(NamedTuple):
    top_speed: float
    grip: float
    acceleration: float
    deceleration: float
    # How far behind the leader each member of the convoy is.
    members: tuple[float, ...] = (0.0,)


class Gravity(NamedTuple):
    start_speed: float
    friction: float
    least_speed: float
    # The acceleration, in the spline's space.
    pull: tuple[float, ...]
    members: tuple[float, ...] = (0.0,)


Plan = Arrivals | Drive | Gravity


class Run(NamedTuple):
    """A PaceMap's readings by seconds from the start, over one pass or several laps."""

    readings: Hermite
    # When the lap that repeats begins.
    repeats_from: float = 0.0
    # The second, counted from the start frame, at which the run starts.
    start: float = 0.0
    # For arrivals: at each node of the readings, how many knots on from the path's start it is.
    places: Array = np.zeros(0, int)
