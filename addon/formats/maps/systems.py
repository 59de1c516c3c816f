"""Makes records from tracks in the coordinate system that a GeoJSON file names."""

import re
from dataclasses import replace

import numpy as np

from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common.records import ImportOptions, Record
from ..common.tracks import Trace
from ..recordings import cleaning
from . import earth, geodesy

# These are EPSG codes. The datums of those listed here are within 2 m of WGS 84.
_IN_DEGREES = (84, 4326, 4979, 4258, 4269, 4283, 4617, 4674, 7844)
_WEB_MERCATOR = (3857, 3785, 900913, 102100)
# For each series of UTM codes: the code of its zone 0, its zones, and whether they lie south.
_UTM = (
    (32600, range(1, 61), False),
    (32700, range(1, 61), True),
    (25800, range(28, 39), False),
    (26900, range(1, 24), False),
    (28300, range(48, 59), True),
    (7800, range(46, 60), True),
)
# In metres. Coordinates are clipped to these, which keeps the projections' formulas finite.
_FURTHEST = 1e8
_FURTHEST_IN_UTM = 2e7
_FURTHEST_EAST_IN_UTM = 2e6


def records(
    tracks: list[Trace], system: object, options: ImportOptions, notes: list[str]
) -> list[Record]:
    """Makes records from tracks that have their north before their east, as GPX has."""
    numbers = re.findall(r"\d{2,6}", str(system or "CRS84"))
    code = int(numbers[-1]) if numbers else 0
    if code in _IN_DEGREES:
        return earth.records(tracks, options, notes)
    flat = [
        checks.finite(np.nan_to_num(each.points[:, [1, 0, 2]]), "a coordinate") for each in tracks
    ]
    if _to_degrees(np.zeros((0, 2)), code) is not None:
        placed = [
            replace(track, points=np.c_[_to_degrees(points[:, :2], code), track.points[:, 2]])
            for track, points in zip(tracks, flat, strict=True)
        ]
        return earth.records(placed, options, notes)
    notes.append(
        rpt_(
            "The coordinate system {} is not known, so its numbers are used as x and y. The paths "
            "do not line up with other maps"
        ).format(code or "")
    )
    lines = [replace(track, points=points) for track, points in zip(tracks, flat, strict=True)]
    return cleaning.records([each for each in lines if len(each.points) > 1], options, notes)


def _to_degrees(metres: Array, code: int) -> Array | None:
    """Converts (n, 2) x and y to latitudes and longitudes, or gives None for an unknown code."""
    metres = metres.clip(-_FURTHEST, _FURTHEST)
    for zero, zones, is_south in _UTM:
        if code - zero in zones:
            metres = metres.clip(-_FURTHEST_IN_UTM, (_FURTHEST_EAST_IN_UTM, _FURTHEST_IN_UTM))
            return geodesy.from_utm(metres, code - zero, is_south)
    return geodesy.from_web_mercator(metres) if code in _WEB_MERCATOR else None
