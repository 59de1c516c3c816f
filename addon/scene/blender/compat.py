"""What differs between Blender versions, found by feature."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import bpy
from bpy.types import ID, Action, AnimData, FCurve, NlaStrip, NodesModifier

from . import rna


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


def drop_copied_settings(owner: ID | None) -> None:
    """Deletes the custom property that Blender 5 leaves when it opens a file from Blender 4.

    It is a copy of the settings, made by version_system_idprops_generate(), and its pointers would
    keep deleted objects in the file.
    """
    if owner and hasattr(owner, "bl_system_properties_get") and not owner.library:
        owner.pop("splinewalk", None)


def _has_slots() -> bool:
    return "slots" in Action.bl_rna.properties


def animation_of(owner: ID | None) -> AnimData | None:
    """Gives a datablock's animation data. The stubs of bpy do not know which kinds have any."""
    return getattr(owner, "animation_data", None)


def action_of(owner: ID | None) -> Action | None:
    return animation.action if (animation := animation_of(owner)) else None


def drivers_of(owner: ID | None) -> list[FCurve]:
    return list(animation.drivers) if (animation := animation_of(owner)) else []


def ensure_animation(owner: ID) -> AnimData:
    return animation_of(owner) or owner.animation_data_create()


def new_action(name: str, id_type: str = "OBJECT") -> Action:
    action: Any = bpy.data.actions.new(name)
    if _has_slots():
        slot = action.slots.new(id_type, name)
        action.layers.new(name).strips.new(type="KEYFRAME").channelbag(slot, ensure=True)
    else:
        action.id_root = id_type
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


def all_channels(action: Any) -> list[Any]:
    """An action's collections of F-curves, one for each slot."""
    found = [channels(action, slot) for slot in action.slots] if _has_slots() else [action.fcurves]
    return [each for each in found if each is not None]


class Slot(NamedTuple):
    """Holds the F-curves that an action has for one datablock. Before 4.4 an action has one."""

    handle: int
    identifier: str
    curves: list[FCurve]


def slots_of(action: Any) -> list[Slot]:
    if not _has_slots():
        return [Slot(0, "", list(action.fcurves))]
    return [Slot(s.handle, s.identifier, list(channels(action, s) or ())) for s in action.slots]


def slot_played_by(player: AnimData | NlaStrip | None) -> tuple[int, str]:
    """Gives the handle of the slot that is playing, and the identifier of the last that was."""
    return getattr(player, "action_slot_handle", 0), getattr(player, "last_slot_identifier", "")


def choose_first_slot(constraint: Any) -> None:
    """Assigning an action to a constraint or a strip may leave no slot chosen."""
    if _has_slots() and constraint.action_slot != constraint.action.slots[0]:
        constraint.action_slot = constraint.action.slots[0]


def keyed_curves(owner: ID) -> list[FCurve]:
    """The F-curves of the owner's active action."""
    animation: Any = getattr(owner, "animation_data", None)
    if not (animation and animation.action) or (_has_slots() and not animation.action_slot):
        return []
    return list(channels(animation.action, getattr(animation, "action_slot", None)) or ())


def curves_for(owner: Any, copy: Any) -> list[FCurve]:
    """The owner's F-curves in a copy of its action."""
    if not _has_slots():
        return list(copy.fcurves)
    handle = owner.animation_data.action_slot_handle if owner.animation_data else 0
    slot = next((each for each in copy.slots if each.handle == handle), None)
    return list(channels(copy, slot) or ())


def assign_action(owner: Any, copy: Action | None) -> None:
    """Swaps the action of an owner, or of an NLA strip, for a copy of it, in the same slot."""
    holder = getattr(owner, "animation_data", owner)
    handle = holder.action_slot_handle if _has_slots() else None
    holder.action = copy
    if handle and copy:
        holder.action_slot_handle = handle


