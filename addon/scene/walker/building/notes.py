"""Gives notes on what may surprise the user about a walker that otherwise works."""

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.splines import knot_views, turning_points
from ....core.translation import rpt_
from ...blender import animation, compat, transforms
from ...followers import following, grounds
from ...path import knot_table
from ...session import lookup, membership
from ...settings.walker_settings import WalkerSettings
from ..lens import lenses
from ..playback import carriers
from ..reading import convoys, hitches, pace_keys, pins, stances, timings, walks, wheel_lists
from ..reading.keyed_settings import KeyedSettings
from ..stride import strips
from ..wheels import spinners


def notes_of(walker: WalkerSettings) -> list[str]:
    head = convoys.head_of(walker)
    found = [*following.notes(head.path), *_on_timing(head), *grounds.notes(walker, head.path)]
    found += KeyedSettings(walker).notes(["sideways", "upward", "bank", "influence"])
    if walker.target and membership.is_missing(walker.target):
        found.append(rpt_("The target “{}” was deleted or unlinked").format(walker.target.name))
    if walker.leader and membership.is_missing(walker.leader):
        found.append(
            rpt_("The leader “{}” was deleted or unlinked, so “{}” leads").format(
                walker.leader.name, head.id_data.name
            )
        )
    if not walker.enabled:
        return [*found, walker.bake_note] if walker.bake_note else found
    return [
        *found,
        *_on_physics(walker.id_data),
        *_on_the_path(walker, head.path),
        *_on_views(walker, head.path),
        *_on_markers(walker),
        *_on_wheels(walker),
        *_on_turning_points(walker, head),
        *_on_chase(walker),
        *_on_suspension(walker),
        *_on_towing(walker),
        *_on_stride(walker),
        *_on_target(walker),
    ]


def _on_physics(obj: Object) -> list[str]:
    found = []
    if obj.rigid_body and not obj.rigid_body.kinematic:
        found.append(
            "Its rigid body stops it from following the path. Tick Animated in the Physics tab"
        )
    if any(getattr(each, "brush_settings", None) for each in obj.modifiers):
        found.append(
            "Dynamic Paint's sub-steps do not move a walker. For an unbroken trail, bake it"
        )
    return found


def _on_the_path(walker: WalkerSettings, path: Object | None) -> list[str]:
    if not (path and walker.signature):
        return []
    found = []
    if following.spine_of(path) and (walker.look_ahead or walker.wheelbase or walker.bank):
        found.append("Look Ahead, Wheelbase and Banking use the path's shape before it deforms")
    if following.spine_of(path) and walker.use_views:
        found.append(
            "Views turn with the path as it deforms, so they are exact only while it is "
            "not deformed"
        )
    if following.spine_of(path) and convoys.head_of(walker).timing in timings.PLANNED:
        found.append("Its timing uses the path's shape before it deforms")
    if walker.level and animation.moves(path):
        own_up = transforms.split(transforms.world_matrix(path))[0][:3, 2]
        if abs(own_up[2]) < 1 - 1e-6:
            found.append("The path is animated, so Level uses its Z axis and not the world's")
    return found


def _on_timing(head: WalkerSettings) -> list[str]:
    """Gives notes on what in a walker's keys or its path its timing leaves out."""
    settings = KeyedSettings(head)
    found = settings.notes([pace_keys.FIELDS.get(head.timing, "")])
    if not (head.signature and (spline := lookup.spline_of(head.path))):
        return found
    if head.timing in ("DRIVE", "GRAVITY") and "speed" in {*settings.keys, *settings.unreadable}:
        found.append("The path sets the speed, so the keys on its speed are left out")
    knots = knot_table.load(spline)
    if knots["pause"].any() and head.timing == "PROGRESS":
        found.append("Keys set its progress, so the path's pauses are left out")
    elif knots["pause"].any() and pace_keys.can_pass_pauses(head) and not head.stop_at_pauses:
        found.append("The path's pauses are left out. To wait at them, tick Stop at Pauses")
    if head.timing == "DRIVE" and head.drive_by_lane and "sideways" in settings.keys:
        found.append("Its speed is planned for the lane that it starts in")
    if head.timing != "ARRIVALS" and _starts_at_the_end(head):
        found.append("Its Start Offset is beyond the end of the path, so it starts at the end")
    if head.timing == "GRAVITY":
        if (knots["speed"] != 1).any():
            found.append("Gravity sets the speed, so the speeds on the path's knots are left out")
        if head.path and animation.moves(head.path):
            found.append("The path is animated, so gravity uses the path's own axes")
    if head.timing == "ARRIVALS":
        try:
            tags = [abs(pin.tag) for pin in pins.read(head)]
        except SplineError:
            return found  # That is its error too.
        if not np.isin(tags, knot_table.stored_tags(spline)).all():
            found.append("Some of its arrivals are at knots that the path no longer has")
    return found


