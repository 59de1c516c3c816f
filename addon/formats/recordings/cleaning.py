"""Makes records from tracks, and cleans those that need it on the way."""

from dataclasses import replace

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common import tracks
from ..common.records import ImportOptions, Record, Summary
from ..common.tracks import Trace
from . import noise, smoothing, timelines

# A receiver filters its fixes, which hides noise, so at least this much is assumed, in metres.
_LEAST_NOISE = 0.5
# One that logs more often than every _FAST_LOG seconds, as a drone does, has other sensors too.
_LEAST_NOISE_OF_FAST_LOG = 0.1
_FAST_LOG = 0.4
# The fixes of one standstill lie within so many metres, or else within so many times the noise.
_WIDEST_TANGLE = 15.0
_TANGLE_NOISES = 6
# A track with less noise than so many metres, and no tangle, is clean.
_CLEAN = 0.01
# A track with more than this share of its points in tangles is smoothed even if nothing asks.
_MUCH_TANGLED = 0.1
# A track with no times and at most so many points may have been drawn by hand.
_MOST_DRAWN = 100
# A track of fewer points is too short to tell noise from shape.
_FEWEST_POINTS = 4


def records(
    listed: list[Trace], options: ImportOptions, notes: list[str], is_on_earth: bool = False
) -> list[Record]:
    """Makes a record of each track. Tracks on the Earth are in metres, and get the scale here."""
    if not listed:
        raise SplineError("Expected a line with at least 2 different points")
    parts = listed
    if options.walker:
        parts = [part for track in listed for part in timelines.for_replay(track, notes)]
    made = []
    amounts = []
    for track in parts:
        if options.smooth and (is_on_earth or options.noise):
            track, amount = _cleaned(track, options, is_on_earth)
            if amount:
                amounts.append(amount)
        if is_on_earth:
            track = replace(track, points=track.points * options.scale)
        made.append(tracks.to_record(track, options, merges=is_on_earth))
    notes.append(tracks.summary(made, listed))
    if amounts:
        text = rpt_("Smoothed by about {:.2g} m") if is_on_earth else rpt_("Smoothed by {:.2g}")
        notes.append(Summary(text.format(max(amounts))))
    return made


def _cleaned(track: Trace, options: ImportOptions, is_on_earth: bool) -> tuple[Trace, float]:
    """Gives the track, smoothed if it needs that, and the noise that was taken out.

    With options.automatic, every noisy recording is smoothed. Without it, a track keeps its points
    if it has no tangle, or if it has only a few and no walker replays it.
    """
    if track.is_straight or len(track.points) < _FEWEST_POINTS:
        return track, 0.0
    is_replayed = options.walker or options.automatic
    if not (is_replayed or options.noise or _tangled_share(track.points, None) > _MUCH_TANGLED):
        return track, 0.0
    seconds = timelines.if_readable(track)
    across, upward = noise.measured(track.points)
    if not options.noise:
        is_tangled = _tangled_share(track.points, seconds) > 0
        # With no times, it may be a drawn line, whose corners are meant.
        is_recorded = seconds is not None or (is_tangled and len(track.points) > _MOST_DRAWN)
        if not (is_recorded and (is_tangled or (options.automatic and across > _CLEAN))):
            return track, 0.0
    is_fast = seconds is not None and np.median(np.diff(seconds)) < _FAST_LOG
    across = options.noise or max(across, _LEAST_NOISE_OF_FAST_LOG if is_fast else _LEAST_NOISE)
    widest = _TANGLE_NOISES * across
    if is_on_earth:
        widest = max(widest, _WIDEST_TANGLE)
    return smoothing.smoothed(track, seconds, across, upward, widest), across


def _tangled_share(points: Array, seconds: Array | None) -> float:
    """Gives the share of a track's points that lie in tangles, not counting repeated points."""
    moves = np.append(True, np.diff(points[:, :2], axis=0).any(axis=1))
    times = None if seconds is None else seconds[moves]
    found = noise.tangles(points[moves, :2], times, _WIDEST_TANGLE)
    return sum(last - first + 1 for first, last in found) / int(moves.sum())
