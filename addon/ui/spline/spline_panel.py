"""Draws the spline's panel."""

from typing import TYPE_CHECKING, Any

from bpy.types import Context, Object, UILayout

from ...core.splines import knot_views
from ...core.splines.definition import KNOT
from ...core.splines.knot_values import TCB
from ...core.translation import rpt_
from ...scene.blender.context import required
from ...scene.path import selection, storage
from ...scene.session import lookup
from ...scene.settings.spline_settings import SplineSettings
from ...scene.spline.spline_fields import KIND_ITEMS
from ...scene.sync import problems
from ...viewport import appearance, subject, toolbar
from ...viewport.subject import Subject
from ..widgets import convert_button, fields, hint, message, messages, readout, section
from .follower_operators import followers_of

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


# The most rows in each of the two lists, which keeps the panel short and quick to draw.
_CURVES_LISTED = 12
_FOLLOWERS_LISTED = 12
# In Blender's units. A curve's button passes at least this, as a length of zero means "reset".
_LEAST_LENGTH = 1e-6

# The fields that only some kinds have: for the whole spline, and for a knot.
_SHAPE_FIELDS = {"CATMULL_ROM": ("alpha", "ends"), "KOCHANEK_BARTELS": TCB}
_KNOT_FIELDS = {
    "BEZIER": ("knot_mode",),
    "WAYPOINTS": ("knot_strength",),
    "KOCHANEK_BARTELS": tuple(f"knot_{name}" for name in TCB),
}


def draw(layout: UILayout, context: Context) -> None:
    obj = required(context.active_object)
    settings = lookup.require_spline(obj)
    shown = subject.subject_of(obj)
    curve = settings.id_data
    messages(layout, obj, "SPLINE")
    if len(curve.splines) > 1:
        message(
            layout,
            rpt_("This curve holds {} splines, and one is the path").format(len(curve.splines)),
        )
        layout.operator("splinewalk.convert", text="Separate Splines")
    elif not shown and curve.splines and not lookup.locked_message(settings):
        layout.operator("splinewalk.convert")
    if not shown:
        return
    layout.enabled = not lookup.locked_message(settings)
    if shown.snapshot.is_nurbs:
        _draw_nurbs(layout, shown)
        return

    icon: Any  # KIND_ITEMS holds a str where the stubs want a literal.
    _, label, _, icon, _ = next(item for item in KIND_ITEMS if item[0] == shown.spline.kind)
    row = layout.row(align=True)
    row.menu("SPLINEWALK_MT_kind", text=label, icon=icon)
    row.menu("SPLINEWALK_MT_edit", text="", icon="DOWNARROW_HLT")
    fields(layout, settings, "loop")
    row = layout.row(align=True)
    weld = row.row(align=True)
    weld.enabled = not shown.spline.loop
    weld.operator("splinewalk.weld_ends")
    row.operator("splinewalk.add_curve")
    readout(layout, "Length", appearance.length_text(shown.world.length))
    if (
        required(context.area).type == "VIEW_3D"
        and context.mode == "OBJECT"
        and not toolbar.is_active(context)
    ):
        layout.operator(
            "wm.tool_set_by_id", text="Edit Points", icon="EDITMODE_HLT"
        ).name = toolbar.IDNAME
    if settings.links:
        layout.operator(
            "splinewalk.unlink_objects",
            text=rpt_("Unlink {} Objects").format(len(settings.links)),
            icon="UNLINKED",
        )

    active = selection.active_slot(curve, shown.snapshot)
    if body := section(layout, "Point", "spline", closed=False):
        _draw_point(body, settings, shown, active)
    if knot_views.marked(shown.spline.shape.values).any() and (
        body := section(layout, "Views", "spline", closed=False)
    ):
        _draw_views(body, settings, shown, active)
    if (followers := followers_of(obj)) and (
        body := section(layout, "Followers", "spline", closed=False)
    ):
        _draw_followers(body, followers)
    if body := section(layout, "Speed and Pause", "spline"):
        body.enabled = active is not None
        fields(body, settings, "knot_speed", "knot_pause")
    if body := section(layout, "Shape", "spline"):
        fields(body, settings, *_SHAPE_FIELDS.get(shown.spline.kind, ()), "up")
        if not storage.twist_matches(curve, shown.spline.shape) or curve.twist_mode == "TANGENT":
            hint(
                body,
                "A bevel or a Curve modifier twists differently, because it uses the curve's "
                "Twist Method",
            )
        fields(body, settings, "follow_deformation")
    if body := section(layout, "Curves", "spline"):
        _draw_curves(body, shown, active[0] if active else 0)


