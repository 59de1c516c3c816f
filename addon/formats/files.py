"""Chooses the format for a file, and puts the file's name on every error."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..core import SplineError
from ..core.numeric import checks
from ..core.splines.definition import KINDS
from ..core.translation import rpt_
from .common.records import (
    AXES,
    DECIMALS,
    ExportOptions,
    FileError,
    ImportOptions,
    Preview,
    Record,
    axes_matrix,
)

# Each format's file ending and its engine's axes.
FORMATS = {
    "JSON": (".json", "BLENDER"),
    "GODOT": (".tres", "GODOT"),
    "THREE": (".json", "GODOT"),
    "CSV": (".csv", "BLENDER"),
}


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"{path}: {error.strerror or error}") from error
    except SplineError as error:
        raise FileError(f"{path.name}: {error}") from error


def read_file(path: Path, options: ImportOptions) -> tuple[list[Record], list[str]]:
    """Reads a file's splines into Blender's space, with notes on what may surprise the user."""
    checks.choice(options.kind, ("AUTO", *KINDS), "the kind")
    checks.choice(options.axes, ("AUTO", *AXES), "axes")
    checks.choice(options.decimal, DECIMALS, "the decimal mark")
    checks.positive(options.scale, "the scale")
    checks.number(options.tolerance, "the tolerance", 0.0)
    checks.number(options.noise, "the noise", 0.0)
    # The readers are loaded on first use, which keeps enabling the extension quick.
    from .common import text
    from .godot import resources
    from .lists import waypoints
    from .maps import earth, geo_xml

    notes: list[str] = []
    with _errors_naming(path):
        content = text.read(path)
        if (kind := _kind_of(path, content)) == "LIST":
            return waypoints.read(content, path.stem, options, notes), notes
        if kind == "XML":
            return earth.records(geo_xml.read(content, path.stem), options, notes), notes
        if kind == "JSON":
            records = _read_json(content, path.stem, options, notes)
        else:
            records = resources.read(content, path, options, notes)
        for record in records:
            if options.loop is not None and record.origin is None:
                record.spline = record.spline.with_loop(options.loop)
    return records, notes


def _kind_of(path: Path, content: str) -> str:
    suffix = path.suffix.lower()
    if suffix in (".tres", ".tscn") or re.match(r"\s*\[gd_", content):
        return "GODOT"
    if suffix in (".json", ".geojson") or re.match(r'\s*\{\s*"', content):
        return "JSON"
    is_xml = re.match(r"\s*<(\?xml|!DOCTYPE|!--|gpx|kml|svg)", content)
    return "XML" if is_xml or suffix in (".gpx", ".kml", ".kmz", ".svg") else "LIST"


def _read_json(content: str, name: str, options: ImportOptions, notes: list[str]) -> list[Record]:
    from . import splinewalk_json
    from .common import json_text
    from .maps import geojson, systems

    document = json_text.parse(content)
    kind = document.get("type") if isinstance(document, dict) and "format" not in document else None
    if kind == "CurvePath":
        raise SplineError(
            "This is a three.js CurvePath, which can only be exported. Import its Splinewalk JSON"
        )
    if isinstance(document, dict) and kind in geojson.TYPES:
        return systems.records(geojson.read(document, name), document.get("crs"), options, notes)
    return splinewalk_json.read(document, options)


def preview_file(path: Path) -> Preview | None:
    """Gives the first rows of a list and each column's guessed role, or None for other files."""
    from .common import text
    from .lists import waypoints

    with _errors_naming(path):
        content = text.read(path)
        return waypoints.preview(content) if _kind_of(path, content) == "LIST" else None


def write_file(
    path: Path, records: Sequence[Record], format: str, options: ExportOptions
) -> tuple[list[Path], list[str]]:
    """Writes the records, and gives the files written and notes.

    A format that holds only one spline gets a file for each record.
    """
    from . import splinewalk_json, three
    from .common import text
    from .godot import resources
    from .lists import samples

    _, own_axes = FORMATS[checks.choice(format, tuple(FORMATS), "the format")]
    checks.choice(options.space, ("WORLD", "LOCAL"), "the space")
    options = options._replace(axes=own_axes if options.axes == "AUTO" else options.axes)
    change = axes_matrix(options.axes, options.scale)
    if format == "JSON" and path.suffix.lower() in (".csv", ".tres"):
        raise SplineError(
            rpt_("JSON is the default format; name another one for {}").format(path.name)
        )
    if not records:
        raise SplineError("Expected at least one spline to export")
    converted = [record.converted(change, options.scale) for record in records]
    notes: list[str] = []
    with _errors_naming(path):
        if format == "JSON":
            texts = {path: splinewalk_json.write(converted, options)}
        elif format == "CSV":
            texts = {path: samples.write(converted, options)}
        else:
            texts = {}
            for file, record in zip(_path_for_each(path, records), converted, strict=True):
                if format == "GODOT":
                    texts[file] = resources.write(record, options, notes)
                else:
                    texts[file] = three.write(options.placed(record))
        text.write(texts)
    return list(texts), notes


def _path_for_each(path: Path, records: Sequence[Record]) -> list[Path]:
    """Gives a path for each record. With several, each has its record's name added."""
    if len(records) == 1:
        return [path]
    files: dict[str, Path] = {}
    for record in records:
        stem = path.stem + "_" + re.sub(r"[^\w.-]+", "_", record.name)
        # Some file systems ignore case.
        while stem.casefold() in files:
            stem += "_"
        files[stem.casefold()] = path.with_name(stem + path.suffix)
    return list(files.values())