def play(owner: Any, action: Any, slot: int) -> None:
    """Makes an action the owner's active one, in the slot with this handle."""
    ensure_animation(owner).action = action
    if slot:
        owner.animation_data.action_slot_handle = slot


def stop_playing(copy: ID) -> None:
    """Leaves a throwaway copy with no active action and no strips. Its drivers stay."""
    if not (animation := animation_of(copy)):
        return
    animation.use_tweak_mode = False
    animation.action = None
    animation.action_blend_type = "REPLACE"
    animation.action_influence = 1.0
    for track in list(animation.nla_tracks):
        animation.nla_tracks.remove(track)


def ensure_channels(owner: Any) -> Any:
    """The collection of F-curves in the owner's active action, made if need be."""
    animation = owner.animation_data or owner.animation_data_create()
    if not animation.action:
        animation.action = bpy.data.actions.new(f"{owner.name}Action")
    action = animation.action
    if not _has_slots():
        return action.fcurves
    if not animation.action_slot:
        animation.action_slot = action.slots.new(owner.id_type, owner.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(animation.action_slot, ensure=True).fcurves


def new_curve(owner: Any, data_path: str, index: int, group: str) -> FCurve:
    curves = ensure_channels(owner)
    if not _has_slots():
        return curves.new(data_path, index=index, action_group=group)
    curve = curves.new(data_path, index=index)
    animation = owner.animation_data
    if group:
        groups = animation.action.layers[0].strips[0].channelbag(animation.action_slot).groups
        curve.group = groups.get(group) or groups.new(group)
    return curve


def curves_in(strip: Any) -> list[FCurve]:
    """The F-curves that an NLA strip plays."""
    if not strip.action:
        return [curve for inner in strip.strips for curve in curves_in(inner)]
    if _has_slots() and not strip.action_slot:
        return []
    return list(channels(strip.action, getattr(strip, "action_slot", None)) or ())


def playing_strips(owner: ID) -> list[NlaStrip]:
    """Gives the owner's NLA strips that play. An importer may leave dozens of muted ones."""
    animation = animation_of(owner)
    tracks = list(animation.nla_tracks) if animation and animation.use_nla else []
    playing = [each for each in tracks if each.is_solo] or [
        each for each in tracks if not each.mute
    ]
    return [strip for track in playing for strip in track.strips if not strip.mute]


def is_muted(curve: FCurve) -> bool:
    """Tells whether Blender skips an F-curve. Actions with slots play muted groups."""
    return curve.mute or bool(curve.group and curve.group.mute and not _has_slots())


def is_shared(owner: ID) -> bool:
    """Tells whether anything else plays the owner's F-curves in its active action."""
    animation: Any = animation_of(owner)
    if not (animation and (action := animation.action)):
        return False
    others = action.users - action.use_fake_user - 1
    if others and _has_slots():
        in_other_slots = (each for each in action.slots if each != animation.action_slot)
        others -= sum(len(slot.users()) for slot in in_other_slots)
    return others > 0


def filter_gltf_actions(found: Any, is_dropped: Callable[[Action], bool]) -> None:
    """Takes actions out of what the glTF exporter passes to gather_actions_hook()."""
    if hasattr(found, "blender_actions"):
        found.blender_actions = [each for each in found.blender_actions if not is_dropped(each)]
        return
    for key, entry in list(found.actions.items()):
        if is_dropped((entry[0] if isinstance(entry, list) else entry).action):
            del found.actions[key]


def node_inputs(modifier: Any) -> dict[str, object]:
    """Gives the values of a Geometry Nodes modifier's inputs. Anything else has none."""
    if not isinstance(modifier, NodesModifier):
        return {}
    if inputs := getattr(getattr(modifier, "properties", None), "inputs", None):
        names = [field.identifier for field in inputs.bl_rna.properties]
        values = {name: getattr(getattr(inputs, name), "value", None) for name in names}
    else:
        values = dict(cast(Any, modifier).items())
    return {name: rna.plain(value) for name, value in values.items()}
