"""Chooses how fast a model goes, by its kind and its size."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from ..vehicles.suspension import MASS_HEIGHT

_GRAVITY = 9.81
# In metres. A vehicle that is wider, or a craft that is longer, is taken to be in the wrong unit.
_WIDEST_VEHICLE = 4.5
_LONGEST_CRAFT = {"BOAT": 400.0, "AIRCRAFT": 90.0}
# A shorter vehicle is taken for a scale model.
_SHORTEST_VEHICLE = 4.0
# A craft's speed is this times the root of gravity times its length, which is its Froude number.
_FROUDE = {"BOAT": 0.45, "AIRCRAFT": 2.0}
# But it covers at most this many of its lengths in a second, so that a toy does not dart.
_MOST_LENGTHS = {"BOAT": 0.7, "AIRCRAFT": 2.5}
# The frequencies of a family car's springs and of a racing car's.
_SOFTEST = 1.3
_HARDEST = 6.0
# The springs use this share of the room under the body.
_USED_CLEARANCE = 0.5
# The squared distance of the tyres from the middle, over the product of a side and half of it.
_SPREAD = 0.25


class Driving(NamedTuple):
    speed: float
    grip: float
    acceleration: float
    deceleration: float


# In metres and seconds.
_DRIVING = {"VEHICLE": Driving(10, 4, 2, 5), "RAIL": Driving(12, 1.5, 1, 1.5)}


def unit_factor(kind: str, size: Array) -> float:
    """Gives the power of ten by which a model is too large. size is in the scene's metres."""
    length, width, _ = size
    excess = length / _LONGEST_CRAFT[kind] if kind in _LONGEST_CRAFT else width / _WIDEST_VEHICLE
    return float(10 ** np.ceil(np.log10(max(excess, 1))))


def driving(kind: str, length: float) -> Driving:
    """Gives how a vehicle of this length in metres drives."""
    scale = min(length / _SHORTEST_VEHICLE, 1)
    return Driving(*(each * scale for each in _DRIVING[kind]))


def cruising_speed(kind: str, length: float) -> float:
    """Gives the metres a second of a boat or an aircraft."""
    return float(min(_FROUDE[kind] * np.sqrt(_GRAVITY * length), _MOST_LENGTHS[kind] * length))


def spring_frequency(size: Array, radius: float, clearance: float, driving: Driving) -> float:
    """Gives the hertz of springs that keep a low body off the road, in a bend and in braking."""
    length, width, _ = size
    # At its edge, the body sinks by this over the square of the springs' angular frequency.
    sinking = (
        MASS_HEIGHT * radius * (driving.grip / width + driving.deceleration / length) / _SPREAD
    )
    room = max(clearance * _USED_CLEARANCE, sinking / (2 * np.pi * _HARDEST) ** 2)
    return float(max(np.sqrt(sinking / room) / (2 * np.pi), _SOFTEST))
