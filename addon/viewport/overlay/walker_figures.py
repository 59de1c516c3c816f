"""Gives what the overlay draws of a walker's timing, as arrays. No GPU call is made here."""

import numpy as np

from ...core.numeric.vectors import Array, norm, ratio
from ...core.poses import sampling
from ...core.poses.chain import Chain
from ...core.poses.steps import facing_sign
from .figures import pairs

_MOST_MARKS = 150
_SPEED_STEPS = 1000
_ARROWS = 80
_HEAT = np.array([(0.1, 0.3, 1), (0, 0.9, 0.9), (0.2, 1, 0.2), (1, 0.9, 0), (1, 0.15, 0.1)])


def time_marks(chain: Chain) -> Array:
    """Gives where the walker is every few frames of one pass, in the scaled spline's space."""
    first = chain.journey.first_frame
    count = chain.journey.pass_frames
    step = max(np.ceil(count / _MOST_MARKS), 2)
    return chain.poses(first + np.arange(0, count + 1e-6, step)).position.T


def speed_lines(chain: Chain) -> tuple[Array, Array]:
    """Gives lines along one pass, in the scaled spline's space, and a colour for each end."""
    journey = chain.journey
    frames = journey.first_frame + journey.pass_frames * np.linspace(0, 1 - 1e-6, _SPEED_STEPS)
    points = chain.poses(frames).position.T
    speeds = journey.speed(frames)
    shares = ratio(speeds, speeds.max())
    colors = np.array([np.interp(shares, np.linspace(0, 1, len(row)), row) for row in _HEAT.T]).T
    is_whole = np.diff(journey.jump_count(frames)) == 0
    is_whole &= norm(np.diff(points.T)) < 0.25 * chain.spline.length
    return pairs(points[:-1], points[1:])[is_whole], pairs(colors[:-1], colors[1:])[is_whole]


def reverse_arrows(chain: Chain) -> Array:
    """Gives (n, 2, 3) lines that mark the stretches on which the walker backs up.

    They are arrowheads on the path, which point the way it goes.
    """
    spline = chain.spline
    heading = chain.journey.motion.headings[0]
    step = spline.length / _ARROWS
    distances = (np.arange(_ARROWS) + 0.5) * step
    gears = sampling.gear_at(spline, distances) * facing_sign(chain.steps) * np.ones(_ARROWS)
    distances = distances[gears < 0]
    if not len(distances):
        return np.zeros((0, 2, 3))
    curve, u, _ = sampling.locate(spline, distances)
    tips = spline.cubics.position(curve, u)
    back = -heading * spline.cubics.direction(curve, u)
    left = spline.frames_on(curve, u)[1]
    return np.vstack(
        [pairs(tips.T, (tips + 0.6 * step * (back + side * left)).T) for side in (-1, 1)]
    )
