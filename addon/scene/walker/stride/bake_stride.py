"""Bakes a stride that is blended or planted into its rig's own action, and takes that out again."""

import json

import numpy as np
from bpy.types import ID

from ....core.numeric.vectors import Array
from ...blender import actions, compat, rna
from ...session import undoing
from ...settings.walker_settings import WalkerSettings
from ..playback import bake_keys, bake_samples, baked_keys
from . import strips

# The custom property of the walker's settings that lists the baked data paths.
_PATHS = "baked_stride_paths"
ChannelSamples = dict[tuple[str, int], Array]


def _holder(walker: WalkerSettings) -> ID | None:
    """Gives the rig, if it plays several layers. One alone goes on playing from its strip."""
    own = list(strips.by_role(walker.stride_rig).values())
    return own[0].id_data if len(own) > 1 and own[0].id_data == walker.stride_rig else None


def sample(walker: WalkerSettings, frames: Array) -> ChannelSamples:
    """Plays the scene, and gives the value of each of the stride's channels on these frames."""
    if not (rig := _holder(walker)):
        return {}
    curves = [
        curve
        for strip in strips.by_role(walker.stride_rig).values()
        for curve in compat.curves_in(strip)
    ]
    channels = dict.fromkeys(
        (c.data_path, c.array_index) for c in curves if c.is_valid and not c.mute
    )
    values = {path: rna.resolved(rig, path) for path, _ in channels}
    live = {path: value for path, value in values.items() if hasattr(value, "__len__")}
    rows = [[value[:] for value in live.values()] for _ in bake_samples.visiting(frames)]
    columns = dict(zip(live, map(np.array, zip(*rows, strict=True)), strict=True))
    return {(path, index): columns[path][:, index] for path, index in channels if path in live}


def write(walker: WalkerSettings, times: Array, samples: ChannelSamples) -> None:
    """Writes the keys, and removes the strips. Call this after the walker has been switched off."""
    if not (samples and (rig := walker.stride_rig)):
        return
    data_paths = sorted({data_path for data_path, _ in samples})
    walker.rig_keys = baked_keys.copy_of_action(rig)
    walker[_PATHS] = json.dumps(data_paths)
    strips.remove(rig, keeps_place=True)
    actions.make_own(rig)
    if walker.earlier_rig_bake:
        actions.copy_curves(rig, data_paths, walker.earlier_rig_bake)
    _drop(walker, "earlier_rig_bake")
    for (data_path, index), values in samples.items():
        group = data_path.split('"')[1] if '"' in data_path else "Object Transforms"
        curve = actions.curve_for(rig, data_path, index, group)
        bake_keys.replace_keys(curve, times, values, np.zeros(len(times), bool))


def give_back(walker: WalkerSettings) -> None:
    """Takes the baked keys off the rig, which would play over the strips, and keeps them aside."""
    if _PATHS not in walker or not (rig := walker.stride_rig):
        return
    _drop(walker, "earlier_rig_bake")
    undoing.point(walker, "earlier_rig_bake", baked_keys.copy_of_action(rig))
    with undoing.watching_action(rig):
        actions.make_own(rig)
        actions.copy_curves(rig, json.loads(walker.get(_PATHS)), walker.rig_keys)
    del walker[_PATHS]
    _drop(walker, "rig_keys")


def forget(walker: WalkerSettings) -> None:
    for field in ("rig_keys", "earlier_rig_bake"):
        _drop(walker, field)
    if _PATHS in walker:
        del walker[_PATHS]


def _drop(walker: WalkerSettings, field: str) -> None:
    action = getattr(walker, field)
    setattr(walker, field, None)
    actions.discard(action)