def _draw_nurbs(layout: UILayout, shown: Subject) -> None:
    hint(layout, "This is a NURBS curve. Change its shape in Edit Mode")
    readout(layout, "Length", appearance.length_text(shown.world.length))
    layout.prop(shown.curve, "twist_mode")
    convert_button(layout, "Pauses, views and arrivals need knots")
    followers = followers_of(shown.obj)
    if followers and (body := section(layout, "Followers", "spline", closed=False)):
        _draw_followers(body, followers)


def _draw_point(
    layout: UILayout, settings: SplineSettings, shown: Subject, active: tuple[int, int] | None
) -> None:
    if active is None:
        layout.label(text="No point is selected")
        return
    count = int(selection.knots(shown.snapshot).sum())
    knot, slot = active
    title = rpt_("Knot {}").format(knot) if slot == KNOT else rpt_("Handle of knot {}").format(knot)
    layout.label(text=title if count == 1 else rpt_("{}, and {} more").format(title, count - 1))
    own = _KNOT_FIELDS.get(shown.spline.kind, ())
    fields(layout, settings, "point_position", *own, "knot_roll", "knot_radius")
    if any(map(lookup.walker_of, followers_of(shown.obj))):
        row = layout.row(align=True)
        row.operator("splinewalk.arrive_here", icon="KEYFRAME_HLT")
        row.operator("splinewalk.hold", icon="PAUSE")


def _draw_views(
    layout: UILayout, settings: SplineSettings, shown: Subject, active: tuple[int, int] | None
) -> None:
    has_view = bool(active and shown.spline.view(active[0]))
    row = layout.row(align=True)
    row.operator("splinewalk.go_to_view", text="", icon="TRIA_LEFT").step = -1
    middle = row.row(align=True)
    middle.enabled = has_view
    middle.operator("splinewalk.go_to_view").step = 0
    row.operator("splinewalk.go_to_view", text="", icon="TRIA_RIGHT").step = 1
    row = layout.row(align=True)
    row.operator("splinewalk.update_view", icon="VIEW_CAMERA")
    if has_view:
        row.operator("splinewalk.clear_view", text="", icon="X")
        layout.prop(settings, "knot_focal_length", text="Lens")
        layout.prop(settings, "knot_focus_distance", text="Focus")
        if body := section(layout, "Framing", "spline"):
            fields(body, settings, "knot_shift_x", "knot_shift_y", "knot_f_stop")
            body.prop(settings, "knot_ortho_scale", text="Ortho Scale")


def _draw_followers(layout: UILayout, followers: list[Object]) -> None:
    column = layout.column(align=True)
    for index, obj in enumerate(followers[:_FOLLOWERS_LISTED]):
        icon: IconItems = "MOD_ARRAY"
        if lookup.sweep_of(obj):
            icon = "MOD_CURVE"
        elif lookup.walker_of(obj):
            icon = "CON_FOLLOWPATH"
        button = column.operator(
            "splinewalk.select_follower", text=obj.name, icon=icon, translate=False
        )
        button.index = index
        if not obj.library:
            for error in problems.errors(obj):
                message(column, error)
    if len(followers) > _FOLLOWERS_LISTED:
        hint(layout, rpt_("There are {:,}. Only the first are listed").format(len(followers)))


def _draw_curves(layout: UILayout, shown: Subject, near: int) -> None:
    """Draws the measured and logical lengths of the curves around the knot `near`."""
    count = shown.spline.curve_count
    measured = shown.world.curve_lengths
    own = shown.spline.shape.values["logical_length"]
    first = max(min(near - _CURVES_LISTED // 2, count - _CURVES_LISTED), 0)
    column = layout.column(align=True)
    heading = _labelled_row(column, "Measured")
    heading.label(text="Logical")
    _draw_reset(heading, -1, bool(own.any()))
    for curve in range(first, min(first + _CURVES_LISTED, count)):
        row = _labelled_row(column, f"{curve}:  {appearance.length_text(measured[curve])}")
        length = own[curve] or measured[curve]
        edit = row.operator("splinewalk.set_logical_length", text=appearance.length_text(length))
        edit.curve = curve
        edit.length = max(length, _LEAST_LENGTH)
        _draw_reset(row, curve, bool(own[curve]))
    if count > _CURVES_LISTED:
        message(
            layout,
            rpt_("The spline has {:,} curves. Select a knot to list those near it").format(count),
            "INFO",
        )


def _labelled_row(layout: UILayout, label: str) -> UILayout:
    """Draws a label in the left half of a row, and gives the right half."""
    halves = layout.split(factor=0.5, align=True)
    halves.label(text=label)
    return halves.row(align=True)


def _draw_reset(row: UILayout, curve: int, is_set: bool) -> None:
    button = row.row(align=True)
    button.enabled = is_set
    reset = button.operator("splinewalk.set_logical_length", text="", icon="LOOP_BACK")
    reset.curve = curve
    reset.length = 0
