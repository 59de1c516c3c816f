"""Draws the walker's panel."""

import numpy as np
from bpy.types import Context, Object, UILayout

from ...core import SplineError, names
from ...core.splines import knot_views
from ...core.translation import rpt_
from ...scene.blender import context as blender_context
from ...scene.session import lookup
from ...scene.session.state import session
from ...scene.settings.walker_settings import WalkerSettings
from ...scene.walker.reading import convoys, hitches, pace_keys, pins, timings, walks
from ...viewport import appearance, subject
from ..object_mode import active
from ..widgets import (
    convert_button,
    deformation_button,
    edit_path_button,
    fields,
    ground_field,
    hint,
    is_another_selected,
    keyed_fields,
    message,
    messages,
    path_field,
    readout,
    section,
)

_MOST_LISTED = 12
_BODY_PARTS = ("leg", "thigh", "shin", "calf", "knee", "foot", "hip", "pelvis", "spine")


def draw(layout: UILayout, context: Context) -> None:
    obj = active(context)
    walker = lookup.require_walker(obj)
    head = convoys.head_of(walker)
    messages(layout, obj, "WALKER")
    deformation_button(layout, head.path)
    if not walker.enabled:
        message(
            layout, "Switched off, as after a bake. Tick Walker to follow the path again", "INFO"
        )
    layout.enabled = not lookup.locked_message(walker)

    if tractor := hitches.tractor_of(walker):
        _draw_trailer(layout, walker, tractor)
        return
    if obj.type == "ARMATURE" and (walker.bone or not (walker.stride_rig or walker.wheels)):
        layout.prop_search(walker, "bone", obj.data, "bones")
    if head == walker:
        path_field(layout, walker)
        _draw_pace(layout, walker)
    elif walker.chases:
        layout.prop(walker, "leader", text="Chases")
        fields(layout, walker, "chase_distance")
        layout.prop(walker, "upward", text="Height")
        layout.prop(walker, "sideways", text="Side")
        edit_path_button(layout, head.path)
    else:
        fields(layout, walker, "leader", "place", "affects_leader")
        fields(layout, head, "gap")
        edit_path_button(layout, head.path)
    path = subject.subject_of(head.path)
    if walker.use_views or (path and knot_views.marked(path.spline.shape.values).any()):
        fields(layout, walker, "use_views")
    if obj.type not in ("CAMERA", "LIGHT") and not walker.bone:
        fields(layout, walker, "kind")
    if obj.type not in ("CAMERA", "LIGHT") and walker.look_forward:
        _draw_turn(layout, walker)
    if not (walker.use_views or walker.chases or walker.wheels or walker.stride_rig):
        fields(layout, walker, "look_forward", active=not walker.target)
    row = layout.row()
    fields(row, walker, "level")
    _draw_own_motion(row, walker)
    if walker.enabled and not walker.own_motion:
        hint(layout, "The path places it. To move it by hand, switch on Own Motion")
    if walker.signature and head == walker:
        _draw_duration(layout, walker)
    _draw_sections(layout, walker, head)

    column = layout.column(align=True)
    if obj.type not in ("CAMERA", "LIGHT"):
        _draw_add_buttons(column, walker)
    _draw_last_buttons(column)


def _draw_sections(layout: UILayout, walker: WalkerSettings, head: WalkerSettings) -> None:
    if head == walker and (body := section(layout, "Start and Pace", "walker")):
        _draw_timing(body, walker)
    if body := section(layout, "Aim", "walker"):
        _draw_aim(body, walker)
    if body := section(layout, "Lane and Ground", "walker"):
        keyed_fields(body, walker, "sideways", "upward", "influence")
        ground_field(body, walker, "ground_smoothing")
    if head == walker and _has_company(walker) and (body := section(layout, "Convoy", "walker")):
        fields(body, walker, "leader", "gap")
    _draw_vehicle(layout, walker)
    if walker.stride_rig and (body := section(layout, "Stride", "walker")):
        _draw_stride(body, walker, walker.stride_rig)
    if walker.look_forward and _has_body(walker) and (body := section(layout, "Body", "walker")):
        _draw_body(body, walker)
    if body := section(layout, "With Selected", "walker"):
        column = body.column(align=True)
        for name in ("add_parts", "replace_model", "copy_walker_settings"):
            column.operator(f"splinewalk.{name}")


