"""Gives one walker's settings to another model, or to other walkers."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import (
    actions,
    animation,
    compat,
    fcurves,
    own_values,
    rna,
    rotation_channels,
    transforms,
)
from ...session import lookup
from ...session.state import session
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from ...sync import kinds, propagate, rollback
from ..playback import bake_keys
from ..reading import convoys, hitches, keyed_settings, pins, stances
from ..reading.keyed_settings import KeyedSettings
from . import automatic, chasing, correcting, trailer_commands, walking
from .fits import Wishes
from .trailer_commands import HitchPoints
from .walking import Values

# These say where a walker is among the others, so two walkers never have the same.
_PLACE = ("path", "leader", "place", "gap", "affects_leader", "chases", "chase_distance")


def _shared_values(walker: WalkerSettings) -> Values:
    """Gives the settings that say how a walker goes, whatever its model is."""
    settings = KeyedSettings(walker)
    values: Values = {}
    for name, field in walker.declarations.items():
        is_shared = field.is_watched and not field.roles & (Role.MODEL | Role.KEPT)
        if is_shared and name not in (*_PLACE, "picked_path", "enabled"):
            is_keyed = name in keyed_settings.NAMES
            values[name] = settings.steady(name) if is_keyed else getattr(walker, name)
    return values


def _copy_keys(source: Object, target: Object) -> None:
    """Replaces the keys on a walker's settings, its arrivals among them."""
    keyed_settings.remove_keys(target)
    if curves := keyed_settings.curves_in(compat.keyed_curves(source)):
        actions.make_own(target)
    for curve in curves:
        actions.copy_into(target, curve)


def copy_settings(obj: Object, others: Sequence[Object]) -> None:
    """Gives other walkers a walker's settings and their keys. Each keeps its path and its place."""
    walker = lookup.require_walker(obj)
    targets = [lookup.require_walker(each) for each in others if each != obj]
    if not targets:
        raise SplineError("Select the walkers that are to get the settings, and then this one")
    for target in targets:
        lookup.require_writable(target)
    values = _shared_values(walker)
    with session.refresh_suspended():
        for target in targets:
            own = {name: each for name, each in values.items() if each != target.id_data}
            own_pins = pins.read(target)
            rna.assign(target, **own)
            _copy_keys(obj, target.id_data)
            if target.path != walker.path:
                pins.write(target, own_pins)  # Arrivals name the knots of one path.
    propagate.refresh(*others)


def replace_model(obj: Object, selected: Sequence[Object]) -> Object:
    """Lets the model that these objects belong to take a walker's place, and gives its top."""
    old = lookup.require_walker(obj)
    lookup.require_writable(old)
    path = convoys.path_of(old)
    if not (path and old.signature):
        raise SplineError(rpt_("“{}” is not walking. See its panel").format(obj.name))
    if not selected or any(
        lookup.walker_of(e) for each in selected for e in transforms.lineage(each)
    ):
        raise SplineError("Select a model that does not walk yet, and then Shift-click the walker")
    shared = _shared_values(old)
    given = {name: each for name, each in shared.items() if name not in correcting.BY_KIND}
    with rollback.on_error(obj) as undo:
        top = automatic.add(selected, path, given, Wishes()).leader
        undo.append(partial(walking.remove, top))
        if convoys.trailing(top):
            undo += [partial(walking.remove, each.id_data) for each in convoys.trailing(top)]
            raise SplineError("Several models are selected. Select one")
        new = lookup.require_walker(top)
        with session.refresh_suspended():
            rna.assign(new, **{name: getattr(old, name) for name in (*_PLACE, "scene_start")})
            if new.kind == old.kind:
                # Whether a character stays level depends on how many legs it has.
                own = {"level": new.level} if new.kind == "CHARACTER" else {}
                rna.assign(new, **shared | own)
            _copy_keys(obj, top)
            _copy_own_motion(old, new)
        rollback.build_or_raise("WALKER", top)
        _recouple(old, new)
    _repoint(obj, top)
    walking.remove(obj)
    propagate.refresh(top)
    return top


def _copy_own_motion(old: WalkerSettings, new: WalkerSettings) -> None:
    """Keys a model so that it moves on its chassis as the keys of another moved that."""
    curves = [each for each in animation.transform_channels(old.id_data) if not each.driver]
    if old.bone or not (curves and old.own_motion and new.own_motion):
        return
    keyed = np.concatenate([fcurves.key_frames(each) for each in curves])
    frames = np.union1d(keyed, np.arange(keyed.min(), keyed.max()))
    obj = old.id_data
    channels = {name: list(getattr(obj, name)) for name in own_values.OBJECT_CHANNELS}
    poses: list[Array] = []
    for frame in frames.tolist():
        for curve in curves:
            channels[curve.data_path][curve.array_index] = curve.evaluate(frame)
        pose, _ = own_values.composed(channels, obj.rotation_mode)
        poses.append(stances.pose_for_motion(new, stances.own_motion_on_chassis(old, pose)))
    quaternions, locations, _ = affine.decomposed(np.array(poses))
    values = rotation_channels.values_for(new.id_data, quaternions) | {"location": locations}
    actions.make_own(new.id_data)
    for name, columns in values.items():
        bake_keys.write(new.id_data, name, frames, columns, np.zeros(len(frames), bool))


def _recouple(old: WalkerSettings, new: WalkerSettings) -> None:
    """Couples the new model between the vehicle and the trailer of the old one."""
    if tractor := hitches.tractor_of(old):
        old.towed_by = None
        with rollback.on_error() as undo:
            undo.append(lambda: setattr(old, "towed_by", tractor.id_data))
            points = HitchPoints(hitch=np.array(tractor.hitch[:]))
            trailer_commands.add(tractor.id_data, new.id_data, [], points)
    for trailer in hitches.trailers_of(old.id_data):
        trailer_commands.add(new.id_data, trailer, [], HitchPoints(), stands_apart=True)


def _repoint(old: Object, new: Object) -> None:
    """Makes all followers that read a walker read another."""
    readers = {*session.objects_reading(old)} - {old}
    with session.refresh_suspended():
        for reader in readers:
            if (camera := lookup.walker_of(reader)) and camera.chases:
                chasing.aim_at_another(camera, old, new)
            for kind in kinds.kinds_of(reader):
                for group, name in kind.pointers(reader):
                    if getattr(group, name) == old and not lookup.linked_message(reader):
                        setattr(group, name, new)
    propagate.refresh(*readers)
