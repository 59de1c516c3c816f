"""Keeps the keys that a bake replaces, and gives them back when the walker is switched on again.

That matters where the walker uses its own location and rotation: it would take the baked motion
for its own, and add that to the path's. The baked keys are kept meanwhile, for the next bake.
"""

from collections.abc import Mapping
from typing import NamedTuple

from bpy.types import Action, Object

from ...blender import actions, compat, rna
from ...blender.transforms import Owner
from ...session import undoing
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings

Holder = WalkerSettings | PartSettings
ChannelValues = Mapping[str, object]

KEY = "values_before_baking"
_BAKED_MODE = "baked_rotation_mode"
_FIELDS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


class BackupFields(NamedTuple):
    """Names the settings that hold the keys from before a bake, and the baked ones meanwhile."""

    own: str
    earlier_bake: str


_OWN_FIELDS = BackupFields("own_keys", "earlier_bake")


def data_paths(owner: Owner) -> list[str]:
    return [owner.path_from_id(name) for name in _FIELDS]


def values_of(owner: Owner) -> ChannelValues:
    values = {name: getattr(owner, name)[:] for name in _FIELDS}
    return {"rotation_mode": owner.rotation_mode} | values


def copy_of_action(obj: Object) -> Action | None:
    if not (action := compat.action_of(obj)):
        return None
    copy = action.copy()
    copy.name = f".{obj.name} Before Baking"
    copy.use_fake_user = False
    actions.hide_from_exporters(copy)
    return copy


def set_aside(holder: Holder, keys: Action | None, values: ChannelValues) -> None:
    holder.own_keys = keys
    holder[KEY] = values


def swap_back(holder: Holder, fields: BackupFields, obj: Object, paths: list[str]) -> None:
    """Gives these properties their keys from before a bake, and sets the baked ones aside."""
    earlier = getattr(holder, fields.earlier_bake)
    undoing.point(holder, fields.earlier_bake, copy_of_action(obj))
    actions.discard(earlier)
    with undoing.watching_action(obj):
        actions.make_own(obj)
        actions.copy_curves(obj, paths, getattr(holder, fields.own))


def give_back(holder: Holder, owner: Owner) -> None:
    """Puts back the keys and values that set_aside() was given for an object or a bone, if any."""
    if KEY not in holder:
        return
    swap_back(holder, _OWN_FIELDS, owner.id_data, data_paths(owner))
    values = holder.get(KEY).to_dict()
    holder[_BAKED_MODE] = owner.rotation_mode
    rna.assign(owner, rotation_mode=values.pop("rotation_mode", owner.rotation_mode))
    rna.assign(owner, **{name: tuple(each) for name, each in values.items()})
    drop(holder, "own_keys", KEY)


def resume_bake(holder: Holder, owner: Owner) -> None:
    """Puts the keys of the last bake back, so that a new bake replaces only those in its range."""
    if holder.earlier_bake:
        owner.rotation_mode = holder.get(_BAKED_MODE, owner.rotation_mode)
        actions.copy_curves(owner.id_data, data_paths(owner), holder.earlier_bake)


def forget_bake(holder: Holder) -> None:
    drop(holder, "earlier_bake", _BAKED_MODE)


def forget(holder: Holder) -> None:
    drop(holder, "own_keys", KEY)
    forget_bake(holder)


def drop(holder: Holder, field: str, key: str = "") -> None:
    """Deletes an action that was set aside, with the custom property that goes with it."""
    action = getattr(holder, field)
    setattr(holder, field, None)
    actions.discard(action)
    if key in holder:
        del holder[key]
