"""Keeps the walker settings of a library override, which Blender itself does not do reliably.

They are copied to a local helper, the keeper. A muted constraint on the override points at that,
since added constraints do survive opening and resyncing.
"""

from bpy.props import CollectionProperty
from bpy.types import Object

from ...blender import constraints, rna
from ...session import helpers, lookup, undoing
from ...settings.declaring import Entries, Settings
from ...settings.walker_settings import WalkerSettings
from ..body import snapshots
from ..reading import keyed_settings
from ..reading.keyed_settings import KeyedSettings

_VERSION = "splinewalk_version"


def keeper_of(obj: Object) -> Object | None:
    """Gives the helper that holds an override's settings, whether or not the override does."""
    if not (obj.override_library and lookup.can_walk(obj)):
        return None
    return constraints.target_of(constraints.find(obj, "Settings"))


def kept_settings(keeper: Object) -> WalkerSettings:
    """Gives the copy. Its version is zero, so that the keeper is not taken for a walker."""
    return lookup.object_settings(keeper).walker


def save(walker: WalkerSettings) -> None:
    obj = walker.id_data
    if not obj.override_library:
        forget(walker)
        return
    keeper = helpers.ensure(walker, "keeper", lambda: helpers.new("Settings"))
    rna.assign(keeper, use_fake_user=True)
    parts = [part for part in constraints.parts_of(obj) if part != "Settings"]
    undoing.point(constraints.arrange(obj, [*parts, "Settings"])["Settings"], "target", keeper)
    _copy(walker, kept_settings(keeper))
    keeper[_VERSION] = walker.version


def restore(obj: Object, keeper: Object) -> None:
    walker = lookup.object_settings(obj).walker
    _copy(kept_settings(keeper), walker)
    walker.keeper = keeper
    walker.version = keeper[_VERSION]


def _copy(source: WalkerSettings, target: WalkerSettings) -> None:
    """Copies the settings. Keyed ones count by their steady values, which no frame changes."""
    settings = KeyedSettings(source)
    steady = {name: settings.steady(name) for name in keyed_settings.NAMES}
    _copy_fields(source, target, steady)
    target[keyed_settings.KEPT] = steady


def _copy_fields(source: Settings, target: Settings, instead: dict[str, float]) -> None:
    for name, value in rna.settings_of(source, ("version", "keeper", "arrival")).items():
        if target.bl_rna.properties[name].type == "POINTER":
            undoing.point(target, name, value)
        else:
            rna.assign(target, **{name: instead.get(name, value)})
    for key in _custom_keys(target) - _custom_keys(source):
        del target[key]
    for key in _custom_keys(source):
        target[key] = source.get(key)
    for name, field in source.declarations.items():
        if field.kind is CollectionProperty:
            _copy_entries(getattr(source, name), getattr(target, name))


def _custom_keys(group: Settings) -> set[str]:
    """Gives the keys of the parts' hidden state. A snapshot is taken anew after opening."""
    return set(group.keys()) - {snapshots.KEY, keyed_settings.KEPT, *group.bl_rna.properties.keys()}


def _copy_entries(originals: Entries[Settings], copies: Entries[Settings]) -> None:
    if len(copies) != len(originals):
        copies.clear()
        for _ in originals:
            copies.add()
    for theirs, ours in zip(originals, copies, strict=True):
        _copy_fields(theirs, ours, {})


def forget(walker: WalkerSettings) -> None:
    if walker.keeper:
        parts = constraints.parts_of(walker.id_data)
        constraints.arrange(walker.id_data, [part for part in parts if part != "Settings"])
        helpers.remove(walker, "keeper")
