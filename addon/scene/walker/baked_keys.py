"""The keys that a bake replaces, and giving them back when the walker is switched on again.

That matters where the walker uses its own location and rotation: it would take the baked motion
for its own, and add that to the path's.
"""

from typing import Any

import bpy
from bpy.types import Action

from ..blender import actions, constraints, rna
from ..session import undoing
from ..session.settings import WalkerSettings
from . import stances

KEY = "values_before_baking"
_FIELDS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


def data_paths(owner: constraints.Owner) -> list[str]:
    return [owner.path_from_id(name) for name in _FIELDS]


def values_of(owner: constraints.Owner) -> dict[str, tuple[float, ...]]:
    return {name: getattr(owner, name)[:] for name in _FIELDS}


def copy_of_action(obj: Any) -> Action | None:
    action = obj.animation_data and obj.animation_data.action
    copy = action.copy() if action else None
    if copy:
        copy.name, copy.use_fake_user = f".{obj.name} Before Baking", False
    return copy


def discard(copy: Action | None) -> None:
    if copy and not copy.users:
        bpy.data.actions.remove(copy)


def set_aside(walker: WalkerSettings, keys: Action | None, values: dict[str, Any]) -> None:
    walker.own_keys, walker[KEY] = keys, values


def give_back(walker: WalkerSettings) -> None:
    """Puts back the keys and values that set_aside() was given, if any."""
    if KEY not in walker:
        return
    owner, keys = stances.owner_of(walker), walker.own_keys
    with undoing.watching_action(walker.id_data):
        actions.make_own(walker.id_data)
        actions.copy_curves(walker.id_data, data_paths(owner), keys)
    rna.assign(owner, **{name: tuple(values) for name, values in walker.get(KEY).items()})
    forget(walker)


def forget(walker: WalkerSettings) -> None:
    keys, walker.own_keys = walker.own_keys, None
    discard(keys)
    if KEY in walker:
        del walker[KEY]