def _draw_turn(layout: UILayout, walker: WalkerSettings) -> None:
    if walker.turn != "NONE":
        layout.row().prop(walker, "turn", expand=True)
    row = layout.row(align=True)
    row.prop(walker, "turn_angle")
    row.operator("splinewalk.flip_walker", text="", icon="ARROW_LEFTRIGHT")


def _has_company(walker: WalkerSettings) -> bool:
    """Tells whether a walker is in a convoy, or the user selected a second walker to make one."""
    obj = walker.id_data
    if walker.leader or any(not each.chases for each in convoys.trailing(obj)):
        return True
    return is_another_selected(obj, "WALKER")


def _draw_last_buttons(layout: UILayout) -> None:
    row = layout.row(align=True)
    row.operator("splinewalk.bake_walker", text="Bake", icon="KEYFRAME_HLT")
    row.operator("splinewalk.remove_walker", text="Remove", icon="X")


def _draw_add_buttons(layout: UILayout, walker: WalkerSettings) -> None:
    """Draws the buttons for what this model could still get."""
    obj = walker.id_data
    family = [obj, *session.objects.descendants(obj)]
    is_vehicle = walker.kind in ("VEHICLE", "RAIL")
    if not (walker.stride_rig or walker.wheels) and (is_vehicle or _may_have_wheels(family)):
        layout.operator("splinewalk.add_wheels", icon="AUTO")
    if walker.wheels or is_vehicle:
        layout.operator("splinewalk.pick_wheel", icon="EYEDROPPER")
    if not (walker.stride_rig or walker.wheels) and any(map(_can_stride, family)):
        layout.operator("splinewalk.add_stride", icon="ARMATURE_DATA")
    if walker.wheels:
        layout.operator("splinewalk.add_trailer", icon="LINKED")


def _may_have_wheels(family: list[Object]) -> bool:
    bones = [bone.name for obj in family if obj.pose for bone in obj.pose.bones]
    return bool(len(family) > 1 or bones) and not any(
        names.has_word(bone, *_BODY_PARTS) for bone in bones
    )


def _can_stride(obj: Object) -> bool:
    is_keyed = obj.animation_data and (obj.animation_data.action or obj.animation_data.nla_tracks)
    return bool(obj.pose or getattr(obj.data, "shape_keys", None) or (is_keyed and obj.parent))


def _draw_trailer(layout: UILayout, walker: WalkerSettings, tractor: WalkerSettings) -> None:
    readout(layout, "Towed By", tractor.id_data.name)
    _draw_turn(layout, walker)
    fields(layout, tractor, "hitch")
    fields(layout, walker, "coupling")
    _draw_vehicle(layout, walker)
    column = layout.column(align=True)
    _draw_add_buttons(column, walker)
    _draw_last_buttons(column)


def _draw_vehicle(layout: UILayout, walker: WalkerSettings) -> None:
    if not walker.wheels:
        return
    if body := section(layout, "Wheels", "walker"):
        _draw_wheels(body, walker)
    if body := section(layout, "Suspension", "walker"):
        fields(body, walker, "suspension")
        springs = "spring_frequency", "spring_damping", "spring_travel"
        fields(body, walker, *springs, active=walker.suspension)


def _draw_pace(layout: UILayout, walker: WalkerSettings) -> None:
    fields(layout, walker, "timing")
    if walker.timing == "DURATION":
        fields(layout, walker, "duration")
    elif walker.timing == "ARRIVALS":
        _draw_arrivals(layout, walker)
    elif walker.timing == "DRIVE":
        layout.prop(walker, "speed", text="Top Speed")
    elif walker.timing == "GRAVITY":
        layout.prop(walker, "speed", text="Start Speed")
        fields(layout, walker, "least_speed", "friction")
    else:
        keyed_fields(layout, walker, walker.timing.lower())
    fields(layout, walker, "mode")