def _starts_at_the_end(head: WalkerSettings) -> bool:
    journey = walks.last_journey(head) if head.offset else None
    spline = journey.motion.spline if journey else None
    return bool(spline and not spline.loop and head.offset >= spline.length)


def _on_views(walker: WalkerSettings, path: Object | None) -> list[str]:
    obj = walker.id_data
    if not (walker.use_views and (spline := lookup.spline_of(path))):
        return []
    if not knot_views.marked(knot_table.load(spline)).any():
        return ["No knot of the path has a view. Select one, and press Update View"]
    if obj.type != "CAMERA":
        return []
    found = list(filter(None, [lenses.obstacle(obj)]))
    if len(set(knot_views.are_orthographic(knot_table.load(spline)).tolist())) > 1:
        found.append("Orthographic and perspective views cannot blend, so all are in perspective")
    if (focus := lookup.camera_of(obj).dof) and focus.use_dof and focus.focus_object:
        found.append("Its Focus Object overrides the focus of the views")
    return found


def _on_markers(walker: WalkerSettings) -> list[str]:
    if not (walker.id_data.type == "CAMERA" and (walker.use_views or walker.chases)):
        return []
    bound = {marker.camera for marker in membership.scene_of(walker.id_data).timeline_markers}
    if not bound - {None} or walker.id_data in bound:
        return []
    return [
        "Timeline markers switch to other cameras, so this one is not shown. Delete those markers, "
        "or bind this camera to one"
    ]


def _on_wheels(walker: WalkerSettings) -> list[str]:
    present = [each for each, _ in wheel_lists.present(walker)] if walker.signature else []
    text = rpt_("The wheel “{}” was deleted, or is no longer its child. Remove it from the list")
    found = [
        text.format(entry.name)
        for entry in walker.wheels
        if walker.signature and entry not in present
    ]
    found += [walker.model_note] if walker.model_note and len(present) < 3 else []
    if any(abs(entry.seat[3]) < 0.55 for entry in present):
        found.append("Its wheels do not point the way that it goes. Check its Turn")
    elif spinners.is_too_tight(walker):
        found.append(
            "A bend is tighter than the Steering Limit allows, so the wheels slip there. Widen it, "
            "or make its knot a Turning Point"
        )
    if (
        present
        and walker.own_motion
        and not hitches.has_keyed_place(walker)
        and _is_off_its_path(walker, present[0].radius)
    ):
        found.append(
            "It was moved off its path, so its tyres slide. Press Back on Path beside Own Motion, "
            "and use Sideways or Start Offset"
        )
    if walker.chassis and (walker.target or walker.use_views or not walker.look_forward):
        found.append("It does not face along the path, so its wheels slip")
    if walker.chassis and following.spine_of(convoys.path_of(walker) or walker.id_data):
        found.append("Its wheels use the path's shape before it deforms")
    return found


def _is_off_its_path(walker: WalkerSettings, radius: float) -> bool:
    motion = stances.own_motion_on_chassis(walker)
    return bool(np.abs(motion[:2, 3]).max() > 0.2 * radius or abs(motion[0, 1]) > 0.01)


def _on_chase(walker: WalkerSettings) -> list[str]:
    journey = walks.last_journey(walker) if walker.chases else None
    if not (journey and len(turning_points.find(journey.motion.spline))):
        return []
    return ["At a turning point the camera passes over what it chases. Set Side to pass beside it"]


