"""Imports files into the scene, and exports splines from it."""

import os
from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ... import formats
from ...core import SplineError
from ...formats import ExportOptions, ImportOptions, Record
from ..blender import transforms
from ..path import storage
from ..session import lookup, membership


def _resolve(filepath: str | os.PathLike[str]) -> Path:
    if not isinstance(filepath, str | os.PathLike) or not os.fspath(filepath):
        raise SplineError(f"Expected the path of a file, got {filepath!r}")
    return Path(bpy.path.abspath(os.fspath(filepath)))


def import_files(
    filepaths: Sequence[str | os.PathLike[str]], options: ImportOptions
) -> tuple[list[Object], list[str]]:
    """The new objects, and notes. Every file is read before anything is added."""
    results = [formats.read_file(_resolve(each), options) for each in filepaths]
    objects = [_create(record) for records, _ in results for record in records]
    return objects, [note for _, notes in results for note in notes]


def _create(record: Record) -> Object:
    name = record.name.encode(errors="replace").decode().replace("\0", "") or "Spline"
    obj = storage.create(record.spline, name)
    obj.matrix_world = matrix = transforms.as_matrix(record.matrix)
    error = np.abs(np.array(obj.matrix_basis) - record.matrix)[:3, :3]
    if error.max() > 1e-5 * np.abs(record.matrix[:3, :3]).max():
        # Only a parent can give an object a shear, as one did when it was exported.
        obj.parent = holder = bpy.data.objects.new(f"{obj.name} Parent", None)
        membership.link(holder, beside=obj)
        obj.matrix_basis, obj.matrix_parent_inverse = Matrix(), matrix
    return obj


def export_file(
    objects: Sequence[Object], filepath: str | os.PathLike[str], format: str, options: ExportOptions
) -> tuple[list[Path], list[str]]:
    splines = [storage.read(lookup.require_spline(obj).id_data).spline for obj in objects]
    records = [
        Record(obj.name, spline, transforms.world_matrix(obj))
        for obj, spline in zip(objects, splines, strict=True)
    ]
    return formats.write_file(_resolve(filepath), records, format, options)
