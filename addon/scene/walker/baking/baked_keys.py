"""The keys that a bake replaces, and giving them back when the walker is switched on again.

That matters where the walker uses its own location and rotation: it would take the baked motion
for its own, and add that to the path's.
"""

from typing import Any

import bpy
from bpy.types import Action

from ...blender import actions, constraints, rna
from ...session import undoing
from ...settings.walker_settings import WalkerSettings, WheelSettings

Holder = WalkerSettings | WheelSettings

KEY = "values_before_baking"
_FIELDS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


def data_paths(owner: constraints.Owner) -> list[str]:
    return [owner.path_from_id(name) for name in _FIELDS]


def values_of(owner: constraints.Owner) -> dict[str, Any]:
    values = {name: getattr(owner, name)[:] for name in _FIELDS}
    return {"rotation_mode": owner.rotation_mode} | values


def copy_of_action(obj: Any) -> Action | None:
    action = obj.animation_data and obj.animation_data.action
    copy = action.copy() if action else None
    if copy:
        copy.name, copy.use_fake_user = f".{obj.name} Before Baking", False
    return copy


def discard(copy: Action | None) -> None:
    if copy and not copy.users:
        bpy.data.actions.remove(copy)


def set_aside(holder: Holder, keys: Action | None, values: dict[str, Any]) -> None:
    holder.own_keys, holder[KEY] = keys, values


def give_back(holder: Holder, owner: Any) -> None:
    """Puts back the keys and values that set_aside() was given for an object or a bone, if any."""
    if KEY not in holder:
        return
    with undoing.watching_action(owner.id_data):
        actions.make_own(owner.id_data)
        actions.copy_curves(owner.id_data, data_paths(owner), holder.own_keys)
    values = holder.get(KEY).to_dict()
    rna.assign(owner, rotation_mode=values.pop("rotation_mode", owner.rotation_mode))
    rna.assign(owner, **{name: tuple(each) for name, each in values.items()})
    forget(holder)


def forget(holder: Holder) -> None:
    keys, holder.own_keys = holder.own_keys, None
    discard(keys)
    if KEY in holder:
        del holder[KEY]
