"""Measures the noise of a track, and finds the tangles that noise draws during a standstill."""

import numpy as np

from ...core.numeric.vectors import Array

# The fourth differences of noise are √70 times as large as it, and their median is 0.6745 of that.
_MEDIAN_OF_FOURTH = 0.6745 * np.sqrt(70)
# With fewer points, that median says nothing.
_FEWEST_POINTS = 12
# Fourth differences are noise only if at least this share of them change their sign.
_SIGN_CHANGES = 0.4
# Rougher than this, a track shows its corners between sparse fixes, and not its noise. In metres.
_MOST_NOISE = 4.0
# In radians. A turn belongs to a tangle if it is sharp, or if it is bent and beside an idle step.
_SHARP = np.radians(100.0)
_BENT = np.radians(50.0)
# In seconds. This floor only prevents a division by zero.
_LEAST_DURATION = 1e-9
# A step is idle below this speed, in metres a second, and below this share of the usual speed.
_IDLE_SPEED = 0.5
_IDLE_SHARE = 0.2
# Two sharp turns belong to one tangle if at most so many steps lie between them.
_TANGLE_STEPS = 3


def measured(points: Array) -> tuple[float, float]:
    """Gives the standard deviation of the noise in (n, 3) points, on the level and in height."""
    flat = points[:, 0] + 1j * points[:, 1]
    moves = np.append(True, np.diff(flat) != 0)
    flat = flat[moves]
    heights = points[moves, 2]
    if len(flat) < _FEWEST_POINTS:
        return 0.0, 0.0
    # Only what lies across the track counts, as uneven times make uneven steps along it.
    across = (np.diff(flat, 4) * np.exp(-1j * np.angle(flat[4:] - flat[:-4]))).imag
    return _deviation(across), _deviation(np.diff(heights, 4))


def _deviation(fourth: Array) -> float:
    """Gives the standard deviation of the noise that has these fourth differences."""
    # Noise changes its sign from one difference to the next, and a smooth bend does not.
    if (fourth[1:] * fourth[:-1] < 0).mean() < _SIGN_CHANGES:
        return 0.0
    return min(float(np.median(np.abs(fourth)) / _MEDIAN_OF_FOURTH), _MOST_NOISE)


def usual_speed(steps: Array, durations: Array) -> float:
    """Gives the speed that half of the distance is covered at, or faster."""
    speeds = steps / np.maximum(durations, _LEAST_DURATION)
    order = np.argsort(speeds)
    return float(speeds[order][np.searchsorted(np.cumsum(steps[order]), steps.sum() / 2)])


def tangles(points: Array, seconds: Array | None, widest: float) -> list[tuple[int, int]]:
    """Gives the first and last index of each stretch that turns sharply again and again.

    points is (n, 2), with no point twice in a row. A tangle is at most widest across.
    """
    if len(points) < 4:
        return []
    steps = np.diff(points[:, 0] + 1j * points[:, 1])
    lengths = np.abs(steps)
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    is_sharp = turns > _SHARP
    if seconds is not None:
        slowest = min(_IDLE_SPEED, _IDLE_SHARE * usual_speed(lengths, np.diff(seconds)))
        is_idle = lengths < slowest * np.diff(seconds)
        is_sharp |= (turns > _BENT) & (is_idle[1:] | is_idle[:-1])
    found: list[tuple[int, int]] = []
    corners = (np.flatnonzero(is_sharp) + 1).tolist()
    for before, corner in zip(corners, corners[1:], strict=False):
        is_open = bool(found) and found[-1][1] == before
        if corner - before > _TANGLE_STEPS or lengths[before:corner].max() > widest:
            continue
        if is_open and np.hypot(*points[corner] - points[found[-1][0]]) <= widest:
            found[-1] = (found[-1][0], corner)
        elif not is_open:
            found.append((before, corner))
    return found
