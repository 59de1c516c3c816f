"""Imports files into the scene, and exports splines from it."""

import os
from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from .. import formats
from ..core import SplineError
from ..core.numeric import checks
from ..core.translation import rpt_
from ..formats import ExportOptions, ImportOptions, Record
from .blender import context, rna, transforms
from .path import storage
from .session import lookup, membership
from .sync import problems, rollback
from .walker.commands import arriving, stand_ins, walking

# On the scene: the latitude, longitude and height of its origin. Custom properties hold doubles.
_ORIGIN = "splinewalk_origin"
# The object that replays a recording fits this many times into its path.
_VEHICLES_PER_PATH = 20
# In metres. On a map, that object is no longer than a car.
_CAR_LENGTH = 4.5
# Slopes, as rise over run: the steepest that a road has, and one that only a drone climbs.
_STEEPEST_ROAD = 0.35
_VERTICAL = 5.0
# The metres that a recording may climb on steeper slopes than each of those, and still tilt.
_MOST_STEEP_CLIMB = 0.2
_MOST_VERTICAL_CLIMB = 2
# A matrix that an object's channels miss by more than this share of its size has a shear.
_SHEAR_TOLERANCE = 1e-5


def resolve(filepath: str | os.PathLike[str]) -> Path:
    if not isinstance(filepath, str | os.PathLike) or not os.fspath(filepath):
        raise SplineError(rpt_("Expected the path of a file, got {!r}").format(filepath))
    return Path(bpy.path.abspath(os.fspath(filepath)))


def import_files(
    filepaths: Sequence[str | os.PathLike[str]], options: ImportOptions
) -> tuple[list[Object], list[str]]:
    """Imports files, and gives the new objects and notes. Nothing is added until all are read."""
    scene = context.scene()
    if options.origin is None and (stored := rna.custom(scene, _ORIGIN)) is not None:
        options = options._replace(origin=tuple(stored))
    if options.origin is not None:
        if (place := checks.finite(options.origin, "the origin")).shape != (3,):
            raise SplineError("Expected a latitude, a longitude and a height for the origin")
        latitude, longitude, height = place.tolist()
        latitude = checks.number(latitude, "its latitude", -90, 90)
        options = options._replace(origin=(latitude, longitude, height))
    if options.meters:
        options = options._replace(scale=options.scale / _meters_in_a_unit())

    records = []
    notes = []
    for filepath in filepaths:
        found, said = formats.read_file(resolve(filepath), options)
        records += found
        notes += said
        options = options._replace(origin=options.origin or found[0].origin)
    last = max((max(each.arrivals.values(), default=0) for each in records), default=0)
    if (last_frame := scene.frame_start + last * context.frame_rate(scene)) > arriving.LAST_FRAME:
        raise SplineError(
            rpt_(
                "The recording takes {:,.1f} hours, which is more frames than Blender has. Switch "
                "off Replay Times, or say which column names its tracks"
            ).format(last / 3600)
        )

    objects = list(map(_create, records))
    if any(record.origin for record in records):
        scene[_ORIGIN] = options.origin
    for path, record in zip(objects, records, strict=True):
        if record.arrivals:
            notes += _add_replay(path, record, options.automatic)
    if last:
        scene.frame_end = max(scene.frame_end, int(np.ceil(last_frame)))
    return objects, notes


def _meters_in_a_unit() -> float:
    """Gives the scene's Unit Scale as it was typed, without the error that float32 adds."""
    return float(f"{context.scene().unit_settings.scale_length:.7g}")


def _add_replay(path: Object, record: Record, automatic: bool) -> list[str]:
    """Adds a walker that reaches each knot at its recorded time, and gives any error messages."""
    scene = context.scene()
    obj = stand_ins.new(path, _vehicle_length(record))
    rate = context.frame_rate(scene)
    frames = {knot: scene.frame_start + seconds * rate for knot, seconds in record.arrivals.items()}
    try:
        with rollback.on_error() as undo:
            undo.append(lambda: stand_ins.remove(obj))
            walking.add([obj], path, start_at_rest=False, end_at_rest=False, enabled=False)
            lookup.require_walker(obj).level = _stays_level(record, automatic)
            arriving.set_all(obj, frames)
    except SplineError as error:
        return [rpt_("“{}” gets no walker. {}").format(path.name, error)]
    lookup.require_walker(obj).enabled = True
    return problems.errors(obj)


def _vehicle_length(record: Record) -> float:
    """Gives the length of the object that replays a recording. On a map, it is at most a car's."""
    length = record.spline.length / _VEHICLES_PER_PATH
    return min(length, _CAR_LENGTH / context.unit_scale()) if record.origin else length


def _stays_level(record: Record, automatic: bool) -> bool:
    """Tells whether a GPS recording climbs more steeply than its vehicle would tilt.

    A drone rises while it is level, and noise in the heights makes slopes that are not there.
    """
    steps = np.diff(record.spline.knots, axis=0)
    is_doubted = automatic and not record.spline.values("roll").any()
    if is_doubted:
        steepest = _STEEPEST_ROAD
        most_metres = _MOST_STEEP_CLIMB
    else:
        steepest = _VERTICAL
        most_metres = _MOST_VERTICAL_CLIMB
    rises = np.abs(steps[:, 2])
    runs = np.hypot(steps[:, 0], steps[:, 1])
    climb = rises[rises > steepest * runs].sum()
    return bool(record.origin and climb > most_metres / context.unit_scale())


def _create(record: Record) -> Object:
    name = record.name.encode(errors="replace").decode().replace("\0", "") or "Spline"
    obj = storage.create(record.spline, name)
    matrix = transforms.as_matrix(record.matrix)
    obj.matrix_world = matrix
    error = np.abs(np.array(obj.matrix_basis) - record.matrix)[:3, :3]
    if error.max() > _SHEAR_TOLERANCE * np.abs(record.matrix[:3, :3]).max():
        # Only a parent can give an object a shear, as one did when it was exported.
        holder = bpy.data.objects.new(f"{obj.name} Parent", None)
        obj.parent = holder
        membership.link(holder, beside=obj)
        obj.matrix_basis = Matrix()
        obj.matrix_parent_inverse = matrix
    return obj


def export_file(
    objects: Sequence[Object], filepath: str | os.PathLike[str], format: str, options: ExportOptions
) -> tuple[list[Path], list[str]]:
    splines = [storage.read(lookup.require_spline(obj).id_data).spline for obj in objects]
    records = [
        Record(obj.name, spline, transforms.world_matrix(obj))
        for obj, spline in zip(objects, splines, strict=True)
    ]
    if options.meters:
        options = options._replace(scale=options.scale * _meters_in_a_unit())
    return formats.write_file(resolve(filepath), records, format, options)
