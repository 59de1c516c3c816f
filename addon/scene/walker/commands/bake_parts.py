"""Bakes what a walker animates beside itself: its wheels, and its camera's lens."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import actions, animation, rna, transforms
from ...blender.transforms import Owner
from ...session import lookup
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings, WheelSettings
from ..lens import lenses
from ..playback import bake_keys, bake_samples, baked_keys
from ..reading import stances, wheel_lists
from ..reading.walks import Walk

# A wheel turns at most this far from key to key, or its speed between them would be uneven.
_WIDEST_TURN = 0.5
_MOST_KEYS_A_FRAME = 16


class PartSamples(NamedTuple):
    frames: Array
    wheels: list[bake_samples.Samples]
    # If the views set the lens: a column for each of lenses.data_paths(), and what else they set.
    lens: Array | None
    fixed: dict[str, object]


def sample(walk: Walk, frames: Array) -> PartSamples | None:
    """Plays the live walker and samples its parts, or gives None if it has none."""
    obj = walk.walker.id_data
    wheels = wheel_lists.present(walk.walker)
    owners = [owner for _, owner in _moved(walk.walker)]
    has_lens = walk.views and obj.type == "CAMERA" and not lenses.obstacle(obj)
    if not (owners or has_lens):
        return None
    if walk.chassis and len(frames) > 1:
        travelled = walk.journey.travelled(frames * walk.pace.clock.step)
        step = min(
            _longest_step(walk, entry, owner)
            for entry, _ in wheels
            for owner in _rolling_with(walk.walker, entry)
        )
        counts = np.ceil(np.abs(np.diff(travelled)) / step)
        counts = counts.clip(1, _MOST_KEYS_A_FRAME * np.diff(frames))
        edges = np.append(0, np.cumsum(counts))
        frames = np.interp(np.arange(edges[-1] + 1), edges, frames)
    rows = []
    lens = []
    with bake_samples.muted(bake_samples.users_constraints(owners)):
        for _ in bake_samples.visiting(frames):
            rows.append([bake_samples.sample_of(owner) for owner in owners])
            lens.append(
                [obj.path_resolve(f"data.{each}") for each in lenses.data_paths(walk)]
                if has_lens
                else 0
            )
    fixed = {
        name: getattr(obj.data, name) for name in ("type", "clip_start", "clip_end") if has_lens
    }
    return PartSamples(
        frames, bake_samples.by_owner(rows), np.array(lens) if has_lens else None, fixed
    )


def _moved(walker: WalkerSettings) -> list[tuple[PartSettings, Owner]]:
    return [*wheel_lists.present(walker), *wheel_lists.present_parts(walker)]


def _rolling_with(walker: WalkerSettings, wheel: WheelSettings) -> list[Owner]:
    return [
        o
        for each, o in _moved(walker)
        if each == wheel or (each.rim and each.rim.parent == wheel.spinner)
    ]


def _longest_step(walk: Walk, entry: WheelSettings, owner: Owner) -> float:
    """Gives how far a wheel may roll between keys. An origin off its hub moves in circles."""
    circle = np.linalg.norm(stances.part_to_chassis(walk.walker, owner)[:3, 3] - entry.seat[:3])
    return entry.radius * min(_WIDEST_TURN, (0.02 * entry.radius / max(float(circle), 1e-9)) ** 0.5)


def write(walk: Walk, parts: PartSamples) -> None:
    """Writes the parts' keys. Call this after the walker has been switched off."""
    walker = walk.walker
    holds = np.zeros(len(parts.frames), bool)
    times = (parts.frames * walk.pace.clock.step).astype(np.float32)
    for (entry, owner), samples in zip(_moved(walker), parts.wheels, strict=True):
        baked_keys.set_aside(
            entry, baked_keys.copy_of_action(owner.id_data), baked_keys.values_of(owner)
        )
        # Angles swing about between keys, on a wheel that was modelled lying on its side.
        if not animation.is_moved_by_keys(owner):
            if isinstance(owner, Object):
                owner.delta_rotation_quaternion = transforms.delta_turn(owner)
            owner.rotation_mode = "QUATERNION"
        actions.make_own(owner.id_data)
        baked_keys.resume_bake(entry, owner)
        baked_keys.forget_bake(entry)
        for name, values in bake_samples.wheel_channels(owner, samples).items():
            bake_keys.write(owner, name, times, values, holds)
        if samples.is_sheared:
            walker.bake_note = rpt_(
                "The parent of “{}” is scaled unevenly, and keys cannot hold the shear that this "
                "needs. Apply that scale, and bake again"
            ).format(owner.name)
    if parts.lens is not None:
        lenses.unshare(walker)
        walker.shared_camera = None
        camera = lookup.camera_of(walker.id_data)
        rna.assign(camera, **parts.fixed)
        actions.make_own(camera)
        for data_path, column in zip(lenses.data_paths(walk), parts.lens.T, strict=True):
            bake_keys.write(camera, data_path, times, column[:, None], holds)
