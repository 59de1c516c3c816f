"""Lays tracks of latitude, longitude and height out in the scene, around one origin."""

from dataclasses import replace

import numpy as np

from ...core import SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import norm
from ...core.translation import rpt_
from ..common.records import ImportOptions, Origin, Record, require_few_enough
from ..common.tracks import Trace, left_out
from ..recordings import cleaning
from . import fixes, geodesy

# In metres. Beyond this from the scene's origin, the Earth's curve tilts a path by over 2°.
_ANOTHER_PLACE = 250_000.0
# In metres. A height outside this range is a device's mark for a missing one.
_LOWEST = -1e6
_HIGHEST = 1e8


def records(tracks: list[Trace], options: ImportOptions, notes: list[str]) -> list[Record]:
    """Makes records from tracks. The origin is the one in the options, or else the first point."""
    require_few_enough(sum(len(track.points) for track in tracks))
    usable = _usable(tracks, notes)
    origin = options.origin or _first_place(usable)
    is_missing = np.isnan(np.concatenate([track.points[:, 2] for track in usable]))
    if is_missing.all():
        notes.append("There are no heights, so the path lies at the height of the origin")
    elif is_missing.any():
        notes.append("Missing heights were filled in")
    placed = []
    for track in _above_sea(usable, origin, notes):
        points = geodesy.east_north_up(track.with_heights(origin[2]), origin)
        if norm(points[0]) > _ANOTHER_PLACE:
            notes.append(
                rpt_(
                    "“{}” starts {:,.0f} km from the scene's origin, so it is tilted by the "
                    "Earth's curve. Import it into a new scene"
                ).format(track.name, norm(points[0]) / 1000)
            )
        placed.append(replace(track, points=points))
    made = cleaning.records(placed, options, notes, is_on_earth=True)
    for record in made:
        record.origin = origin
    return made


def _usable(tracks: list[Trace], notes: list[str]) -> list[Trace]:
    """Gives the tracks without their bad points, and without the tracks that go nowhere."""
    kept = []
    bad = 0
    for track in tracks:
        _require_mostly_on_earth(track)
        good = track.rows(fixes.good_rows(track))
        heights = good.points[:, 2]
        heights[(heights < _LOWEST) | (heights > _HIGHEST)] = np.nan
        bad += len(track.points) - len(good.points)
        if np.diff(good.points[:, :2], axis=0).any():
            kept.append(good)
    if not kept:
        raise SplineError("Expected a line with at least 2 different points")
    if bad:
        notes.append(left_out(bad))
    if len(kept) < len(tracks):
        notes.append("Lines that never leave their first point were left out")
    return kept


def _require_mostly_on_earth(track: Trace) -> None:
    """Raises if half of a track's values are out of range, as they are then not degrees."""
    ranges = {"latitude": (-90, 90), "longitude": (-360, 360), "height": (_LOWEST, _HIGHEST)}
    for values, (name, (least, most)) in zip(track.points.T, ranges.items(), strict=True):
        known = values[~np.isnan(values)]
        if 2 * ((known < least) | (known > most)).sum() >= max(len(known), 1):
            checks.finite(known, f"a {name} in “{track.name}”", least, most)


def _first_place(tracks: list[Trace]) -> Origin:
    """Gives the first point as an origin. Its height is the first known, above the sea if any."""
    ordered = sorted(tracks, key=lambda track: track.is_above_ground)
    heights = np.concatenate([track.points[:, 2] for track in ordered])
    known = heights[~np.isnan(heights)]
    return (*tracks[0].points[0, :2].tolist(), float(known[0]) if len(known) else 0.0)


def _above_sea(tracks: list[Trace], origin: Origin, notes: list[str]) -> list[Trace]:
    """Adds the origin's height to the tracks whose heights count from the ground."""
    if not any(track.is_above_ground for track in tracks):
        return tracks
    notes.append(
        "Some heights count from the ground, which the file does not hold. They are placed above "
        "level ground"
    )
    # An origin that these heights gave is not the height of the ground.
    if all(track.is_above_ground for track in tracks) and origin == _first_place(tracks):
        return tracks
    lift = np.array([0, 0, origin[2]])
    return [
        replace(each, points=each.points + lift) if each.is_above_ground else each
        for each in tracks
    ]
