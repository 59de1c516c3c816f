"""Reads a Curve's native points as a core Spline, and writes one back."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Curve, Object
from bpy.types import Spline as NativeSpline

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...core.splines import handles, kinds, knot_values, nurbs
from ...core.splines.definition import ARRIVING, KNOT, LEAVING, Shape
from ...core.splines.knot_values import ALIGNED, FREE, MIRRORED
from ...core.translation import rpt_
from ..blender import animation, digests
from ..session import lookup, membership
from ..session.state import session
from . import bezier_points, knot_table, nurbs_paths
from .bezier_points import NativePoints

_DEFINITION = ("kind", "welded", "up", "alpha", "ends", "tcb")
_KEY = "definition"
# The segments of Blender's own wire for a new spline, and the limits on those of one curve. They
# are enough to hide the wire under the overlay, without slowing long splines.
_WIRE_SEGMENTS = 8000
_MIN_RESOLUTION = 2
_MAX_RESOLUTION = 32


class PathSnapshot(NamedTuple):
    """Holds a path as it was read from its curve at one moment."""

    spline: Spline
    # (knot count, 3): the selected control points. Edit Mode shares the same flags.
    selected: Array
    digest: str
    points: NativePoints
    # The spline then only stands for the NURBS: its knots are not the user's points.
    is_nurbs: bool = False


class _Write(NamedTuple):
    shape: Shape
    points: NativePoints
    selected: Array


def _snapshots() -> dict[int, PathSnapshot]:
    """Gives each curve's last snapshot, even a stale one, for the next read to compare with."""
    return session.cache("path snapshots")


def _valid_snapshots() -> dict[int, PathSnapshot]:
    return session.cache("paths with no change reported")


def _just_written() -> dict[int, _Write]:
    """Gives each curve's last write, if normalize() has not seen that write yet."""
    return session.cache("paths as written")


def _drag_steps() -> dict[int, _Write]:
    """Gives each curve's last write, which stays valid during a drag of our own tool."""
    return session.cache("paths as last written")


def invalidate(curve: Curve) -> None:
    """Makes the next read_cached() read this curve again."""
    _valid_snapshots().pop(curve.session_uid, None)


def invalidate_all() -> None:
    _valid_snapshots().clear()


def forget_all() -> None:
    """Drops all snapshots. After an undo, comparing with them would not show what was edited."""
    invalidate_all()
    _snapshots().clear()
    _just_written().clear()


def read_cached(curve: Curve) -> PathSnapshot:
    """Gives the last snapshot if no change has been reported since, or else calls read()."""
    return _valid_snapshots().get(curve.session_uid) or read(curve)


def read_for_selection(curve: Curve) -> PathSnapshot:
    """Gives a snapshot in which the selection and the selected points are sure to be current.

    A script can change both with nothing reported, so read_cached() could miss that.
    """
    known = _valid_snapshots().get(curve.session_uid)
    spline = main_spline(curve)
    if known and spline and spline.type == "BEZIER":
        selected = bezier_points.read_selection(spline)
        is_same = selected.shape == known.selected.shape and np.array_equal(
            selected & known.spline.shape.editable(), known.selected
        )
        if is_same and bezier_points.are_at(spline, known.points, np.any(selected, axis=1)):
            return known
    return read(curve)


def main_spline(curve: Curve) -> NativeSpline | None:
    """Gives the native spline that is the path, or None. Native tools can add other splines."""
    splines = curve.splines
    if len(splines) < 2:
        return splines[0] if splines else None
    known = knot_table.stored_tags(lookup.curve_settings(curve))

    def earliest_row(spline: NativeSpline) -> int:
        rows = knot_table.rows_of(bezier_points.read_tags(spline), known)
        if len(rows) < 2:
            return len(known) + 1  # A lone point comes after every spline, known or not.
        return int(rows[rows >= 0].min(initial=len(known)))

    return min(splines, key=earliest_row)


def require_main_spline(curve: Curve) -> NativeSpline:
    """Gives main_spline() for a curve that is known to have a spline."""
    spline = main_spline(curve)
    assert spline
    return spline


def is_nurbs(curve: Curve) -> bool:
    spline = main_spline(curve)
    return bool(spline and spline.type == "NURBS")


