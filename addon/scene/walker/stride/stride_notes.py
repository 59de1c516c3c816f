"""Gives notes on what may surprise the user about a stride."""

import numpy as np
from bpy.types import Object

from ....core.translation import rpt_
from ...blender import animation, compat, transforms
from ...session import membership
from ...settings.walker_settings import WalkerSettings
from ..reading import walks
from . import strides, strips


def notes_of(walker: WalkerSettings) -> list[str]:
    if not (rig := walker.stride_rig):
        return []
    if not walker.stride_action:
        return ["Its cycle was deleted or cleared, so it glides. Choose a Cycle under Stride"]
    found = [*filter(None, (walker.stride_note, walker.feet_note))]
    if has_ended(walker):
        found.append(
            "It takes steps only up to the scene's End. Raise End to see them on this frame"
        )
    if not (data := rig.animation_data):
        return found
    if strips.is_being_edited(rig):
        found.append("It is in Tweak Mode, so changes show when you leave that")
    elif data.action == walker.stride_action:
        text = rpt_("The cycle is the active action of “{}” again, so it plays by time")
        found.append(text.format(rig.name))
    elif not data.use_nla:
        found.append("The NLA is switched off, so the stride is too")
    else:
        found += _on_frozen_bones(walker, rig)
    return found


def has_ended(walker: WalkerSettings) -> bool:
    """Tells whether the walker still moves on the current frame, beyond those of its stride."""
    if not (journey := walks.last_journey(walker)):
        return False
    step = journey.clock.step
    now = membership.scene_of(walker.id_data).frame_current * step
    _, last = strides.span_of(walker, journey.first_frame, step)
    return bool(now > last and np.ptp(journey.travelled(np.array([last, now]))))


def _on_frozen_bones(walker: WalkerSettings, rig: Object) -> list[str]:
    """Gives a note if the user's keys take a leg out of the stride, or any bone if it has none."""
    keyed = {c.data_path.rpartition(".")[0] for c in compat.keyed_curves(rig) if not c.mute}
    if not keyed - {""}:
        return []
    own = strips.by_role(rig)
    names = [name for leg in walker.legs for name in (leg.thigh, leg.shin, leg.foot)]
    bones = filter(None, (transforms.bone_named(rig, name) for name in names))
    needed = {bone.path_from_id() for bone in bones}
    if not walker.legs and (strip := own.get("walk")):
        curves = filter(animation.depends_on_frame, compat.curves_in(strip))
        needed.update(curve.data_path.rpartition(".")[0] for curve in curves)
    elif strip := own.get(strides.FEET):
        moved = (each for each in compat.curves_in(strip) if each.data_path.endswith("location"))
        needed.update(curve.data_path.rpartition(".")[0] for curve in moved)
    frozen = sorted(each for each in keyed & needed if each.startswith("pose.bones"))
    text = rpt_(
        "Your keys on “{}” replace the stride there. Select that bone in Pose Mode, and choose "
        "Pose > Animation > Clear Keyframes"
    )
    return [text.format(each.split('"')[1]) for each in frozen[:1]]
