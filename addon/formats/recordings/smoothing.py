"""Smooths a noisy track, and turns its standstills into stops.

Fixes that follow each other within the noise make a group, and each group gives one point. A group
is known by its first row, so the groups of a track are an array of rising rows.
"""

from dataclasses import replace

import numpy as np

from ...core.numeric import filters
from ...core.numeric.vectors import Array, norm, ratio
from ..common.tracks import Trace
from . import noise

# A group reaches so many times the noise from its middle, and no point moves further than that.
_REACH = 3.0
# Groups are joined, and a tangle takes in its neighbours, within this multiple of their reach.
_WIDER = 1.5
# Joining one tangle may show another, so the search is repeated, at most so many times.
_MOST_TANGLE_ROUNDS = 8
# A group's speed counts as at most this multiple of the usual one, as a small group's is noisy.
_FASTEST = 1.3
# A group is a stop if it is this slow, compared with the faster one of its neighbours.
_STOP_SHARE = 0.35
# A climb on the spot, as a drone's, is at least so high and so fast, in metres and seconds.
_CLIMB_HEIGHT = 3.0
_CLIMB_SPEED = 0.4
# A climb is also at least so many times the noise in height.
_CLIMB_NOISES = 10
# Heights are followed to within one of so many parts of the least climb.
_CLIMB_PARTS = 6
# Relaxing takes so many passes, and moves a point by at most so many times the noise.
_PASSES = 6
_MOST_SHIFT = 2
# Points that are closer than so many metres on the level are on one spot.
_SAME_SPOT = 1e-6


def smoothed(
    track: Trace, seconds: Array | None, across: float, upward: float, widest: float
) -> Trace:
    """Gives a track without the noise. A stop is a point that comes twice, at its two times.

    across and upward are the noise on the level and in height. widest is the largest tangle.
    """
    clock = np.arange(len(track.points), dtype=float) if seconds is None else seconds
    flat = track.points[:, :2]
    groups = _without_tangles(flat, _near_groups(flat, _REACH * across), seconds, widest)
    places = np.repeat(_means(flat, groups), np.diff(groups, append=len(flat)), axis=0)
    if seconds is not None:
        groups = np.union1d(groups, _climb_groups(track.points[:, 2], groups, seconds, upward))
    if len(groups) < 2:
        return track
    points = _means(np.c_[places, track.points[:, 2]], groups)
    reached, left = _visits(track.points, points, groups, clock)
    limits = _MOST_SHIFT * np.array([across, across, max(upward, across)])
    points = _relaxed(points, reached, left, limits)
    _extend_to_ends(points, reached, left, clock)
    twice = np.repeat(np.arange(len(groups)), np.where(left > reached, 2, 1))
    times = np.where(np.diff(twice, prepend=-1) > 0, reached[twice], left[twice])
    middles = (groups + np.append(groups[1:], len(flat)) - 1) // 2
    result = replace(track.rows(middles[twice]), points=points[twice])
    return result.timed(None if seconds is None else times)


def _means(values: Array, groups: Array) -> Array:
    sizes = np.diff(groups, append=len(values))
    return np.add.reduceat(values, groups) / sizes.reshape(-1, *[1] * (values.ndim - 1))


def _near_groups(points: Array, reach: float) -> Array:
    """Groups (n, 2) points in order. A point joins the group if it is near the group's middle."""
    groups = np.arange(len(points))
    # The second round joins the groups of a standstill that one far fix has split.
    for limit in (reach, _WIDER * reach):
        means = _means(points, groups)
        sizes = np.diff(groups, append=len(points)).tolist()
        kept = []
        total = 0j
        count = 0
        for index, (place, size) in enumerate(zip((means @ (1, 1j)).tolist(), sizes, strict=True)):
            if not count or abs(place - total / count) > limit:
                kept.append(index)
                total = 0j
                count = 0
            total = total + place * size
            count = count + size
        groups = groups[kept]
    return groups


def _without_tangles(points: Array, groups: Array, seconds: Array | None, widest: float) -> Array:
    """Joins the groups of each tangle, with those beside it that lie as near to its middle."""
    for _ in range(_MOST_TANGLE_ROUNDS):
        means = _means(points, groups)
        found = noise.tangles(means, None if seconds is None else _means(seconds, groups), widest)
        if not found:
            break
        is_kept = np.ones(len(groups), bool)
        for first, last in found:
            middle = means[first : last + 1].mean(axis=0)
            reach = _WIDER * np.hypot(*(means[first : last + 1] - middle).T).max()
            while first and np.hypot(*means[first - 1] - middle) < reach:
                first -= 1
            while last + 1 < len(groups) and np.hypot(*means[last + 1] - middle) < reach:
                last += 1
            is_kept[first + 1 : last + 1] = False
        groups = groups[is_kept]
    return groups


