"""Changes the keys in an object's own action."""

from collections.abc import Iterable
from typing import Any

from bpy.types import Action, FCurve

from . import compat, fcurves


def make_own(obj: Any) -> None:
    """Gives it an action that nothing else uses, as a linked duplicate shares its original's."""
    action = obj.animation_data and obj.animation_data.action
    if action and (action.users - action.use_fake_user > 1 or action.library):
        compat.assign_action(obj, action.copy())


def curve_for(obj: Any, data_path: str, index: int = 0, group: str = "") -> FCurve:
    """A property's F-curve in the active action. Either is made if need be."""
    curves = compat.ensure_channels(obj)
    return curves.find(data_path, index=index) or compat.new_curve(obj, data_path, index, group)


def remove_curves(obj: Any, data_paths: Iterable[str]) -> None:
    doomed = set(data_paths)
    for curve in [each for each in compat.keyed_curves(obj) if each.data_path in doomed]:
        compat.ensure_channels(obj).remove(curve)


def copy_curves(obj: Any, data_paths: Iterable[str], source: Action | None) -> None:
    """Makes these properties' keys those in source, which is an earlier copy of its action."""
    remove_curves(obj, wanted := set(data_paths))
    for curve in compat.curves_for(obj, source) if source else ():
        if curve.data_path in wanted:
            group = curve.group.name if curve.group else ""
            twin = curve_for(obj, curve.data_path, curve.array_index, group)
            fcurves.copy_keys(curve, twin)
            twin.mute, twin.lock = curve.mute, curve.lock
