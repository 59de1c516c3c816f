"""Chooses the format for a file, and puts the file's name on every error."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..core import SplineError
from ..core.numeric import checks
from ..core.splines.definition import KINDS
from .records import AXES, DECIMALS, ExportOptions, FileError, ImportOptions, Record, axes_matrix

# Each format's file ending and its engine's axes.
FORMATS = {
    "JSON": (".json", "BLENDER"),
    "GODOT": (".tres", "GODOT"),
    "THREE": (".json", "GODOT"),
    "CSV": (".csv", "BLENDER"),
}


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"{path}: {error.strerror or error}") from error
    except SplineError as error:
        raise FileError(f"{path.name}: {error}") from error


def read_file(path: Path, options: ImportOptions) -> tuple[list[Record], list[str]]:
    """The file's splines in Blender's space, and notes on what the user may not expect."""
    # Loaded on first use, which keeps enabling the extension quick.
    from . import godot, splinewalk_json, text, waypoints

    checks.choice(options.kind, ("AUTO", *KINDS), "the kind")
    checks.choice(options.axes, ("AUTO", *AXES), "axes")
    checks.choice(options.decimal, DECIMALS, "the decimal mark")
    checks.positive(options.scale, "the scale")
    checks.number(options.tolerance, "the tolerance", 0.0)
    notes: list[str] = []
    with _blaming(path):
        content, suffix = text.read(path), path.suffix.lower()
        if suffix in (".tres", ".tscn") or re.match(r"\s*\[gd_", content):
            records = godot.read(content, path.stem, options, notes)
        elif suffix == ".json" or re.match(r'\s*\{\s*"', content):
            records = splinewalk_json.read(content, options)
        else:
            records = waypoints.read(content, path.stem, options, notes)
    return records, notes


def write_file(
    path: Path, records: Sequence[Record], format: str, options: ExportOptions
) -> tuple[list[Path], list[str]]:
    """The files written, and notes. A format that holds one spline gets a file for each."""
    from . import godot, samples, splinewalk_json, text, three

    _, own_axes = FORMATS[checks.choice(format, tuple(FORMATS), "the format")]
    checks.choice(options.space, ("WORLD", "LOCAL"), "the space")
    options = options._replace(axes=own_axes if options.axes == "AUTO" else options.axes)
    change = axes_matrix(options.axes, options.scale)
    if format == "JSON" and path.suffix.lower() in (".csv", ".tres"):
        raise SplineError(f"JSON is the default format; name another one for {path.name}")
    if not records:
        raise SplineError("Expected at least one spline to export")
    converted = [record.converted(change, options.scale) for record in records]
    notes: list[str] = []
    with _blaming(path):
        if format == "JSON":
            texts = {path: splinewalk_json.write(converted, options)}
        elif format == "CSV":
            texts = {path: samples.write(converted, options)}
        else:
            texts = {
                file: godot.write(record, options, notes)
                if format == "GODOT"
                else three.write(options.placed(record))
                for file, record in zip(_one_each(path, records), converted, strict=True)
            }
        text.write(texts)
    return list(texts), notes


def _one_each(path: Path, records: Sequence[Record]) -> list[Path]:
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
