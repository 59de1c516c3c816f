"""Changes the keys in a datablock's own action."""

from collections.abc import Container, Iterable

import bpy
from bpy.types import ID, Action, FCurve, NlaStrip

from . import compat, fcurves

_HIDING_PATH = '["splinewalk_hidden"]'


def make_own(owner: ID) -> None:
    """Gives a datablock keys that nothing else plays. A linked duplicate shares its original's."""
    if (action := compat.action_of(owner)) and (compat.is_shared(owner) or action.library):
        compat.assign_action(owner, action.copy())


def curve_for(owner: ID, data_path: str, index: int = 0, group: str = "") -> FCurve:
    """Gives a property's F-curve in the active action, and makes either if need be."""
    curves = compat.ensure_channels(owner)
    return curves.find(data_path, index=index) or compat.new_curve(owner, data_path, index, group)


def remove_curves(owner: ID, data_paths: Iterable[str]) -> None:
    doomed = set(data_paths)
    for curve in [each for each in compat.keyed_curves(owner) if each.data_path in doomed]:
        compat.ensure_channels(owner).remove(curve)


def remove_from_strip(strip: NlaStrip, data_paths: Container[str]) -> None:
    """Removes F-curves from a strip's action, which is copied first if others use it too."""
    if not (action := strip.action):
        return
    if action.users - action.use_fake_user > 1 or action.library:
        compat.assign_action(strip, action.copy())
    curves = compat.channels(strip.action, getattr(strip, "action_slot", None))
    for curve in [each for each in curves if each.data_path in data_paths]:
        curves.remove(curve)


def copy_curves(owner: ID, data_paths: Iterable[str], source: Action | None) -> None:
    """Makes these properties' keys those in source, which is an earlier copy of its action."""
    wanted = set(data_paths)
    remove_curves(owner, wanted)
    for curve in compat.curves_for(owner, source) if source else ():
        if curve.data_path in wanted:
            copy_into(owner, curve)


def copy_into(owner: ID, curve: FCurve) -> None:
    """Copies an F-curve of another action into the owner's active one."""
    group = curve.group.name if curve.group else ""
    copy = curve_for(owner, curve.data_path, curve.array_index, group)
    fcurves.copy_keys(curve, copy)
    copy.mute = curve.mute
    copy.lock = curve.lock


def hide_from_exporters(action: Action) -> None:
    """Adds a channel that no object has, to each slot.

    The FBX exporter bakes every action in the file that passes its validate_actions().
    """
    for curves in compat.all_channels(action):
        if not curves.find(_HIDING_PATH):
            curves.new(_HIDING_PATH).mute = True


def is_hidden_from_exporters(action: Action) -> bool:
    return any(curves.find(_HIDING_PATH) for curves in compat.all_channels(action))


def show_to_exporters(action: Action) -> None:
    for curves in compat.all_channels(action):
        if curve := curves.find(_HIDING_PATH):
            curves.remove(curve)


def discard(action: Action | None) -> None:
    """Deletes an action if nothing uses it."""
    if action and not action.users:
        bpy.data.actions.remove(action)
