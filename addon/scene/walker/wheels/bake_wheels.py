"""Bakes the motion of a vehicle's wheels, and of the parts that go with them, to keys."""

from collections.abc import Callable
from functools import partial

import numpy as np
from bpy.types import Object

from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import actions, animation, transforms
from ...blender.transforms import Owner
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings, WheelSettings
from ..playback import bake_keys, bake_samples, baked_keys
from ..playback.bake_samples import Samples
from ..reading import stances, wheel_lists
from ..reading.walks import Walk

# A wheel turns at most this far from key to key, or its speed between them would be uneven.
_WIDEST_TURN = 0.5
_MOST_KEYS_A_FRAME = 16
# An origin that goes round the hub cuts its circle by at most an eighth of this share of a radius.
_CHORD_ERROR = 0.02


def sample(walk: Walk, frames: Array) -> Callable[[], None] | None:
    """Plays the live wheels, and gives the function that writes their keys."""
    owners = [owner for _, owner in _moved(walk.walker)]
    if not owners:
        return None
    if len(frames) > 1:
        frames = _with_enough_keys(walk, frames)
    with bake_samples.muted(bake_samples.users_constraints(owners)):
        rows = [[*map(bake_samples.sample_of, owners)] for _ in bake_samples.visiting(frames)]
    return partial(_write, walk, frames, bake_samples.by_owner(rows))


def _with_enough_keys(walk: Walk, frames: Array) -> Array:
    travelled = walk.journey.travelled(frames * walk.pace.clock.step)
    step = min(
        _longest_step(walk, entry, owner)
        for entry, _ in wheel_lists.present(walk.walker)
        for owner in _rolling_with(walk.walker, entry)
    )
    counts = np.ceil(np.abs(np.diff(travelled)) / step)
    counts = counts.clip(1, _MOST_KEYS_A_FRAME * np.diff(frames))
    edges = np.append(0, np.cumsum(counts))
    return np.interp(np.arange(edges[-1] + 1), edges, frames)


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
    turn = np.sqrt(_CHORD_ERROR * entry.radius / circle) if circle else np.inf
    return entry.radius * min(_WIDEST_TURN, float(turn))


def _write(walk: Walk, frames: Array, sampled: list[Samples]) -> None:
    walker = walk.walker
    holds = np.zeros(len(frames), bool)
    times = (frames * walk.pace.clock.step).astype(np.float32)
    for (entry, owner), samples in zip(_moved(walker), sampled, strict=True):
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
