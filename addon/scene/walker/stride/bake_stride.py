"""Bakes a stride that is blended or planted into its rig's own action, and takes that out again."""

import json
from collections.abc import Callable
from functools import partial

import numpy as np
from bpy.types import ID

from ....core.numeric.vectors import Array
from ...blender import actions, compat, own_values, rna
from ...settings.walker_settings import WalkerSettings
from ..playback import bake_keys, bake_samples, baked_keys
from ..reading.walks import Walk
from . import strips

# The custom properties of the walker's settings that list the baked data paths, and their values.
_PATHS = "baked_stride_paths"
_OWN_VALUES = "baked_stride_values"
_FIELDS = baked_keys.BackupFields("rig_keys", "earlier_rig_bake")
ChannelSamples = dict[tuple[str, int], Array]


def _holder(walker: WalkerSettings) -> ID | None:
    """Gives the rig, if it plays several layers. One alone goes on playing from its strip."""
    own = list(strips.by_role(walker.stride_rig).values())
    return own[0].id_data if len(own) > 1 and own[0].id_data == walker.stride_rig else None


def sample(walk: Walk, frames: Array) -> Callable[[], None] | None:
    """Plays the stride on these frames and between them, and gives the function that keys it."""
    walker = walk.walker
    if not (rig := _holder(walker)):
        return None
    frames = np.union1d(frames, (frames[1:] + frames[:-1]) / 2)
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
    samples = {(path, index): columns[path][:, index] for path, index in channels if path in live}
    return partial(_write, walker, (frames * walk.pace.clock.step).astype(np.float32), samples)


def _write(walker: WalkerSettings, times: Array, samples: ChannelSamples) -> None:
    """Writes the keys, and removes the strips."""
    if not (samples and (rig := walker.stride_rig)):
        return
    data_paths = sorted({data_path for data_path, _ in samples})
    walker.rig_keys = baked_keys.copy_of_action(rig)
    walker[_PATHS] = json.dumps(data_paths)
    walker[_OWN_VALUES] = json.dumps(own_values.of_animated(rig, tuple(data_paths)))
    strips.remove(rig, keeps_place=True)
    actions.make_own(rig)
    if walker.earlier_rig_bake:
        actions.copy_curves(rig, data_paths, walker.earlier_rig_bake)
    baked_keys.drop(walker, _FIELDS.earlier_bake)
    for (data_path, index), values in samples.items():
        group = data_path.split('"')[1] if '"' in data_path else "Object Transforms"
        curve = actions.curve_for(rig, data_path, index, group)
        bake_keys.replace_keys(curve, times, values, np.zeros(len(times), bool))


def give_back(walker: WalkerSettings) -> None:
    """Takes the baked keys off the rig, which would play over the strips, and keeps them aside."""
    if _PATHS not in walker or not (rig := walker.stride_rig):
        return
    data_paths = json.loads(walker.get(_PATHS))
    # Blender leaves each channel as it was last played. Format 3 did not store their own values.
    baked = (curve for curve in compat.keyed_curves(rig) if curve.data_path in data_paths)
    resting = own_values.of_curves(rig, baked) | json.loads(walker.pop(_OWN_VALUES, "{}"))
    baked_keys.swap_back(walker, _FIELDS, rig, data_paths)
    own_values.put(rig, resting)
    baked_keys.drop(walker, _FIELDS.own, _PATHS)


def forget(walker: WalkerSettings) -> None:
    baked_keys.drop(walker, _FIELDS.own, _PATHS)
    baked_keys.drop(walker, _FIELDS.earlier_bake, _OWN_VALUES)
