"""Reads the lines in GPX and KML."""

import re
from functools import cache, partial
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common import times
from ..common.records import DEEPEST, MOST_POINTS, require_few_enough
from ..common.tracks import Trace

_GPX_POINTS = ("trkpt", "rtept", "wpt")
_NAMED = ("trk", "rte", "Placemark")
_KML_LINES = ("Track", "LineString", "LinearRing")
# An SVG drawing is recognized within so many characters, before the parser refuses its entities.
_HEAD = 2000


class _Line(NamedTuple):
    points: Array
    moments: list[str]
    is_straight: bool = False
    is_above_ground: bool = False
    name: str = ""


class _Reader:
    """Collects lines as the parser goes."""

    def __init__(self, file_name: str) -> None:
        self.lines: list[_Line] = []
        self._file_name = file_name
        self._name = ""
        self._open: list[str] = []
        self._text: list[str] = []
        self._points: list[list[str]] = []
        self._times: list[str] = []
        # The lines and pins of the open track or placemark, whose name may follow its points.
        self._group: list[_Line] = []
        self._own_pins: list[_Line] = []
        # The times that the open placemark gives for itself as a whole.
        self._stamps: list[str] = []
        # GPX waypoints and KML pins, which make a line if the file has no other.
        self._pins: list[_Line] = []
        self._count = 0
        self._altitude_mode = ""

    def parse(self, content: str) -> None:
        # The text has been decoded already, whatever encoding it declares.
        parser = expat.ParserCreate("utf-8")
        self._parser = parser
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = self._refuse_entities
        try:
            parser.Parse(content.lstrip().encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = expat.errors.messages[error.code]
            if self._open and re.match("no element|unclosed", cause):
                raise SplineError(
                    rpt_("Line {}: expected more XML; the file may be cut off").format(error.lineno)
                ) from error
            raise SplineError(
                rpt_("Line {}: expected valid XML ({})").format(error.lineno, cause)
            ) from error
        if self._pins and not self.lines:
            self.lines = [_joined(self._pins, self._file_name, slice(None))]

    def _refuse_entities(self, *_: object) -> None:
        raise SplineError("XML that declares entities is refused, as they can expand without limit")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self._open:
            _require_known(tag)
        if tag in _GPX_POINTS:
            self._points.append([attributes.get("lat", ""), attributes.get("lon", ""), "nan"])
            self._times.append("")
            if len(self._points) > MOST_POINTS:
                require_few_enough(len(self._points))
        elif tag in _NAMED:
            if self._points:
                self._pins.append(self._take_line())
            self._name = ""
        self._open.append(tag)
        self._text.clear()
        if len(self._open) > DEEPEST:
            raise SplineError(rpt_("Expected XML nested at most {} deep").format(DEEPEST))

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        text = "".join(self._text).strip()
        parent = self._open[-1] if self._open else ""
        if parent in _GPX_POINTS and self._points:
            if tag == "ele" and text:
                self._points[-1][2] = text
            elif tag == "time":
                self._times[-1] = text
        elif tag == "name" and parent in _NAMED:
            self._name = text
        elif tag == "when" and parent == "Track":
            self._times.append(text)
        elif tag in ("when", "begin", "end") and "Placemark" in self._open:
            self._stamps.append(text)
        elif tag == "coord":
            self._points.append(_kml_point(text.split()))
        elif tag == "coordinates" and parent in ("LineString", "LinearRing", "Point"):
            require_few_enough(text.count(",") // 2)
            self._points = [
                _kml_point(each.split(",")) for each in re.sub(r"\s*,\s*", ",", text).split()
            ]
        elif tag in ("trkseg", "rte"):
            self._group.append(self._take_line())
        elif tag in _KML_LINES:
            self._group.append(self._take_kml_line(tag))
        elif tag == "Point":
            self._own_pins.append(self._take_kml_line(tag))
        elif tag == "altitudeMode":
            self._altitude_mode = text
        if tag == "gpx" and self._points:
            self._pins.append(self._take_line())
        if tag in _NAMED or not self._open:
            self._finish_group()

    def _take_line(self) -> _Line:
        """Makes a line of the points and times that have been collected, and clears them."""
        self._count += len(self._points)
        require_few_enough(self._count)
        numbers = [_number(cell) for point in self._points for cell in point]
        points = np.array(numbers).reshape(-1, 3)
        if len(points) > 1 and np.isnan(points[:, :2]).any(axis=1).all():
            raise SplineError(
                rpt_("Before line {}: expected a coordinate, found {!r:.40}").format(
                    self._parser.CurrentLineNumber, " ".join(self._points[0][:2])
                )
            )
        moments = self._times if len(self._times) == len(self._points) else []
        self._points = []
        self._times = []
        return _Line(points, moments)

    def _take_kml_line(self, tag: str) -> _Line:
        line = self._take_line()
        mode = self._altitude_mode
        # The lines of a polygon or of a track in several parts share one mode.
        if not {"Polygon", "MultiTrack"} & {*self._open}:
            self._altitude_mode = ""
        is_above_ground = mode.startswith("relative")
        # KML gives a line that lies on the ground heights of zero.
        if mode != "absolute" and not line.points[:, 2].any():
            line.points[:, 2] = np.nan
            is_above_ground = False
        return line._replace(is_straight=tag == "LinearRing", is_above_ground=is_above_ground)

    def _stamped(self, lines: list[_Line]) -> list[_Line]:
        """Drops empty lines, and gives the placemark's times to those with a point for each."""
        return [
            line._replace(moments=self._stamps) if len(self._stamps) == len(line.points) else line
            for line in lines
            if len(line.points)
        ]

    def _finish_group(self) -> None:
        """Names and stores the lines and pins of the track or placemark that has just ended."""
        lines = self._stamped(self._group)
        self._pins += self._stamped(self._own_pins)
        name = self._name or self._file_name
        self._own_pins = []
        for number, line in enumerate(lines, 1):
            self.lines.append(line._replace(name=f"{name} {number}" if len(lines) > 1 else name))
        self._group = []
        self._stamps = []
        self._name = ""
        self._altitude_mode = ""


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan  # The point is left out, and counted in the report.


def _joined(lines: list[_Line], name: str, later: slice) -> _Line:
    """Joins lines into one. Of all but the first, only the later points are taken."""
    points = np.concatenate([lines[0].points, *(line.points[later] for line in lines[1:])])
    moments = [line.moments or [""] * len(line.points) for line in lines]
    every = [*moments[0], *(moment for each in moments[1:] for moment in each[later])]
    return lines[0]._replace(points=points, moments=every if any(every) else [], name=name)


def _with_pieces_joined(lines: list[_Line], name: str) -> list[_Line]:
    """Joins pieces of two points that follow on from each other, as some devices write a track."""
    chains: list[list[_Line]] = []
    for line in lines:
        last = chains[-1][-1].points if chains else line.points[:0]
        if len(last) == len(line.points) == 2 and (last[1, :2] == line.points[0, :2]).all():
            chains[-1].append(line)
        else:
            chains.append([line])
    return [_joined(each, name, slice(1, None)) if len(each) > 1 else each[0] for each in chains]


def _require_known(root: str) -> None:
    if root == "svg":
        raise SplineError(
            "This is an SVG drawing. Use File > Import > Scalable Vector Graphics, and then "
            "Convert to Spline"
        )
    if root not in ("gpx", "kml", "Document", "Folder", "Placemark"):
        raise SplineError(
            rpt_("Expected GPX or KML, found XML that starts with <{:.40}>").format(root)
        )


def _kml_point(cells: list[str]) -> list[str]:
    """Gives latitude, longitude and height from a KML point, which has the longitude first."""
    longitude, latitude, height = [*cells, "", "", ""][:3]
    return [latitude, longitude, height or "nan"]


def read(content: str, name: str) -> list[Trace]:
    if re.search(r"<svg\b", content[:_HEAD]):
        _require_known("svg")
    reader = _Reader(name)
    reader.parse(content)
    return [
        Trace(
            line.name,
            line.points,
            cache(partial(times.parse, line.moments)) if any(line.moments) else None,
            is_straight=line.is_straight,
            is_above_ground=line.is_above_ground,
        )
        for line in _with_pieces_joined(reader.lines, name)
    ]
