"""Tells the good fixes of a GPS track from the missing and the impossible ones."""

import numpy as np

from ...core.numeric.vectors import Array, norm
from ..common.tracks import Trace
from ..recordings import timelines
from . import geodesy

# A device with no fix writes 0, 0. A track that really is there comes within so many degrees of it.
_NEAR_ZERO = 0.5
# A jump is longer than so many metres, and than so many of the track's usual steps.
_JUMP_METRES = 30.0
_JUMP_STEPS = 10.0
# With no times, a long step may be a drawn line, so only a far longer one is a jump.
_UNTIMED_JUMP_METRES = 20_000.0
_UNTIMED_JUMP_STEPS = 500.0
# At most so many points in a row are strays, and at most one in so many of the track's points.
_MOST_STRAYS = 5
_POINTS_PER_STRAY = 4
# Points are strays if leaving them out gives a step below this share of the shorter jump.
_COMES_BACK = 0.5
# In seconds. This floor only prevents a division by zero.
_LEAST_DURATION = 1e-3


def good_rows(track: Trace) -> Array:
    """Gives the rows of a track of latitudes and longitudes that hold a real position."""
    places = track.points[:, :2]
    is_good = (np.abs(places) <= (90, 360)).all(axis=1)
    is_zero = (places == 0).all(axis=1)
    others = places[is_good & ~is_zero]
    if is_zero.any() and len(others) > 1:
        spread = np.ptp(others, axis=0).max()
        is_good &= ~is_zero | (np.abs(others).max(axis=1).min() < max(_NEAR_ZERO, 2 * spread))
    rows = np.flatnonzero(is_good)
    return rows[~_strays(track.rows(rows))] if len(rows) > _MOST_STRAYS else rows


def _strays(track: Trace) -> Array:
    """Marks the few points in a row that jump away from the track, faster than it can move."""
    points = geodesy.earth_centred(track.with_heights(0.0)).T
    steps = norm(np.diff(points))
    is_stray = np.zeros(len(track.points), bool)
    usual = np.median(steps[steps > 0]) if steps.any() else 0.0
    is_jump = steps > max(_JUMP_METRES, _JUMP_STEPS * usual)
    if not is_jump.any():
        return is_stray
    if (seconds := timelines.if_readable(track)) is None:
        is_jump = steps > max(_UNTIMED_JUMP_METRES, _UNTIMED_JUMP_STEPS * usual)
    else:
        speeds = steps / np.maximum(np.diff(seconds), _LEAST_DURATION)
        is_jump &= speeds > _JUMP_STEPS * np.median(speeds[steps > 0])
    edges = np.array([0, *np.flatnonzero(is_jump) + 1, len(is_stray)])
    is_short = np.diff(edges) <= min(_MOST_STRAYS, len(is_stray) // _POINTS_PER_STRAY)
    for first, end in zip(edges[1:-2][is_short[1:-1]], edges[2:-1][is_short[1:-1]], strict=True):
        apart = norm(points[:, end] - points[:, first - 1])
        is_stray[first:end] = apart < _COMES_BACK * steps[[first - 1, end - 1]].min()
    # A piece at an end has no side to come back to. It is right if its neighbour is the stray.
    if len(edges) > 2:
        is_stray[: edges[1]] = is_short[0] and not is_stray[edges[1]]
        is_stray[edges[-2] :] = is_short[-1] and not is_stray[edges[-2] - 1]
    return is_stray