def require_knots(curve: Curve) -> None:
    """Raises SplineError if the path is a NURBS, as that has no knots to change or to pin."""
    if is_nurbs(curve):
        raise nurbs_paths.no_knots_error(curve)


def read(curve: Curve) -> PathSnapshot:
    """Reads the path as it is on this frame."""
    settings = lookup.curve_settings(curve)
    if message := lookup.newer_message(settings):
        raise lookup.LockedError(message)
    spline = main_spline(curve)
    if spline is None:
        raise SplineError(rpt_("“{}” has no points left").format(curve.name))
    if spline.type == "NURBS" and settings.links:
        raise SplineError(
            rpt_(
                "“{}” has become a NURBS curve, so its knots are not tied to their objects. "
                "Set its type back to Bézier, or use Convert to Spline"
            ).format(curve.name)
        )
    points = bezier_points.read(spline)
    selected = bezier_points.read_selection(spline)
    known = _snapshots().get(curve.session_uid)
    return _cache_snapshot(curve, interpret(curve, points, selected, known))


def interpret(
    curve: Curve, points: NativePoints, selected: Array, known: PathSnapshot | None
) -> PathSnapshot:
    """Builds a snapshot from these points and the curve's stored data.

    `known` is an earlier snapshot, whose spline is reused if nothing differs.
    """
    settings = lookup.curve_settings(curve)
    columns = knot_table.stored_columns(settings)
    stored = settings.get(_KEY, {})
    # Shape has a default for each of these fields but the kind.
    definition = {name: stored.get(name, getattr(Shape, name, "BEZIER")) for name in _DEFINITION}
    definition.update(tcb=tuple(definition["tcb"]), welded=bool(definition["welded"]))
    if (native := require_main_spline(curve)).type == "POLY":
        definition["kind"] = "LINE"
    if curve.twist_mode != stored.get("twist", curve.twist_mode):
        definition["up"] = up_rule_of(curve)
    if native.type == "NURBS":
        return _nurbs_snapshot(native, points, definition["up"], known)
    contents = (column.tobytes() for column in columns.values())
    digest = digests.digest_of(points.as_bytes(), list(columns), *contents, definition)
    if known and known.digest == digest:
        result = known.spline
    else:
        table = knot_table.from_columns(columns)
        result = Spline(_shape(points, table, definition, _edited_slots(points, selected, known)))
    return PathSnapshot(result, selected & result.shape.editable(), digest, points)


def _nurbs_snapshot(
    native: NativeSpline, points: NativePoints, up: str, known: PathSnapshot | None
) -> PathSnapshot:
    source = nurbs_paths.definition(native, points)
    settings = source.order, source.cyclic, source.endpoint, source.bezier
    digest = digests.digest_of(points.as_bytes(), source.weights.tobytes(), settings, up)
    if known and known.digest == digest:
        return known
    spline = Spline(nurbs.to_bezier(source).but(up=up).checked())
    unselected = np.zeros((len(spline.knots), 3), bool)
    return PathSnapshot(spline, unselected, digest, points, is_nurbs=True)


def up_rule_of(curve: Curve) -> str:
    """Gives the up rule that is nearest to the curve's Twist Method."""
    return "UPRIGHT" if curve.twist_mode == "Z_UP" or curve.dimensions == "2D" else "MINIMAL"


def twist_matches(curve: Curve, shape: Shape) -> bool:
    """Tells whether the curve's Twist Method is the one that is nearest to the shape's up rule."""
    return (up_rule_of(curve) == "MINIMAL") == (shape.up == "MINIMAL")


def store_definition(curve: Curve, shape: Shape) -> None:
    """Stores the shape's kind and settings, and makes the curve's Twist Method match its Up.

    Up and Twist Method act as one setting: a change to either changes the other.
    """
    settings = lookup.curve_settings(curve)
    if shape.up != settings.get(_KEY, {}).get("up") and not twist_matches(curve, shape):
        curve.twist_mode = "MINIMUM" if shape.up == "MINIMAL" else "Z_UP"
    definition = {name: getattr(shape, name) for name in _DEFINITION}
    settings[_KEY] = definition | {"twist": curve.twist_mode}
    # Older data is left for the migration to finish.
    settings.version = settings.version or lookup.FORMAT_VERSION
    invalidate(curve)


