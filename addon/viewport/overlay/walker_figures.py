"""Gives what the overlay draws of a walker's timing, as arrays. No GPU call is made here."""

import numpy as np

from ...core.numeric.vectors import Array, norm, ratio
from ...core.poses import sampling
from ...core.poses.chain import Chain
from ...core.poses.steps import facing_sign
from .figures import pairs

# Limits that keep time marks from running together: their number, and the frames between two.
_MOST_MARKS = 150
_FEWEST_FRAMES_APART = 2
# In frames. A mark that falls exactly on the end of a pass is still drawn.
_END_SLACK = 1e-6
# The number of samples of the speed, and the share of a pass that they cover. At the very end, the
# next pass may have begun.
_SPEED_STEPS = 1000
_SAMPLED_SHARE = 1 - 1e-6
# A step that is longer than this share of the path is a jump, and gets no line.
_JUMP_SHARE = 0.25
# The number of places for arrows along a path, and an arrow's size as a share of their spacing.
_ARROWS = 80
_ARROW_SIZE = 0.6
# The colours of speed, from standing to the fastest.
_HEAT = np.array([(0.1, 0.3, 1), (0, 0.9, 0.9), (0.2, 1, 0.2), (1, 0.9, 0), (1, 0.15, 0.1)])


def time_marks(chain: Chain) -> Array:
    """Gives where the walker is every few frames of one pass, in the scaled spline's space."""
    first = chain.journey.first_frame
    count = chain.journey.pass_frames
    step = max(np.ceil(count / _MOST_MARKS), _FEWEST_FRAMES_APART)
    return chain.poses(first + np.arange(0, count + _END_SLACK, step)).position.T


def speed_lines(chain: Chain) -> tuple[Array, Array]:
    """Gives lines along one pass, in the scaled spline's space, and a colour for each end."""
    journey = chain.journey
    frames = journey.first_frame + journey.pass_frames * np.linspace(
        0, _SAMPLED_SHARE, _SPEED_STEPS
    )
    points = chain.poses(frames).position.T
    speeds = journey.speed(frames)
    shares = ratio(speeds, speeds.max())
    colors = np.array([np.interp(shares, np.linspace(0, 1, len(row)), row) for row in _HEAT.T]).T
    is_whole = np.diff(journey.jump_count(frames)) == 0
    is_whole &= norm(np.diff(points.T)) < _JUMP_SHARE * chain.spline.length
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
        [pairs(tips.T, (tips + _ARROW_SIZE * step * (back + side * left)).T) for side in (-1, 1)]
    )
