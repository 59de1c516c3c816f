"""Reads the lines in GPX and KML."""

import re
from functools import partial
from xml.parsers import expat

import numpy as np

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from .. import times
from ..records import DEEPEST, MOST_POINTS, require_few_enough
from ..tracks import Track

_GPX_POINTS = ("trkpt", "rtept", "wpt")
_NAMED = ("trk", "rte", "Placemark")


class _Reader:
    """Collects lines as the parser goes. Each is a list of points, and a list of their times."""

    def __init__(self, file_name: str) -> None:
        self.tracks: list[Track] = []
        self._file_name, self._name = file_name, ""
        self._open: list[str] = []
        self._text: list[str] = []
        self._points: list[list[str]] = []
        self._times: list[str] = []
        # Those of the track or placemark that is open, which may be named after its points.
        self._lines: list[tuple[Array, list[str]]] = []
        self._waypoints: tuple[Array, list[str]] | None = None
        self._count, self._is_absolute = 0, False

    def parse(self, content: str) -> None:
        # The text has been decoded already, whatever encoding it declares.
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = (
            self._text.append,
            self._refuse_entities,
        )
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
        if self._waypoints and not self.tracks:
            self._lines = [self._waypoints]
            self._finish_group()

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
            self._waypoints, self._name = self._take_line() if self._points else self._waypoints, ""
        self._open.append(tag)
        self._text.clear()
        if len(self._open) > DEEPEST:
            raise SplineError(rpt_("Expected XML nested at most {} deep").format(DEEPEST))

    def _end(self, _: str) -> None:
        tag, text = self._open.pop(), "".join(self._text).strip()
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
        elif tag == "coord":
            self._points.append(_kml_point(text.split()))
        elif tag == "coordinates" and parent in ("LineString", "LinearRing"):
            require_few_enough(text.count(",") // 2)
            self._points = [
                _kml_point(each.split(",")) for each in re.sub(r"\s*,\s*", ",", text).split()
            ]
        elif tag in ("trkseg", "rte", "Track", "LineString", "LinearRing"):
            self._lines.append(line := self._take_line())
            # KML gives a line that lies on the ground heights of zero.
            if tag not in ("trkseg", "rte") and not (self._is_absolute or line[0][:, 2].any()):
                line[0][:, 2] = np.nan
            self._is_absolute = False
        elif tag == "altitudeMode":
            self._is_absolute = text == "absolute"
        if tag == "gpx" and self._points:
            self._waypoints = self._take_line()
        if tag in _NAMED or not self._open:
            self._finish_group()

    def _take_line(self) -> tuple[Array, list[str]]:
        self._count += len(self._points)
        require_few_enough(self._count)
        try:
            points = np.array([float(cell) for point in self._points for cell in point])
        except ValueError as error:
            cell = str(error).rpartition(": ")[2]
            line = self._parser.CurrentLineNumber
            raise SplineError(
                rpt_("Before line {}: expected a coordinate, found {:.40}").format(line, cell)
            ) from error
        line_times = self._times if len(self._times) == len(self._points) else []
        self._points, self._times = [], []
        return points.reshape(-1, 3), line_times

    def _finish_group(self) -> None:
        name, lines = self._name or self._file_name, [each for each in self._lines if len(each[0])]
        for number, (points, moments) in enumerate(lines, 1):
            own = f"{name} {number}" if len(lines) > 1 else name
            self.tracks.append(Track(own, points, partial(times.parse, moments)))
        self._lines, self._name = [], ""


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
    longitude, latitude, height = [*cells, "", ""][:3] if cells else ("", "", "")
    return [latitude, longitude, height or "nan"]


def read(content: str, name: str) -> list[Track]:
    if re.search(r"<svg\b", content[:2000]):
        _require_known("svg")
    reader = _Reader(name)
    reader.parse(content)
    return reader.tracks
