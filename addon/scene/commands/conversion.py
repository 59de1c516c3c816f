"""Makes splines out of native curves."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core import Spline, SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.splines import fitting, handles, knot_values
from ...core.splines.definition import Shape
from ...core.splines.knot_values import ALIGNED, FREE
from ..blender import rna, transforms
from ..path import bezier_points, knot_table, storage
from ..session import lookup, membership
from ..sync import propagate

_NURBS_SETTINGS = ("use_cyclic_u", "use_endpoint_u", "use_bezier_u", "order_u")


def convert(objects: Sequence[Object], tolerance: float) -> list[Object]:
    """Converts these curves. Each object takes its first spline, and a copy of it each other."""
    checks.positive(tolerance, "the tolerance")
    found = [(obj, _splines_of(obj, tolerance)) for obj in objects]
    made = [each for obj, splines in found for each in _replace(obj, splines)]
    propagate.refresh(*made)
    return made


def _splines_of(obj: Any, tolerance: float) -> list[tuple[int, Spline]]:
    """The curve's splines, each with the index of the native one that it comes from."""
    if lookup.require_object(obj, "the curve").type != "CURVE":
        raise SplineError(f"“{obj.name}” is not a curve")
    if message := lookup.linked_message(obj):
        raise SplineError(message)
    if obj.mode == "EDIT" or obj.data.shape_keys:
        raise SplineError(f"“{obj.name}” is in Edit Mode or has shape keys, so cannot be converted")
    source, ours = obj.data, lookup.spline_of(obj)
    if ours and (message := lookup.newer_message(ours)):
        raise SplineError(message)
    main = storage.main_spline(source) if ours else None
    usable = [
        (index, each)
        for index, each in enumerate(source.splines)
        if len(each.bezier_points) + len(each.points) > 1
    ]
    if not usable:
        raise SplineError(f"“{obj.name}” has no spline with at least 2 points")
    usable.sort(key=lambda pair: pair[1] != main)
    tolerance /= max(float(np.linalg.norm(transforms.world_matrix(obj)[:3, :3], 2)), 1e-9)

    def converted(each: Any) -> Spline:
        is_path = each == main and each.type != "NURBS"
        return storage.read(source).spline if is_path else _spline(source, each, tolerance)

    return [(index, converted(each)) for index, each in usable]


def _replace(obj: Any, splines: list[tuple[int, Spline]]) -> list[Object]:
    source, made = obj.data, [obj, *(obj.copy() for _ in splines[1:])]
    for each, (kept, spline) in zip(made, splines, strict=True):
        each.data = curve = source.copy()
        for index in reversed(range(len(curve.splines))):
            if index != kept:
                curve.splines.remove(curve.splines[index])
        curve.dimensions = "3D"
        storage.write(curve, spline, np.zeros((len(spline.knots), 3), bool))
        if each != obj:
            membership.link(each, beside=obj)
    if not source.users and not source.library:
        name = source.name
        bpy.data.curves.remove(source)
        obj.data.name = name
    return made


def _spline(curve: Any, spline: Any, tolerance: float) -> Spline:
    points = bezier_points.read(spline)
    if spline.type == "NURBS":
        return _fit_nurbs(spline, points, tolerance)
    values = knot_values.defaults(len(points.slots))
    if curve.is_property_set("splinewalk"):
        table = knot_table.load(curve.splinewalk)
        values = knot_table.match(points.tags, table, np.ones(len(values)), points.cyclic)[0]
    values["roll"], values["radius"] = points.tilt, points.radius
    values["mode"] = np.where(points.aligned, np.maximum(values["mode"], ALIGNED), FREE)
    kind = "BEZIER" if spline.type == "BEZIER" else "LINE"
    shape = Shape(kind, points.slots.astype(np.float64), values, points.cyclic)
    # A handle type that its handles do not obey must not move them.
    tied = handles.enforce(shape, slack=handles.FLOAT32_SLACK)
    values["mode"][(tied.slots != shape.slots).any(axis=(1, 2))] = FREE
    return Spline(shape)


def _fit_nurbs(spline: Any, points: bezier_points.Points, tolerance: float) -> Spline:
    dense = _evaluate(spline, points.slots[:, 1])
    if len(dense) < 2:
        raise SplineError("The NURBS spline has too few points for its order")
    if tolerance < 1e-6 * np.abs(dense).max():
        raise SplineError(f"A tolerance of {tolerance:g} is finer than Blender stores this curve")
    extras = _evaluate(spline, np.column_stack([points.tilt, points.radius, points.tilt]))
    if points.cyclic:
        dense = np.vstack([dense, dense[:1]])
    # The rest of the tolerance is for the stretches between samples.
    shape, knots = fitting.fit(dense, 0.8 * tolerance, points.cyclic)
    shape.values["roll"], shape.values["radius"] = extras[knots, 0], extras[knots, 1].clip(0)
    return Spline(shape)


def _evaluate(spline: Any, coordinates: Array) -> Array:
    """Dense samples of a NURBS like this one on other points, by Blender's own rules for knots."""
    curve: Any = bpy.data.curves.new("Splinewalk NURBS", "CURVE")
    obj = bpy.data.objects.new(curve.name, curve)
    try:
        curve.dimensions = "3D"
        twin = curve.splines.new("NURBS")
        twin.points.add(len(coordinates) - 1)
        rna.put(twin.points, "co", np.c_[coordinates, rna.get(spline.points, "co", 4)[:, 3]])
        for name in _NURBS_SETTINGS:
            setattr(twin, name, getattr(spline, name))
        twin.resolution_u = int(np.clip(200_000 // len(coordinates), 16, 1024))
        return rna.get(obj.to_mesh().vertices, "co", 3).astype(np.float64)
    finally:
        bpy.data.batch_remove([obj, curve])