def _cache_snapshot(curve: Curve, snapshot: PathSnapshot) -> PathSnapshot:
    _snapshots()[curve.session_uid] = snapshot
    _valid_snapshots()[curve.session_uid] = snapshot
    return snapshot


def _edited_slots(points: NativePoints, selected: Array, before: PathSnapshot | None) -> Array:
    """Gives a mask of the control points that a native edit moved, or else of the selected ones."""
    if not before or before.points.slots.shape != points.slots.shape:
        return selected
    moved = (before.points.slots != points.slots).any(axis=2)
    return np.where((moved.sum(axis=1) == 1)[:, None], moved, selected)


def _shape(points: NativePoints, table: Array, definition: dict[str, Any], edited: Array) -> Shape:
    slots = points.slots.astype(np.float64)
    values, is_reversed = knot_table.match(points.tags, table, slots[:, KNOT], points.cyclic)
    values["roll"] = points.tilt
    values["radius"] = points.radius
    tied = np.where(values["mode"] == MIRRORED, MIRRORED, ALIGNED)
    values["mode"] = np.where(points.aligned & (definition["kind"] == "BEZIER"), tied, FREE)
    shape = Shape(slots=slots, values=values, loop=points.cyclic, **definition).checked()
    if is_reversed:
        values["bias"] *= -1
        shape = shape.but(tcb=(*shape.tcb[:2], -shape.tcb[2]))
    if shape.has_handles:
        leaving_stays = edited[:, LEAVING] & ~edited[:, ARRIVING]
        return handles.enforce(shape, leaving_stays, handles.FLOAT32_SLACK)
    # Of the two handles on a curve, one that was edited alone decides. Otherwise both count alike.
    leaving = edited[:, LEAVING]
    arriving = np.roll(edited[:, ARRIVING], -1)
    leaving_weight = np.where(leaving == arriving, 0.5, np.where(leaving, 1.0, 0.0))
    return shape.but(slots=kinds.own_slots(shape, leaving_weight[:, None]))


def write(curve: Curve, spline: Spline, selected: Array | None = None) -> None:
    """Replaces the curve's path. Without `selected`, the knots that were selected stay so."""
    lookup.require_writable(lookup.curve_settings(curve))
    shape = spline.shape
    uid = curve.session_uid
    last = _drag_steps().get(uid) if session.is_own_drag else None
    if last and _has_only_moved(last, shape, selected):
        slots = kinds.cubic_slots(shape).astype(np.float32)
        bezier_points.write_slots(require_main_spline(curve), slots)
        written = last._replace(points=last.points._replace(slots=slots))
    else:
        written = _write_all(curve, shape, selected)
    if curve.dimensions == "2D" and (shape.slots[..., 2].any() or shape.values["roll"].any()):
        curve.dimensions = "3D"
    store_definition(curve, shape)
    _snapshots().pop(uid, None)
    _just_written()[uid] = written
    _drag_steps()[uid] = written
    session.edited_curves.add(uid)
    curve.update_tag()


def _has_only_moved(last: _Write, shape: Shape, selected: Array | None) -> bool:
    """Tells whether a shape differs from the last write only in the positions of its points.

    A spline's values are read-only, so the same array has the same contents.
    """
    is_alike = (shape.kind, shape.loop) == (last.shape.kind, last.shape.loop)
    is_selected_alike = selected is not None and np.array_equal(selected, last.selected)
    return shape.values is last.shape.values and is_alike and is_selected_alike


