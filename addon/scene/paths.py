"""Spline objects: between a Curve's native points and a core Spline."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Curve, Object

from ..core import Spline, SplineError, handles, kinds
from ..core.arrays import Array, norm
from ..core.shape import ALIGNED, ARRIVING, FREE, KNOT, LEAVING, MIRRORED, Shape
from . import access, digests, knot_table, native, outliner

_SETTINGS = ("kind", "welded", "up", "alpha", "ends", "tcb")
_KEY = "definition"


class Reading(NamedTuple):
    spline: Spline
    # (knot count, 3): the selected control points. Edit Mode shares the same flags.
    selected: Array
    fingerprint: str
    points: native.Points


# By session_uid, so that nothing here refers to Blender data.
_readings: dict[int, Reading] = {}
_current: set[int] = set()


def doubt(curve: Curve) -> None:
    """The next peek() reads this curve again."""
    _current.discard(curve.session_uid)


def forget_all() -> None:
    _readings.clear()
    _current.clear()


def peek(curve: Curve) -> Reading:
    """As read(), but free while no change has been reported: for drawing."""
    return _readings[curve.session_uid] if curve.session_uid in _current else read(curve)


def stored_setting(curve: Any, name: str) -> Any:
    return curve.splinewalk.get(_KEY, {}).get(name, getattr(Shape, name, "BEZIER"))


def main_spline(curve: Any) -> Any:
    """The native spline that is the path, or None. Native tools can add others beside it."""
    splines = curve.splines
    if len(splines) < 2:
        return splines[0] if splines else None
    table = knot_table.load(curve.splinewalk)

    def earliest_row(spline: Any) -> int:
        rows = knot_table.rows_of(native.read_tags(spline), table)
        return int(rows[rows >= 0].min(initial=len(table))) if len(rows) > 1 else len(table) + 1

    return min(splines, key=earliest_row)


def read(curve: Any) -> Reading:
    if message := access.newer_message(curve.splinewalk):
        raise SplineError(message)
    spline = main_spline(curve)
    if spline is None:
        raise SplineError(f"“{curve.name}” has no points left")
    if spline.type == "NURBS":
        raise SplineError(f"“{curve.name}” has become a NURBS curve. Convert it to a spline again")
    points, selected = native.read(spline), native.read_selection(spline)
    table = knot_table.load(curve.splinewalk)
    settings = {name: stored_setting(curve, name) for name in _SETTINGS}
    settings.update(tcb=tuple(settings["tcb"]), welded=bool(settings["welded"]))
    if spline.type == "POLY":
        settings["kind"] = "LINE"
    fingerprint = digests.of(points.as_bytes(), table.tobytes(), settings)

    known = _readings.get(curve.session_uid)
    if known and known.fingerprint == fingerprint:
        result = known.spline
    else:
        result = Spline(_shape(points, table, settings, _leading(points, selected, known)))
    reading = Reading(result, selected & result.shape.editable(), fingerprint, points)
    _readings[curve.session_uid] = reading
    _current.add(curve.session_uid)
    return reading


def _leading(points: native.Points, selected: Array, before: Reading | None) -> Array:
    """Which control points a native edit was about: those that moved, or else the selected."""
    if not before or before.points.slots.shape != points.slots.shape:
        return selected
    moved = (before.points.slots != points.slots).any(axis=2)
    return np.where((moved.sum(axis=1) == 1)[:, None], moved, selected)


def _shape(points: native.Points, table: Array, settings: dict[str, Any], leading: Array) -> Shape:
    slots = points.slots.astype(np.float64)
    chords = norm((np.roll(slots[:, KNOT], -1, axis=0) - slots[:, KNOT]).T)
    values, turned = knot_table.match(points.tags, table, chords, points.cyclic)
    values["roll"], values["radius"] = points.tilt, points.radius
    tied = np.where(values["mode"] == MIRRORED, MIRRORED, ALIGNED)
    values["mode"] = np.where(points.aligned & (settings["kind"] == "BEZIER"), tied, FREE)
    shape = Shape(slots=slots, values=values, loop=points.cyclic, **settings).checked()
    if turned:
        values["bias"] *= -1
        shape = shape.but(tcb=(*shape.tcb[:2], -shape.tcb[2]))
    if shape.has_handles:
        leaving_stays = leading[:, LEAVING] & ~leading[:, ARRIVING]
        return handles.enforce(shape, leaving_stays, handles.FLOAT32_SLACK)
    pull = leading[:, LEAVING] * 1.0 - np.roll(leading[:, ARRIVING], -1)
    return shape.but(slots=kinds.own_slots(shape, (1 + pull[:, None]) / 2))


def write(curve: Any, spline: Spline, selected: Array | None = None) -> None:
    """Without selected, the knots that were selected stay so."""
    settings, shape = curve.splinewalk, spline.shape
    access.require_writable(settings)
    target = main_spline(curve)
    old_tags = np.zeros(0) if target is None else native.read_tags(target)
    if curve.shape_keys and len(old_tags) != shape.knot_count:
        raise SplineError(
            f"“{curve.name}” has shape keys, so add and remove its knots in Edit Mode"
        )
    if selected is None:
        selected = np.zeros((shape.knot_count, 3), bool)
        rows = knot_table.rows_of(shape.values["tag"], old_tags[:, None])
        if (rows >= 0).any():
            selected[rows >= 0] = native.read_selection(target)[rows[rows >= 0]]

    values = shape.values.copy()
    values["tag"] = knot_table.with_tags(values["tag"])
    others = [native.read_tags(each) for each in curve.splines if each != target]
    points = native.Points(
        kinds.cubic_slots(shape),
        (values["mode"] != FREE) | (shape.kind == "WAYPOINTS"),
        values["roll"],
        values["radius"],
        values["tag"],
        shape.loop,
    )
    native.write_selection(native.write(curve, target, points), selected)
    knot_table.store(settings, values, np.concatenate([[], *others]))
    settings[_KEY] = {name: getattr(shape, name) for name in _SETTINGS}
    settings.version = access.FORMAT_VERSION
    _readings.pop(curve.session_uid, None)
    doubt(curve)
    curve.update_tag()


def select(curve: Any, selected: Array) -> None:
    if access.locked_message(curve.splinewalk):
        return
    native.write_selection(main_spline(curve), selected)
    _readings[curve.session_uid] = peek(curve)._replace(selected=selected)


def tidy(curve: Any) -> None:
    """After native tools: puts the handles where the kind and modes say, and tags new knots."""
    locked = access.locked_message(curve.splinewalk)
    if len(curve.splines) > 1 and not (curve.is_editmode or locked):
        curves: Any = bpy.data.curves
        donors = (each.splinewalk for each in curves if each.is_property_set("splinewalk"))
        every_tag = np.concatenate([native.read_tags(each) for each in curve.splines])
        knot_table.adopt(curve.splinewalk, every_tag, donors)
    reading = read(curve)
    target, shape, stored = main_spline(curve), reading.spline.shape, reading.points
    if locked or target.type != "BEZIER":
        return
    # Edit Mode's undo leaves the table out, so it must still hold the rows of deleted knots.
    tags = knot_table.column(curve.splinewalk, "tag")
    if not (curve.is_editmode or len(curve.splines) > 1 or np.array_equal(stored.tags, tags)):
        write(curve, reading.spline, reading.selected)
        return
    wanted = kinds.cubic_slots(shape)
    allowed = handles.FLOAT32_SLACK * np.abs(wanted).max(axis=(1, 2))
    if (np.abs(wanted - stored.slots).max(axis=(1, 2)) > allowed).any():
        native.write_slots(target, wanted)
        doubt(curve)
        curve.update_tag()


def create(spline: Spline, name: str) -> Object:
    """A new spline object in the active collection."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.twist_mode = "3D", "Z_UP"
    write(curve, spline)
    # Enough that Blender's own wire hides under the overlay, without slowing long splines.
    curve.resolution_u = int(np.clip(8000 // spline.curve_count, 2, 32))
    obj = bpy.data.objects.new(name, curve)
    outliner.link(obj)
    return obj


def objects_using(curve: Any) -> list[Object]:
    return [obj for obj in bpy.data.objects if obj.data == curve]
