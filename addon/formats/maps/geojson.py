"""Reads the lines and the polygons' rings in GeoJSON."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...core import SplineError
from ...core.numeric.checks import LARGEST
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common import times
from ..common.records import require_few_enough
from ..common.tracks import Trace

# How many lists lie between each geometry's coordinates and its lines.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
TYPES = (*_DEPTHS, "FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint")


def read(document: dict[str, object], name: str) -> list[Trace]:
    """Gives the lines of a document. With no lines, its points make one, in their order."""
    found = list(_tracks(document, name, "the top", {}))
    lines = [track for track in found if len(track.points) != 1]
    if lines or not found:
        return lines
    return [Trace(name, np.concatenate([each.points for each in found]))]


def _require_list(value: object, place: str) -> list[object]:
    if not isinstance(value, list):
        raise SplineError(rpt_("Expected a list at {}, got {!r:.40}").format(place, value))
    return value


def _tracks(entry: object, name: str, place: str, properties: dict[str, object]) -> Iterator[Trace]:
    if not isinstance(entry, dict) or entry.get("type") not in TYPES:
        raise SplineError(
            rpt_("Expected a GeoJSON object at {}, got {!r:.40}").format(place, entry)
        )
    kind = entry["type"]
    if kind.endswith("Collection"):
        key = "features" if kind == "FeatureCollection" else "geometries"
        for number, each in enumerate(_require_list(entry.get(key), key)):
            yield from _tracks(each, name, f"{key}[{number}]", properties)
    elif kind == "Feature" and entry.get("geometry") is not None:
        own = entry["properties"] if isinstance(entry.get("properties"), dict) else {}
        title = next(
            (own[key] for key in ("name", "Name", "title") if isinstance(own.get(key), str)), ""
        )
        yield from _tracks(entry["geometry"], title or name, place, own)
    elif kind in ("Point", "MultiPoint"):
        given = entry.get("coordinates")
        for point in _points([given] if kind == "Point" else _require_list(given, place), place):
            yield Trace(name, point[None])
    elif kind in _DEPTHS:
        lines = [entry.get("coordinates")]
        moments = [_times_in(properties)]
        for _ in range(_DEPTHS[kind]):
            lines = [
                line
                for each in lines
                for line in _require_list(each, f"the coordinates of {place}")
            ]
            moments = [inner for each in moments if isinstance(each, list) for inner in each]
        for number, line in enumerate(lines):
            points = _points(_require_list(line, f"the coordinates of {place}"), place)
            own_times = moments[number] if number < len(moments) else None
            seconds = None
            if isinstance(own_times, list) and len(own_times) == len(points):
                seconds = partial(_seconds, own_times)
            title = f"{name} {number + 1}" if len(lines) > 1 else name
            yield Trace(title, points, seconds, is_straight=kind.endswith("Polygon"))


def _times_in(properties: dict[str, object]) -> object:
    """Gives a feature's times from the properties that converters from GPX use.

    GeoJSON itself has no field for times.
    """
    inner = properties.get("coordinateProperties")
    holder = inner if isinstance(inner, dict) else properties
    return properties.get("coordTimes") or holder.get("times")


def _seconds(moments: list[object]) -> Array:
    if all(
        each is None or (isinstance(each, int | float) and abs(each) < LARGEST) for each in moments
    ):
        return times.from_numbers(np.array(moments, float))
    return times.parse([str(each or "") for each in moments])


def _points(line: list[object], place: str) -> Array:
    require_few_enough(len(line))
    rows = []
    for point in line:
        # A point with no fix is null, empty, or has null in it.
        given = point if isinstance(point, list) and len(point) > 1 else [point or None]
        cells = [np.nan if cell is None else cell for cell in [*given, None, None][:3]]
        if not all(
            type(cell) is float or (type(cell) is int and abs(cell) < LARGEST) for cell in cells
        ):
            raise SplineError(
                rpt_("Expected a longitude and a latitude in {}, got {!r:.40}").format(place, point)
            )
        rows.append((cells[1], cells[0], cells[2]))
    return np.array(rows, float).reshape(-1, 3)
