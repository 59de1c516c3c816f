"""Bakes a walker's motion to plain keys, and checks the keys against that motion."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from bpy.types import Action, Object

from ....core import SplineError
from ....core.numeric import checks
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import actions, compat, context, rna
from ...session import distances, helpers, lookup, readiness
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from ..building.parts import parts_of
from ..playback import bake_keys, bake_samples, baked_keys
from ..playback.bake_samples import Samples
from ..reading import hitches, stances
from ..reading.walks import Walk, read

_LAST_FRAME = 1_048_574
# Keys this far apart in frames still count as two.
_JUMP_WIDTH = 0.02
# The keys may differ from the walker by this share of the shot's size, and this many radians.
_PLACE_TOLERANCE = 1e-5
_TURN_TOLERANCE = 2e-3
_REPLACING = {
    "action_blend_type": "REPLACE",
    "action_influence": 1.0,
    "action_extrapolation": "HOLD",
}


def bake(objects: Sequence[Object], first: int, last: int, step: int = 1) -> list[str]:
    """Keys what the walkers and their trailers move, and switches them off. Gives any notes."""
    first = checks.whole(first, "a frame", -_LAST_FRAME, _LAST_FRAME)
    last = checks.whole(last, "a frame", -_LAST_FRAME, _LAST_FRAME)
    step = checks.whole(step, "the step", 1, _LAST_FRAME)
    if last < first:
        raise SplineError(rpt_("The last frame ({}) is before the first ({})").format(last, first))
    objects = hitches.with_trailers([lookup.require_walker(obj).id_data for obj in objects])
    group = [lookup.require_walker(obj) for obj in objects]
    for walker in group:
        _require_bakeable(walker)
    backups = [_Backup(walker) for walker in group]
    try:
        with _parts_evaluated(group), rollback.on_error(*objects) as undo:
            undo += [backup.restore for backup in backups]
            _bake(backups, np.array(sorted({*range(first, last, step), last}), float))
    finally:
        for backup in backups:
            backup.discard()
        propagate.refresh(*objects)
        context.scene().frame_set(
            context.scene().frame_current, subframe=context.scene().frame_subframe
        )
    return [walker.bake_note for walker in group if walker.bake_note]


def _require_bakeable(walker: WalkerSettings) -> None:
    lookup.require_writable(walker)
    obj = walker.id_data
    if context.view_layer().objects.get(obj.name) != obj or obj.hide_viewport:
        raise SplineError(
            rpt_("“{}” is disabled in this view layer, so it cannot be baked").format(obj.name)
        )
    if obj.animation_data and obj.animation_data.use_tweak_mode:
        raise SplineError(
            rpt_("“{}” has an NLA strip open for editing. Leave Tweak Mode first").format(obj.name)
        )


@contextmanager
def _parts_evaluated(group: list[WalkerSettings]) -> Iterator[None]:
    """Opens a block in which Blender evaluates the wheels and rigs, even if they are disabled."""
    owned = (each for walker in group for part in parts_of(walker) for each in part.owned(walker))
    moved = {each for each in owned if isinstance(each, Object) and not helpers.is_helper(each)}
    left_out = {obj: obj.hide_viewport for obj in moved if not readiness.is_evaluated(obj)}
    top = context.scene().collection.objects
    guests = [obj for obj in left_out if top.get(obj.name) != obj and obj.users_collection]
    try:
        for obj in left_out:
            obj.hide_viewport = False
        for obj in guests:
            top.link(obj)
        yield
    finally:
        for obj in guests:
            top.unlink(obj)
        for obj, is_disabled in left_out.items():
            obj.hide_viewport = is_disabled


class _Backup:
    """A walker's animation as it was, for going back to if the bake is refused."""

    def __init__(self, walker: WalkerSettings) -> None:
        self.walker = walker
        self.owner = stances.owner_of(walker)
        animation = walker.id_data.animation_data
        self.keys = baked_keys.copy_of_action(walker.id_data)
        self.values = baked_keys.values_of(self.owner)
        self.data_paths = [*baked_keys.data_paths(self.owner), distances.DATA_PATH]
        self._action = compat.action_of(walker.id_data)
        self._blending = (
            {name: getattr(animation, name) for name in _REPLACING} if animation else {}
        )
        self._was_enabled = walker.enabled
        # What the walker takes for its own motion, once it has been switched on.
        self.own: tuple[Action | None, baked_keys.ChannelValues] | None = None

    def restore(self) -> None:
        obj = self.walker.id_data
        if animation := obj.animation_data:
            if (action := animation.action) == self._action:
                actions.copy_curves(obj, self.data_paths, self.keys)
            else:
                compat.assign_action(obj, self._action)
                actions.discard(action)
            rna.assign(animation, **self._blending)
        rna.assign(self.owner, **self.values)
        with session.refresh_suspended():
            if self.own and not self._was_enabled:
                baked_keys.set_aside(self.walker, *self.own)
            self.walker.enabled = self._was_enabled

    def discard(self) -> None:
        actions.discard(self.keys)
        actions.discard(self.own[0] if self.own else None)


