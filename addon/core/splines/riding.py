"""Describes poses as seen from the path, so that they can ride along when it deforms."""

import numpy as np

from ..numeric import rotations
from ..numeric.vectors import Array
from .spline import Spline


def relative(
    spline: Spline,
    distance: Array,
    position: Array,
    axes: Array,
    level: tuple[float, ...] | None = None,
) -> tuple[Array, Array]:
    """Gives positions and (..., 3, n) vectors in the path's frame at each distance.

    If level is given, the frames are stood upright, with that vector as their vertical.
    """
    curve, u = spline.cubics.arc.locate(distance)
    frames = spline.frames_on(curve, u)
    if level:
        frames = rotations.stood_up(frames, np.array(level)[:, None])
    offset = position - spline.cubics.position(curve, u)
    return rotations.within(frames, offset), rotations.within(frames, axes)
