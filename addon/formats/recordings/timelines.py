"""Makes a recording's times fit for a replay, in which they must rise from point to point."""

import bisect
from dataclasses import replace

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common.tracks import Trace

# If more than this share of the points is out of order, the file holds several recordings.
_FEW = 0.1
# However short the track is, so many points out of order still count as few.
_ALWAYS_FEW = 2
# If more than this share is out of order, and there are no separate recordings, no time is used.
_MOST_WRONG = 0.5
# A separate recording has at least so many points.
_FEWEST_POINTS = 5
# A first or last time that is so many seconds from the next one came from a clock that was not set.
_UNSET_CLOCK = 30 * 86_400
# That gap must also be so many times the usual one, as some tracks are logged rarely.
_UNSET_GAPS = 100


def if_readable(track: Trace) -> Array | None:
    """Gives rising times for all of a track's points, or None if it has no usable times."""
    try:
        return _filled(_in_order(track.seconds())) if track.seconds else None
    except SplineError:
        return None  # Only a replay needs the times, and that reports what is wrong with them.


def for_replay(track: Trace, notes: list[str]) -> list[Trace]:
    """Gives the recordings in a track, without the points whose times step back."""
    seconds = track.seconds() if track.seconds else np.full(len(track.points), np.nan)
    ordered = _in_order(seconds)
    is_wrong = np.isnan(ordered) & ~np.isnan(seconds)
    are_many_wrong = is_wrong.sum() > max(_FEW * len(seconds), _ALWAYS_FEW)
    if are_many_wrong and len(parts := _parts(seconds)) > 1:
        notes.append(
            rpt_("The time of “{}” starts again, so it was split into {} paths").format(
                track.name, len(parts)
            )
        )
        return [
            replace(track.rows(rows), name=f"{track.name} {number}").timed(
                _filled(_in_order(seconds[rows]))
            )
            for number, rows in enumerate(parts, 1)
        ]
    if is_wrong.mean() > _MOST_WRONG or _filled(ordered) is None:
        notes.append(rpt_("“{}” has no times that rise, so it gets no walker").format(track.name))
        return [track.timed(None)]
    if is_wrong.any():
        notes.append(
            rpt_("Points whose time is out of order were left out: {:,}").format(is_wrong.sum())
        )
    return [track.rows(np.flatnonzero(~is_wrong)).timed(_filled(ordered[~is_wrong]))]


def _parts(seconds: Array) -> list[Array]:
    """Splits the rows where the time starts again. Gives none unless each part is a recording."""
    known = np.flatnonzero(~np.isnan(seconds))
    starts = known[1:][np.diff(seconds[known]) < 0]
    parts = np.split(np.arange(len(seconds)), starts)
    long = [rows for rows in parts if len(rows) >= _FEWEST_POINTS]
    return long if sum(map(len, long)) > (1 - _FEW) * len(seconds) else []


def _in_order(seconds: Array) -> Array:
    """Replaces as few times as possible with NaN, so that the others never step back."""
    rows = np.flatnonzero(~np.isnan(seconds))
    if (np.diff(seconds[rows]) < 0).any():
        rows = rows[_longest_rise(seconds[rows].tolist())]
    if len(rows) > 3:
        gaps = np.diff(seconds[rows])
        longest = max(_UNSET_CLOCK, _UNSET_GAPS * np.median(gaps))
        if gaps[0] > longest:
            rows = rows[1:]
        if gaps[-1] > longest:
            rows = rows[:-1]
    result = np.full(len(seconds), np.nan)
    result[rows] = seconds[rows]
    return result


def _longest_rise(values: list[float]) -> list[int]:
    """Gives the indices of the longest subsequence that never falls. Earlier values win a tie."""
    # Going backwards, heads[n] starts the subsequence of length n + 1 that starts highest.
    heads: list[int] = []
    following = [-1] * len(values)
    for index in reversed(range(len(values))):
        length = bisect.bisect_right(heads, -values[index], key=lambda head: -values[head])
        following[index] = heads[length - 1] if length else -1
        if length == len(heads):
            heads.append(index)
        else:
            heads[length] = index
    found = [heads[-1]]
    while following[found[-1]] >= 0:
        found.append(following[found[-1]])
    return found


def _filled(seconds: Array) -> Array | None:
    """Gives each point's time from zero. Times that are missing or do not advance are blended."""
    rows = np.flatnonzero(~np.isnan(seconds))
    rows = rows[np.append(True, np.diff(seconds[rows]) > 0)] if len(rows) else rows
    if len(rows) < 2:
        return None
    return np.interp(np.arange(len(seconds)), rows, seconds[rows] - seconds[rows[0]])