def _bake(backups: list[_Backup], frames: Array) -> None:
    group = [backup.walker for backup in backups]
    _switch(group, True)
    rollback.build_or_raise("WALKER", *(walker.id_data for walker in group))
    walks = [read(walker) for walker in group]
    for backup, walk in zip(backups, walks, strict=True):
        if walk.walker.own_motion or walk.settings.is_blended:
            own_keys = baked_keys.copy_of_action(walk.walker.id_data)
            backup.own = own_keys, baked_keys.values_of(backup.owner)
    jumps = [_jumps(walk, frames) for walk in walks]
    own_frames = [np.unique(np.concatenate([frames, each, each - _JUMP_WIDTH])) for each in jumps]
    visited = np.unique(np.concatenate(own_frames))

    live = bake_samples.take(walks, visited)
    bare = live
    # The user's own constraints go on acting after the bake, so they must not be in it as well.
    if theirs := bake_samples.users_constraints(backup.owner for backup in backups):
        with bake_samples.muted(theirs):
            bare = bake_samples.take(walks, visited)
    writers = [part.sample_for_bake(w, frames) for w in walks for part in parts_of(w.walker)]
    _switch(group, False)
    for backup, walk, samples, own, jump in zip(
        backups, walks, bare, own_frames, jumps, strict=True
    ):
        holds = np.isin(own, jump - _JUMP_WIDTH)
        _write(backup, walk, samples.rows(np.isin(visited, own)), own, holds)

    baked = bake_samples.take(walks, frames)
    for walk, before, without, after in zip(walks, live, bare, baked, strict=True):
        _compare(walk, before.rows(np.isin(visited, frames)), after, frames, without.is_sheared)
    for backup in backups:
        if backup.own:
            baked_keys.set_aside(backup.walker, *backup.own)
        baked_keys.forget_bake(backup.walker)
    with session.refresh_suspended():
        for walker in group:
            walker.is_baked = True
        for write in filter(None, writers):
            write()


def _switch(group: list[WalkerSettings], enabled: bool) -> None:
    with session.refresh_suspended():
        for walker in group:
            walker.enabled = enabled
    propagate.refresh(*(walker.id_data for walker in group))


def _jumps(walk: Walk, frames: Array) -> Array:
    """Gives the scene's frames, between whole ones, at which the walker has just jumped."""
    clock = walk.pace.clock
    whole = np.arange(frames[0], frames[-1] + 1)
    counts = walk.journey.jump_count(whole * clock.step)
    return whole[1:][np.diff(counts) != 0] - clock.shutter_lead + _JUMP_WIDTH / 2


def _write(backup: _Backup, walk: Walk, samples: Samples, frames: Array, holds: Array) -> None:
    obj = walk.walker.id_data
    actions.make_own(obj)
    if backup.own:
        baked_keys.resume_bake(walk.walker, backup.owner)
    # Keys are read at the stretched time, as the drivers were.
    times = (frames * walk.pace.clock.step).astype(np.float32)
    channels = bake_samples.channels(walk, samples)
    for name, values in channels.items():
        bake_keys.write(backup.owner, name, times, values, holds)
    if not obj.override_library:
        bake_keys.write(
            obj, distances.DATA_PATH, times, samples.distance[:, None], np.zeros_like(holds)
        )
    ours = (*map(backup.owner.path_from_id, channels), distances.DATA_PATH, "splinewalk.")
    if all(curve.data_path.startswith(ours) for curve in compat.keyed_curves(obj)):
        rna.assign(obj.animation_data, **_REPLACING)


def _compare(walk: Walk, live: Samples, baked: Samples, frames: Array, is_sheared: bool) -> None:
    """Raises unless the keys play what the walker did."""
    obj = walk.walker.id_data
    gaps = np.abs(live.world - baked.world)
    size = max(walk.scaled.spline.length, np.abs(live.world[:, :3, 3]).max())
    is_off = gaps[:, :3, 3].max(axis=1) > _PLACE_TOLERANCE * size
    if is_sheared:
        walk.walker.bake_note = rpt_(
            "The parent of “{}” is scaled unevenly, and keys cannot hold the shear that this "
            "gives. Its place and heading are right, but its up is not"
        ).format(obj.name)
    else:
        is_off |= (
            gaps[:, :3, :3].max(axis=(1, 2)) > _TURN_TOLERANCE * np.abs(live.world[:, :3, :3]).max()
        )
    if is_off.any():
        raise SplineError(
            rpt_(
                "Baking “{}” would change its motion on frame {:g}, so nothing was baked. {}"
            ).format(obj.name, frames[is_off][0], rpt_(_likely_cause(walk)))
        )


def _likely_cause(walk: Walk) -> str:
    obj = walk.walker.id_data
    animation = compat.ensure_animation(obj)
    keyed = baked_keys.data_paths(stances.owner_of(walk.walker))
    curves = [curve for curve in compat.keyed_curves(obj) if curve.data_path in keyed]
    causes = {
        "A driver sets its location, rotation or scale": any(
            driver.data_path in keyed and not driver.mute for driver in animation.drivers
        ),
        "An NLA track is set to play solo": any(track.is_solo for track in animation.nla_tracks),
        "Its action is blended with its NLA strips. Push that action down first": any(
            getattr(animation, name) != value for name, value in _REPLACING.items()
        ),
        "Its group of channels is muted": any(c.group and c.group.mute for c in curves),
        "A rigid body moves it": obj.rigid_body and not obj.rigid_body.kinematic,
    }
    found = (cause for cause, is_there in causes.items() if is_there)
    return next(found, "One of its own constraints or channels acts differently on keys")
