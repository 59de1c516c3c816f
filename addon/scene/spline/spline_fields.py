"""Declares the fields of Curve.splinewalk that store nothing, but read and edit the spline."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
)
from bpy.types import Curve

from ...core import Spline, SplineError
from ...core.geometry.up_vectors import UP_RULES
from ...core.splines import handles, knot_views, topology
from ...core.splines.definition import ARRIVING, END_RULES, KINDS, KNOT, LEAVING, Shape
from ...core.splines.knot_values import DECLARED, TCB
from ...core.translation import rpt_
from ..path import selection, storage
from ..path.storage import PathSnapshot
from ..session.state import Key, session
from ..settings.declaring import PropertyKind, Role, plain
from ..settings.spline_settings import SplineSettings
from . import shaping

KIND_ITEMS = (
    ("LINE", "Line", "Straight from knot to knot", "IPO_LINEAR", 0),
    ("QUADRATIC", "Quadratic", "One control point pulls on each curve", "IPO_QUAD", 1),
    ("BEZIER", "Bézier", "Two handles on each knot", "CURVE_BEZCURVE", 2),
    ("CATMULL_ROM", "Catmull-Rom", "Smooth through the knots, with no handles", "SMOOTHCURVE", 3),
    (
        "KOCHANEK_BARTELS",
        "Kochanek-Bartels",
        "Through the knots, shaped by tension, continuity and bias",
        "SHARPCURVE",
        4,
    ),
    ("WAYPOINTS", "Waypoints", "Knots that each have a direction and a strength", "TRACKING", 5),
    ("NATURAL", "Natural", "The smoothest through the knots, for cameras", "SPHERECURVE", 6),
)
MODE_ITEMS = (
    ("FREE", "Free", "Each handle moves on its own", "HANDLE_FREE", 0),
    ("ALIGNED", "Aligned", "The handles point opposite ways", "HANDLE_ALIGNED", 1),
    ("MIRRORED", "Mirrored", "The handles are equal and opposite", "HANDLE_AUTO", 2),
)
_TCB_TEXTS = (
    "Makes the bend at a knot tighter. A negative value makes it wider",
    "Makes a corner at a knot; negative points it outward",
    "Leans the curve past a knot; negative leans it before",
)


def _field(
    kind: PropertyKind,
    name: str,
    description: str,
    read: Callable[[Curve, PathSnapshot], object],
    change: Callable[[Curve, PathSnapshot, Any], Shape],
    fallback: object = 0,
    **options: object,
) -> object:
    """Makes a property that reads and edits the spline.

    A property cannot raise, so its errors go to the panel and to api.problems().
    """

    def get(self: SplineSettings) -> object:
        try:
            return read(self.id_data, storage.read_for_selection(self.id_data))
        except SplineError:
            return fallback  # The panel shows why the spline cannot be read.

    def set_(self: SplineSettings, value: object) -> None:
        curve = self.id_data
        try:
            if not self.version:
                raise SplineError(rpt_("“{}” is not a Splinewalk spline").format(curve.name))
            shaping.write(curve, Spline(change(curve, storage.read(curve), value)))
        except SplineError as error:
            session.report(Key("SETTING", curve.session_uid), str(error))

    return plain(
        kind, description, Role.NONE, name=name, get=get, set=set_, options=set(), **options
    )


def _whole_tcb(index: int) -> object:
    def change(curve: Curve, snapshot: PathSnapshot, value: float) -> Shape:
        shape = snapshot.spline.shape
        return shape.but(tcb=(*shape.tcb[:index], value, *shape.tcb[index + 1 :]))

    return _field(
        FloatProperty,
        TCB[index].title(),
        _TCB_TEXTS[index],
        lambda curve, snapshot: snapshot.spline.shape.tcb[index],
        change,
        soft_min=-1,
        soft_max=1,
    )


def _require_active(curve: Curve, snapshot: PathSnapshot) -> tuple[int, int]:
    if (found := selection.active_slot(curve, snapshot)) is None:
        raise SplineError("No control point is selected")
    return found


def _knot_value(column: str, name: str, description: str, **options: object) -> object:
    """Makes a property that shows the active knot's value, and sets every selected knot's."""

    def change(curve: Curve, snapshot: PathSnapshot, value: float) -> Shape:
        _require_active(curve, snapshot)
        shape = snapshot.spline.shape.copy()
        shape.values[column][selection.knots(snapshot)] = value
        return shape

    usual = DECLARED[column].default
    if DECLARED[column].lowest >= 0:
        options["min"] = DECLARED[column].lowest
    return _field(
        FloatProperty,
        name,
        description,
        partial(_active_value, column),
        change,
        usual,
        default=usual,
        **options,
    )


def _view_value(column: str, name: str, description: str, **options: object) -> object:
    """Makes a property that shows the active knot's value, and sets every selected view's."""

    def change(curve: Curve, snapshot: PathSnapshot, value: float) -> Shape:
        shape = snapshot.spline.shape.copy()
        if not (chosen := selection.knots(snapshot) & knot_views.marked(shape.values)).any():
            raise SplineError("No selected knot has a view")
        shape.values[column][chosen] = value
        return shape

    return _field(
        FloatProperty, name, description, partial(_active_value, column), change, **options
    )


def _active_value(column: str, curve: Curve, snapshot: PathSnapshot) -> float:
    return snapshot.spline.shape.values[column][_require_active(curve, snapshot)[0]]


def _knot_tcb(index: int) -> object:
    description = f"Added to the spline's {TCB[index]} at the selected knots"
    return _knot_value(TCB[index], TCB[index].title(), description, soft_min=-1, soft_max=1)


def _set_position(curve: Curve, snapshot: PathSnapshot, value: Sequence[float]) -> Shape:
    """Sets only the coordinates that changed, so typing Z levels the whole selection."""
    shape = snapshot.spline.shape
    changed = np.float32(shape.slots[_require_active(curve, snapshot)]) != np.array(
        value, np.float32
    )
    moved = snapshot.selected.copy()
    if shape.has_handles:
        # A selected knot takes its handles along, so they get no position of their own.
        is_whole = moved[:, KNOT]
        moved[is_whole, ARRIVING] = False
        moved[is_whole, LEAVING] = False
    return handles.move(shape, moved, np.where(changed, value, shape.slots))


def _set_mode(curve: Curve, snapshot: PathSnapshot, value: int) -> Shape:
    _require_active(curve, snapshot)
    return handles.set_modes(snapshot.spline.shape, snapshot.selected, value)


def _strength(curve: Curve, snapshot: PathSnapshot) -> float:
    slots = snapshot.spline.shape.slots[_require_active(curve, snapshot)[0]]
    return float(np.linalg.norm(slots[LEAVING] - slots[KNOT]))


def _set_strength(curve: Curve, snapshot: PathSnapshot, value: float) -> Shape:
    spline = snapshot.spline
    chosen = selection.knots(snapshot)
    if spline.kind != "WAYPOINTS":
        raise SplineError("Only Waypoints have a strength")
    shape = spline.shape.copy()
    reach = spline.direction(np.flatnonzero(chosen) / spline.curve_count) * value
    shape.slots[chosen] = shape.knots[chosen, None] + reach[:, None] * [[-1], [0], [1]]
    return shape


class SplineFields(SplineSettings):
    kind = _field(
        EnumProperty,
        "Kind",
        "How the curves are defined",
        lambda curve, snapshot: KINDS.index(snapshot.spline.kind),
        lambda curve, snapshot, value: snapshot.spline.to_kind(KINDS[value]).shape,
        items=KIND_ITEMS,
    )
    loop = _field(
        BoolProperty,
        "Loop",
        "Close the spline with one more curve, or weld its ends if they already meet",
        lambda curve, snapshot: snapshot.spline.loop,
        lambda curve, snapshot, value: snapshot.spline.with_loop(value).shape,
        False,
    )
    up = _field(
        EnumProperty,
        "Up",
        "Which way is up along the spline, before each knot's roll. Sets its Twist Method too",
        lambda curve, snapshot: UP_RULES.index(snapshot.spline.shape.up),
        lambda curve, snapshot, value: snapshot.spline.shape.but(up=UP_RULES[value]),
        items=[
            ("UPRIGHT", "Upright", "Keep level, as a road does. Go upside down over a loop", 0),
            ("ALWAYS_UPRIGHT", "Always Upright", "Keep level, and never go upside down", 2),
            ("MINIMAL", "Minimal", "Twist as little as possible, as a hose does", 1),
        ],
    )
    alpha = _field(
        FloatProperty,
        "Alpha",
        "0 is uniform, 0.5 centripetal, which never makes a cusp or a curl, and 1 chordal",
        lambda curve, snapshot: snapshot.spline.shape.alpha,
        lambda curve, snapshot, value: snapshot.spline.shape.but(alpha=value),
        default=0.5,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    ends = _field(
        EnumProperty,
        "Ends",
        "What the first and last point do",
        lambda curve, snapshot: END_RULES.index(snapshot.spline.shape.ends),
        lambda curve, snapshot, value: topology.set_ends(snapshot.spline.shape, END_RULES[value]),
        items=[
            ("THROUGH", "Through", "The spline reaches them", 0),
            ("GUIDE", "Guide", "They only set its direction, so the spline needs four points", 1),
        ],
    )
    tension = _whole_tcb(0)
    continuity = _whole_tcb(1)
    bias = _whole_tcb(2)

    point_position = _field(
        FloatVectorProperty,
        "Position",
        "The position of the selected points, in the object's own space",
        lambda curve, snapshot: snapshot.spline.shape.slots[
            _require_active(curve, snapshot)
        ].tolist(),
        _set_position,
        (0, 0, 0),
        subtype="TRANSLATION",
        precision=4,
    )
    knot_mode = _field(
        EnumProperty,
        "Mode",
        "How the two handles of the selected knots are tied",
        lambda curve, snapshot: int(
            snapshot.spline.shape.values["mode"][_require_active(curve, snapshot)[0]]
        ),
        _set_mode,
        items=MODE_ITEMS,
    )
    knot_strength = _field(
        FloatProperty,
        "Strength",
        "How far the selected waypoints push the curve along their direction",
        _strength,
        _set_strength,
        min=0.001,
        subtype="DISTANCE",
    )
    knot_roll = _knot_value(
        "roll", "Roll", "Twists the path at the selected knots", subtype="ANGLE"
    )
    knot_radius = _knot_value(
        "radius", "Radius", "Scales a sweep or a bevel at the selected knots", soft_max=10
    )
    knot_speed = _knot_value(
        "speed", "Speed Factor", "Multiplies a walker's speed at the selected knots", soft_max=10
    )
    knot_pause = _knot_value(
        "pause", "Pause", "How long a walker waits at the selected knots", subtype="TIME_ABSOLUTE"
    )
    knot_logical_length = _knot_value(
        "logical_length",
        "Logical",
        "The length that Logical pacing uses for the curves that leave the selected knots. "
        "Zero uses the measured length",
        subtype="DISTANCE",
    )
    knot_focal_length = _view_value(
        "focal_length",
        "Focal Length",
        "This camera setting, for the views at the selected knots",
        min=1,
        unit="CAMERA",
    )
    knot_focus_distance = _view_value(
        "focus_distance",
        "Focus Distance",
        "This camera setting, for the views at the selected knots",
        min=0,
        unit="LENGTH",
    )
    knot_f_stop = _view_value(
        "f_stop",
        "F-Stop",
        "The F-stop of the views at the selected knots. Zero uses the camera's own",
        min=0,
    )
    knot_shift_x = _view_value(
        "shift_x", "Shift X", "This camera setting, for the views at the selected knots", step=1
    )
    knot_shift_y = _view_value(
        "shift_y", "Shift Y", "This camera setting, for the views at the selected knots", step=1
    )
    knot_ortho_scale = _view_value(
        "ortho_scale",
        "Orthographic Scale",
        "The orthographic scale of the views at the selected knots. Zero gives a perspective view",
        min=0,
    )
    knot_tension = _knot_tcb(0)
    knot_continuity = _knot_tcb(1)
    knot_bias = _knot_tcb(2)
