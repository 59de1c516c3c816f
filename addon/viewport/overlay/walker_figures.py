"""What the overlay draws of a walker's timing, as arrays. No GPU call is made here."""

import numpy as np

from ...core.numeric.vectors import Array, norm, ratio
from ...core.poses.chain import Timeline
from .figures import pairs

_MOST_MARKS = 150
_SPEED_STEPS = 1000
_HEAT = np.array([(0.1, 0.3, 1), (0, 0.9, 0.9), (0.2, 1, 0.2), (1, 0.9, 0), (1, 0.15, 0.1)])


def _pass_frames(timeline: Timeline) -> tuple[float, float]:
    """The frame on which its first pass starts, and how many that takes."""
    clock, journey = timeline.clock, timeline.journey
    return (
        clock.start_frame + journey.shared.motion.start * clock.rate,
        journey.pass_seconds * clock.rate,
    )


def time_marks(timeline: Timeline) -> Array:
    """Where the walker is every few frames of one pass, in the scaled spline's space."""
    first, count = _pass_frames(timeline)
    step = max(np.ceil(count / _MOST_MARKS), 2)
    return timeline.pose(first + np.arange(0, count + 1e-6, step))[0].T


def speed_lines(timeline: Timeline) -> tuple[Array, Array]:
    """Lines along one pass, in the scaled spline's space, and a colour for each of their ends."""
    first, count = _pass_frames(timeline)
    frames = first + count * np.linspace(0, 1 - 1e-6, _SPEED_STEPS)
    points, seconds = timeline.pose(frames)[0].T, timeline.clock.seconds(frames)
    speeds = timeline.journey.speed(seconds)
    shares = ratio(speeds, speeds.max())
    colors = np.array([np.interp(shares, np.linspace(0, 1, len(row)), row) for row in _HEAT.T]).T
    is_whole = np.diff(timeline.journey.jump_count(seconds)) == 0
    is_whole &= norm(np.diff(points.T)) < 0.25 * timeline.journey.shared.spline.length
    return pairs(points[:-1], points[1:])[is_whole], pairs(colors[:-1], colors[1:])[is_whole]
