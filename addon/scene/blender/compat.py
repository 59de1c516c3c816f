"""What differs between Blender versions, found by feature."""

import sys
from typing import Any

import bpy
from bpy.types import ID, Action, FCurve


def allow_clean_exit(package: str) -> None:
    """The 4.x bpy wheels crash on exit unless Python has emptied every module that imports bpy.

    It empties only modules that are still alive, while Blender holds on to our callbacks and so
    to their globals. A module that refers to itself stays alive for as long as those do.
    """
    if bpy.app.binary_path:
        return
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{package}."):
            vars(module)["_itself"] = module


def _has_slots() -> bool:
    return "slots" in Action.bl_rna.properties


def new_object_action(name: str) -> Action:
    action: Any = bpy.data.actions.new(name)
    if _has_slots():
        slot = action.slots.new("OBJECT", name)
        action.layers.new(name).strips.new(type="KEYFRAME").channelbag(slot, ensure=True)
    else:
        action.id_root = "OBJECT"
    return action


def channels(action: Any, slot: Any = None) -> Any:
    """An action's F-curves: those of this slot, or of its first."""
    if not _has_slots():
        return action.fcurves
    for layer in action.layers if action.slots else ():
        for strip in layer.strips:
            if bag := strip.channelbag(slot or action.slots[0]):
                return bag.fcurves
    return None


def choose_first_slot(constraint: Any) -> None:
    """Assigning an action to a constraint may leave no slot chosen."""
    if _has_slots() and constraint.action_slot != constraint.action.slots[0]:
        constraint.action_slot = constraint.action.slots[0]


def keyed_curves(owner: ID) -> list[FCurve]:
    """The F-curves of the owner's active action."""
    animation: Any = getattr(owner, "animation_data", None)
    if not (animation and animation.action) or (_has_slots() and not animation.action_slot):
        return []
    return list(channels(animation.action, getattr(animation, "action_slot", None)) or ())


def curves_in(strip: Any) -> list[FCurve]:
    """The F-curves that an NLA strip plays."""
    if not strip.action:
        return [curve for inner in strip.strips for curve in curves_in(inner)]
    return list(channels(strip.action, getattr(strip, "action_slot", None)) or ())


def strip_curves(owner: ID) -> list[FCurve]:
    """The F-curves in all of the owner's NLA strips."""
    animation: Any = getattr(owner, "animation_data", None)
    tracks = animation.nla_tracks if animation else ()
    return [curve for track in tracks for strip in track.strips for curve in curves_in(strip)]