def _draw_arrivals(layout: UILayout, walker: WalkerSettings) -> None:
    path = subject.subject_of(walker.path)
    try:
        listed = pins.read(walker)
    except SplineError:
        return  # That is its error, which is shown above.
    if path and path.snapshot.is_nurbs:
        convert_button(layout, "Arrivals need knots, and the path is a NURBS curve")
        fields(layout, walker, "duration")
        return
    if not (listed and path):
        hint(layout, "Select a knot of the path, go to a frame, and press Arrive Here")
        fields(layout, walker, "duration")
        return
    now = sum(pin.frame < blender_context.scene().frame_current_final for pin in listed)
    first = max(min(now - _MOST_LISTED // 2, len(listed) - _MOST_LISTED), 0)
    column = layout.column(align=True)
    column.use_property_split = False
    for number, pin in enumerate(listed[first : first + _MOST_LISTED], first):
        knots = pins.on_knots([pin], path.spline)
        halves = column.split(factor=0.4, align=True)
        label = halves.row()
        label.alignment = "RIGHT"
        other = "Gone" if pin.tag > 0 else "Hold Until"
        label.label(text=rpt_("Knot {}").format(knots[0][0]) if knots else other)
        row = halves.row(align=True)
        if key := pins.key_of(walker, pin):
            row.prop(key, "co_ui", index=0, text="")
        else:
            row.label(text=f"{pin.frame:g}")
        row.operator("splinewalk.remove_arrival", text="", icon="X").index = number
    if len(listed) > _MOST_LISTED:
        hint(
            layout,
            rpt_("There are {:,} arrivals. These are near the current frame").format(len(listed)),
        )


def _draw_timing(layout: UILayout, walker: WalkerSettings) -> None:
    if walker.timing == "DRIVE":
        fields(layout, walker, "grip")
        layout.prop(walker, "acceleration", text="Speed Up")
        layout.prop(walker, "deceleration", text="Brake")
    if walker.timing != "PROGRESS":
        fields(layout, walker, "start_frame")
    if walker.timing != "ARRIVALS":
        fields(layout, walker, "offset")
    elif not (
        walker.mode == "LOOP" and (path := subject.subject_of(walker.path)) and path.spline.loop
    ):
        fields(layout, walker, "start_at_rest", "end_at_rest")
    if walker.timing not in timings.PLANNED:
        fields(layout, walker, "pacing")
        if not pace_keys.has_keyed_pace(walker):
            fields(layout, walker, "ease")
            fields(layout, walker, "ease_amount", active=walker.ease != "NONE")
            fields(layout, walker, "braking")
            if walker.mode != "LOOP" and walker.ease == "NONE":
                fields(layout, walker, "step_off")
    if pace_keys.can_pass_pauses(walker):
        fields(layout, walker, "stop_at_pauses")
        fields(layout, walker, "braking", active=walker.stop_at_pauses)
    if walker.timing == "DRIVE" and (walker.sideways or walker.ground):
        fields(layout, walker, "drive_by_lane")
    fields(layout, walker, "reverse")
    if walker.look_forward and not (walker.target or walker.use_views):
        fields(layout, walker, "backwards")
    if walker.mode == "PING_PONG":
        fields(layout, walker, "turn_around")
    if walker.signature:
        _draw_now(layout, walker)
    if walker.timing != "ARRIVALS":
        layout.operator("splinewalk.mark_arrivals", icon="MARKER_HLT")


def _draw_aim(layout: UILayout, walker: WalkerSettings) -> None:
    if not walker.use_views and (walker.wheels or walker.stride_rig):
        fields(layout, walker, "look_forward", active=not walker.target)
    fields(layout, walker, "target")
    if walker.look_forward and not (walker.target or walker.use_views):
        fields(
            layout, walker, "look_ahead", "wheelbase", active=walker.on_rails or not walker.wheels
        )
    elif walker.use_views:
        fields(layout, walker, "bank_views")
    if walker.bank_views if walker.use_views else walker.look_forward and not walker.target:
        keyed_fields(layout, walker, "bank", active=not walker.level)
        fields(layout, walker, "bank_limit", active=not walker.level and bool(walker.bank))
    turns = walker.look_forward or walker.use_views or bool(walker.target)
    fields(layout, walker, "as_it_stands", "forward_axis", "up_axis", active=turns)


def _draw_wheels(layout: UILayout, walker: WalkerSettings) -> None:
    row = layout.row()
    row.template_list("SPLINEWALK_UL_wheels", "", walker, "wheels", walker, "active_wheel", rows=4)
    buttons = row.column(align=True)
    buttons.operator("splinewalk.add_wheels", text="", icon="ADD")
    buttons.operator("splinewalk.remove_wheel", text="", icon="REMOVE")
    if 0 <= walker.active_wheel < len(walker.wheels):
        wheel = walker.wheels[walker.active_wheel]
        fields(layout, wheel, "radius", "axle")
        fields(layout, wheel, "steers", active=not walker.on_rails)
    if walker.wheel_parts:
        row = layout.row()
        row.template_list(
            "SPLINEWALK_UL_wheel_parts",
            "",
            walker,
            "wheel_parts",
            walker,
            "active_wheel_part",
            rows=2,
        )
        row.operator("splinewalk.remove_wheel_part", text="", icon="REMOVE")
    layout.operator("splinewalk.add_steering_parts", icon="ADD")
    fields(layout, walker, "on_rails")
    if not walker.on_rails:
        layout.prop(walker, "steering_limit", text="Steering")
        fields(layout, walker, "follow_hills", active=not walker.ground)


def _draw_stride(layout: UILayout, walker: WalkerSettings, rig: Object) -> None:
    is_creature = walker.kind == "CREATURE"
    _draw_clip(layout, walker, "walk", "stride_action")
    fields(layout, walker, "stride_length")
    if is_creature or walker.least_pace:
        fields(layout, walker, "least_pace")
    if not is_creature:
        _draw_clip(layout, walker, "idle", "idle_action")
        _draw_clip(layout, walker, "run", "run_action")
    if rig.pose and not is_creature:
        fields(layout, walker, "plant_feet")
    if rig.pose and walker.plant_feet:
        row = layout.row()
        row.template_list("SPLINEWALK_UL_legs", "", walker, "legs", walker, "active_leg", rows=3)
        buttons = row.column(align=True)
        buttons.operator("splinewalk.edit_legs", text="", icon="ADD").action = "ADD"
        buttons.operator("splinewalk.edit_legs", text="", icon="REMOVE").action = "REMOVE"
        buttons.operator("splinewalk.edit_legs", text="", icon="FILE_REFRESH").action = "FIND"
        for name in ("thigh", "shin", "foot") if 0 <= walker.active_leg < len(walker.legs) else ():
            layout.prop_search(walker.legs[walker.active_leg], name, rig.data, "bones")
    layout.operator("splinewalk.remove_stride", icon="X")


def _draw_clip(layout: UILayout, walker: WalkerSettings, role: str, field: str) -> None:
    row = layout.row(align=True)
    fields(row, walker, field)
    if getattr(walker, field) and walker.stride_rig and walker.stride_rig.pose:
        row.operator("splinewalk.cut_cycle", text="", icon="PREVIEW_RANGE").role = role


def _has_body(walker: WalkerSettings) -> bool:
    return walker.id_data.type not in ("CAMERA", "LIGHT") and not (walker.wheels or walker.bone)


def _draw_body(layout: UILayout, walker: WalkerSettings) -> None:
    fields(layout, walker, "turn_time", "bend")
    if walker.is_bent:
        hint(layout, "It has no bones, so an exported file does not show the bend")
    if walker.legs:
        fields(layout, walker, "head_lead", "body_lean")


def _draw_own_motion(layout: UILayout, walker: WalkerSettings) -> None:
    row = layout.row(align=True)
    fields(row, walker, "own_motion")
    if walker.own_motion:
        row.operator("splinewalk.clear_own_motion", text="", icon="LOOP_BACK")


def _draw_duration(layout: UILayout, walker: WalkerSettings) -> None:
    if not (journey := walks.last_journey(walker)) or pace_keys.has_keyed_pace(walker):
        return
    frames = journey.pass_frames
    text = rpt_("{:.3g} s, {:.0f} frames")
    readout(layout, "Takes", text.format(frames / journey.clock.rate, frames))
    if (last := walks.last_frame(walker)) > blender_context.scene().frame_end:
        label = rpt_("Lengthen Scene to Frame {}").format(last)
        layout.operator("splinewalk.lengthen_scene", text=label, icon="TIME")


def _draw_now(layout: UILayout, walker: WalkerSettings) -> None:
    if not (journey := walks.last_journey(walker)):
        return
    now = np.array([blender_context.scene().frame_current_final])
    column = layout.column(align=True)
    readout(column, "Now At", appearance.length_text(journey.place(now)[0][0]))
    readout(column, "Moving", appearance.length_text(round(journey.speed(now)[0], 2)) + "/s")