def _write_all(curve: Curve, shape: Shape, selected: Array | None) -> _Write:
    """Writes the points, their selection and the table of knot values."""
    settings = lookup.curve_settings(curve)
    target = main_spline(curve)
    old_tags = np.zeros(0) if target is None else bezier_points.read_tags(target)
    if curve.shape_keys and len(old_tags) != shape.knot_count:
        raise SplineError(
            rpt_("“{}” has shape keys, so add and remove its knots in Edit Mode").format(curve.name)
        )
    if selected is None:
        selected = np.zeros((shape.knot_count, 3), bool)
        rows = knot_table.rows_of(shape.values["tag"], old_tags)
        if target and (rows >= 0).any():
            selected[rows >= 0] = bezier_points.read_selection(target)[rows[rows >= 0]]

    values = knot_values.copied(shape.values)
    needs_old_tags = not (values["tag"].any() or settings.links)
    if needs_old_tags and len(old_tags) == shape.knot_count:
        values["tag"] = old_tags  # A script rebuilt the knots; old tags keep their pins.
    elif needs_old_tags and target and len(old_tags):
        old_knots = bezier_points.read(target).slots[:, KNOT]
        values["tag"] = knot_table.tags_by_place(shape.knots, old_knots, old_tags)
    values["tag"] = knot_table.with_tags(values["tag"])
    others = [bezier_points.read_tags(each) for each in curve.splines if each != target]
    points = NativePoints(
        kinds.cubic_slots(shape).astype(np.float32),
        (values["mode"] != FREE) | (shape.kind == "WAYPOINTS"),
        values["roll"].astype(np.float32),
        values["radius"].astype(np.float32),
        values["tag"].astype(np.float32),
        shape.loop,
    )
    bezier_points.write_selection(bezier_points.write(curve, target, points), selected)
    knot_table.store(settings, values, np.concatenate([[], *others]))
    return _Write(shape, points, np.array(selected, bool))


def select(curve: Curve, selected: Array) -> None:
    if not (lookup.locked_message(lookup.curve_settings(curve)) or is_nurbs(curve)):
        bezier_points.write_selection(require_main_spline(curve), selected)
        _cache_snapshot(curve, read_cached(curve)._replace(selected=selected))


def normalize(curve: Curve) -> None:
    """Repairs a curve after native tools: tags new knots, and fits handles to kind and modes."""
    settings = lookup.curve_settings(curve)
    has_others = len(curve.splines) > 1
    if has_others and not curve.is_editmode:
        ours = (each for each in bpy.data.curves if each.is_property_set("splinewalk"))
        every_tag = np.concatenate([bezier_points.read_tags(each) for each in curve.splines])
        knot_table.adopt(settings, every_tag, map(lookup.curve_settings, ours))
    written = _just_written().pop(curve.session_uid, None)
    if written and session.is_own_drag:
        _cache_snapshot(curve, interpret(curve, written.points, written.selected, None))
        return
    snapshot = read(curve)
    target = require_main_spline(curve)
    stored = snapshot.points
    if settings.get(_KEY, {}).get("twist") != curve.twist_mode:
        settings[_KEY] = settings.get(_KEY).to_dict() | {"up": snapshot.spline.shape.up}
        store_definition(curve, snapshot.spline.shape)
    if target.type != "BEZIER":
        return
    # Edit Mode's undo leaves the table out, so it must still hold the rows of deleted knots.
    can_store = not (curve.is_editmode or has_others)
    if can_store and not np.array_equal(stored.tags, knot_table.stored_tags(settings)):
        write(curve, snapshot.spline, snapshot.selected)
        return
    if (
        animation.channels_on(curve, ("splines",))
        and curve.session_uid not in session.edited_curves
    ):
        return  # The points depend on the frame, so nothing may be built from them.
    if written and written.points.as_bytes() == stored.as_bytes():
        return
    wanted = kinds.cubic_slots(snapshot.spline.shape)
    gaps = np.abs(wanted - stored.slots)
    allowed = handles.FLOAT32_SLACK * np.abs(wanted)
    rows = np.flatnonzero(gaps > allowed) // 9  # A knot's three slots have nine coordinates.
    if (gaps[rows].max(axis=(1, 2)) > allowed[rows].max(axis=(1, 2))).any():
        bezier_points.write_slots(target, wanted)
        invalidate(curve)
        curve.update_tag()


def create(spline: Spline, name: str) -> Object:
    """Creates a spline object in the active collection."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    curve.twist_mode = "Z_UP"
    write(curve, spline)
    resolution = _WIRE_SEGMENTS // spline.curve_count
    curve.resolution_u = int(np.clip(resolution, _MIN_RESOLUTION, _MAX_RESOLUTION))
    obj = bpy.data.objects.new(name, curve)
    membership.link(obj)
    return obj