def _climb_groups(heights: Array, groups: Array, seconds: Array, upward: float) -> Array:
    """Gives groups by height for the stretches that climb or sink on one spot."""
    least = max(_CLIMB_HEIGHT, _CLIMB_NOISES * upward)
    found = [groups[:0]]
    ranges = np.maximum.reduceat(heights, groups) - np.minimum.reduceat(heights, groups)
    ends = np.append(groups[1:], len(heights))
    for first, end in zip(groups[ranges > least], ends[ranges > least], strict=True):
        times = seconds[first:end]
        part = heights[first:end]
        if times[-1] > times[0]:
            corners = filters.corners(times, part, least / _CLIMB_PARTS)
            rises = np.abs(np.diff(part[corners]))
            is_climb = (rises > _CLIMB_SPEED * np.diff(times[corners])) & (np.diff(corners) > 2)
            if rises[is_climb].sum() > max(least, rises.sum() / 2):
                line = np.c_[part, np.zeros(len(part))]
                found.append(first + _near_groups(line, least / _CLIMB_PARTS))
    return np.concatenate(found)


def _visits(fixes: Array, points: Array, groups: Array, clock: Array) -> tuple[Array, Array]:
    """Gives the time at which each group's point is reached, and the time at which it is left."""
    lasts = np.append(groups[1:], len(fixes)) - 1
    first = clock[groups]
    last = clock[lasts]
    middle = _means(clock, groups)
    steps = np.pad(norm(np.diff(points.T)), 1, "edge")
    gaps = np.pad(first[1:] - last[:-1], 1, "edge")
    speeds = ratio(steps[1:] + steps[:-1], 2 * (last - first) + gaps[1:] + gaps[:-1])
    usual = noise.usual_speed(steps[1:-1], np.diff(middle))
    beside = np.pad(speeds.clip(max=_FASTEST * usual), 1)
    faster = np.maximum(beside[:-2], beside[2:])
    entering = ratio(norm((fixes[groups] - points).T), faster)
    leaving = ratio(norm((fixes[lasts] - points).T), faster)
    reached = first + np.minimum(entering, (middle - first) / 2)
    left = last - np.minimum(leaving, (last - middle) / 2)
    is_stop = (speeds < _STOP_SHARE * faster) & (left > reached)
    return np.where(is_stop, reached, middle), np.where(is_stop, left, middle)


def _extend_to_ends(points: Array, reached: Array, left: Array, clock: Array) -> None:
    """Makes the track begin and end when the recording does, in place.

    An end that is not a stop is moved outward, as far as it would have got in the added time.
    """
    ends = points[[0, -1]]
    if reached[0] == left[0]:
        ends[0] += (points[0] - points[1]) * min(ratio(left[0] - clock[0], reached[1] - left[0]), 1)
        left[0] = clock[0]
    if reached[-1] == left[-1]:
        ends[1] += (points[-1] - points[-2]) * min(
            ratio(clock[-1] - left[-1], left[-1] - left[-2]), 1
        )
        reached[-1] = clock[-1]
    points[[0, -1]] = ends
    reached[0] = clock[0]
    left[-1] = clock[-1]


def _relaxed(points: Array, reached: Array, left: Array, limits: Array) -> Array:
    """Moves each point towards where its neighbours put it at its time, by at most the limits.

    The ends, the stops and the climbs on one spot keep their place on the level.
    """
    before = reached[1:-1] - left[:-2]
    after = reached[2:] - left[1:-1]
    share = ratio(before, before + after)[:, None]
    lengths = np.hypot(*np.diff(points[:, :2], axis=0).T)
    is_sloped = np.minimum(lengths[1:], lengths[:-1]) > _SAME_SPOT
    is_passed = is_sloped & (left == reached)[1:-1]
    is_free = np.c_[is_passed, is_passed, is_sloped]
    result = points.copy()
    for _ in range(_PASSES):
        between = result[:-2] + share * (result[2:] - result[:-2])
        shift = (result[1:-1] + between) / 2 - points[1:-1]
        shift[:, :2] *= np.minimum(1, ratio(limits[0], np.hypot(*shift[:, :2].T)))[:, None]
        result[1:-1] = points[1:-1] + np.where(is_free, shift.clip(-limits, limits), 0.0)
    return result
