"""Defines the records that every format reads and writes, and the options that formats share."""

from typing import NamedTuple

import numpy as np

from ...core import Spline, SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.translation import rpt_

# These limits on a file's points and levels of nesting bound the time and memory of an import.
MOST_POINTS = 1_000_000
DEEPEST = 32
DECIMALS = ("AUTO", "POINT", "COMMA")

# Each row picks one of the engine's axes from Blender's.
AXES = {
    "BLENDER": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "UNITY": ((-1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "GODOT": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "UNREAL": ((1, 0, 0), (0, -1, 0), (0, 0, 1)),
}


class FileError(SplineError):
    """Reports a file that cannot be read or written, with its name, the location and the cause."""


class Summary(str):
    """Marks a note that says what was done, and is not a warning."""


# Latitude and longitude in degrees, and the height in metres.
Origin = tuple[float, ...]


class Record:
    """Holds a spline in its own space, and the matrix that puts the spline in the world."""

    def __init__(self, name: str, spline: Spline, matrix: Array | None = None) -> None:
        self.name = name
        self.spline = spline
        self.matrix = np.eye(4) if matrix is None else matrix
        # For a recording: the second at which each knot was reached.
        self.arrivals: dict[int, float] = {}
        # For a line on the Earth: where the world's origin is.
        self.origin: Origin | None = None

    def converted(self, change: Array, scale: float) -> "Record":
        """Gives the record in another space, with the lengths on its knots scaled to match."""
        shape = self.spline.transformed(change).shape.copy()
        for name in ("logical_length", "focus_distance", "ortho_scale", "clip_start", "clip_end"):
            shape.values[name] *= scale
        return Record(self.name, Spline(shape), change @ self.matrix @ np.linalg.inv(change))


class ExportOptions(NamedTuple):
    space: str = "WORLD"
    axes: str = "AUTO"
    scale: float = 1.0
    spacing: float = 0.1
    godot_version: int = 4
    up_tolerance: float = 0.0
    godot_follower: str = "XYZ"
    # Lengths are in metres by the scene's Unit Scale, and not in Blender's units.
    meters: bool = False

    def placed(self, record: Record) -> Spline:
        """Gives a record's spline in the space that is exported."""
        return record.spline.transformed(record.matrix) if self.space == "WORLD" else record.spline


class ImportOptions(NamedTuple):
    kind: str = "AUTO"
    axes: str = "AUTO"
    scale: float = 1.0
    tolerance: float = 0.0
    decimal: str = "AUTO"
    columns: str = ""
    # None closes a path whose ends meet.
    loop: bool | None = None
    walker: bool = False
    meters: bool = False
    origin: Origin | None = None
    smooth: bool = True
    # How far the points are off, in the file's lengths. Zero measures that on a GPS track.
    noise: float = 0.0
    # Smooths every noisy GPS track, and not only those that are wrong without it.
    automatic: bool = False


class Preview(NamedTuple):
    titles: list[str]
    rows: list[list[str]]
    roles: list[str]


def axes_matrix(axes: str, scale: float) -> Array:
    """Gives the matrix from Blender's space to an engine's."""
    matrix = np.eye(4)
    matrix[:3, :3] = AXES[checks.choice(axes, tuple(AXES), "axes")]
    matrix[:3] *= checks.positive(scale, "the scale")
    return matrix


def require_few_enough(count: int) -> None:
    if count > MOST_POINTS:
        raise SplineError(
            rpt_("Expected at most {:,} points, found {:,}").format(MOST_POINTS, count)
        )