def _on_turning_points(walker: WalkerSettings, head: WalkerSettings) -> list[str]:
    journey = walks.last_journey(walker) if walker.wheels else None
    if not (journey and len(knots := turning_points.find(spline := journey.motion.spline))):
        return []
    if not head.wheels:
        return ["Its leader has no wheels, so it turns round where the path doubles back"]
    found = []
    if journey.behind:
        found.append("Only the leader of a convoy stops to change gear")
    if spline.loop and len(knots) % 2:
        found.append("It turns round after each lap. A loop needs an even number of turning points")
    text = rpt_(
        "The path doubles back at knot {}, but not exactly, so the tyres slide there. Point both "
        "of its handles the same way"
    )
    is_inexact = turning_points.turning_angles(spline)[knots] < np.radians(177)
    return found + [text.format(knot) for knot in knots[is_inexact][:1]]


def _on_suspension(walker: WalkerSettings) -> list[str]:
    wheels = [owner for _, owner in wheel_lists.present(walker)] if walker.suspension else []
    text = rpt_(
        "The bone “{}” is connected to its parent, so its wheel cannot move on the springs. Untick "
        "Connected in Edit Mode"
    )
    return [
        text.format(w.name)
        for w in wheels
        if not isinstance(w, Object) and transforms.rest_bone(w).use_connect
    ][:1]


def _on_towing(walker: WalkerSettings) -> list[str]:
    if not (walker.towed_by and walker.signature):
        return []
    if not (tractor := hitches.tractor_of(walker)):
        return [
            rpt_("“{}” does not tow it any more, so it drives by itself").format(
                walker.towed_by.name
            )
        ]
    found = []
    if not tractor.enabled:
        text = rpt_("“{}” is baked or switched off, and this trailer still follows the path")
        found.append(text.format(tractor.id_data.name))
    is_keyed = hitches.has_keyed_place(tractor)
    is_aimed = tractor.target or tractor.use_views or not tractor.look_forward
    if tractor.enabled and (is_keyed or is_aimed or KeyedSettings(tractor).is_blended):
        text = rpt_(
            "It follows neither the keys, the Influence nor the aim of “{}”, so the coupling opens"
        )
        found.append(text.format(tractor.id_data.name))
    if (frame := spinners.jack_knife_frame(walker)) is not None:
        text = rpt_(
            "It would jack-knife (fold up) on frame {:.0f}. Back up less far, or widen the bend"
        )
        found.append(text.format(frame))
    return found


def _on_stride(walker: WalkerSettings) -> list[str]:
    if not ((rig := walker.stride_rig) and walker.stride_action and rig.animation_data):
        return []
    found = [*filter(None, (walker.stride_note, walker.feet_note)), *_on_frozen_legs(walker, rig)]
    if strips.is_being_edited(rig):
        found.append("It is in Tweak Mode, so changes show when you leave that")
    elif rig.animation_data.action == walker.stride_action:
        text = rpt_("The cycle is the active action of “{}” again, so it plays by time")
        found.append(text.format(rig.name))
    elif not rig.animation_data.use_nla:
        found.append("The NLA is switched off, so the stride is too")
    return found


def _on_frozen_legs(walker: WalkerSettings, rig: Object) -> list[str]:
    if not (curves := compat.keyed_curves(rig)) or compat.action_of(rig) == walker.stride_action:
        return []
    keyed = {curve.data_path.rpartition(".")[0] for curve in curves if not curve.mute}
    names = [name for leg in walker.legs for name in (leg.thigh, leg.shin, leg.foot) if name]
    bones = [bone for name in names if (bone := transforms.bone_named(rig, name))]
    feet = strips.by_role(rig).get("feet")
    planted = (
        {each.data_path.rpartition(".")[0] for each in compat.curves_in(feet)} if feet else set()
    )
    frozen = sorted(keyed & {*planted, *(bone.path_from_id() for bone in bones)} - {""})
    text = rpt_(
        "Your keys on “{}” replace the stride there. Select that bone in Pose Mode, and choose "
        "Pose > Animation > Clear Keyframes"
    )
    return [text.format(each.split('"')[1]) for each in frozen[:1]]


def _on_target(walker: WalkerSettings) -> list[str]:
    if not (walker.target and walker.own_motion and walker.signature):
        return []
    is_moved = np.abs(stances.own_motion(walker)[:3, 3]).max() > 1e-5
    if is_moved and not carriers.can_aim_again(walker):
        return [
            "Its own rotation is animated, so it aims from the path and not from where it was "
            "moved to. Use Sideways and Upward to move it"
        ]
    return []
