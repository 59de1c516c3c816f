"""Measures a walk cycle, and gives it to a walker or takes it away."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from bpy.types import Action, Object

from ....core import SplineError
from ....core.characters import strides as measuring
from ....core.characters.strides import Stride
from ....core.numeric import checks
from ....core.numeric.vectors import Array, norm
from ....core.translation import rpt_
from ...blender import actions, compat, context, fcurves, rna
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import problems, propagate
from ..model import stances
from ..vehicles import wheel_seats
from . import strides

_STEPS = 96
# Root motion is a drift of at least this share of the figure's size over a cycle.
_LEAST_DRIFT = 0.02


def rig_of(obj: Any) -> Any:
    """What a walker's cycle animates: its first armature, or else itself."""
    return next((each for each in (obj, *obj.children_recursive) if each.pose), obj)


def add(obj: Object, action: Action, length: float | None) -> None:
    lookup.require_writable(walker := lookup.require_walker(obj))
    if not isinstance(action, Action):
        raise SplineError(rpt_("Expected an action, got {}").format(type(action).__name__))
    rig = rig_of(obj)
    if rig.library:
        raise SplineError(
            rpt_("“{}” comes from a library. Make an override of it first").format(rig.name)
        )
    if rig.animation_data and rig.animation_data.use_tweak_mode:
        raise SplineError(
            rpt_("“{}” has an NLA strip open for editing. Leave Tweak Mode first").format(rig.name)
        )
    if not strides.cycle_curves(action, rig) or not action.frame_range[1] > action.frame_range[0]:
        raise SplineError(
            rpt_("“{}” is not a cycle that animates “{}”").format(action.name, rig.name)
        )
    if errors := problems.errors(obj, "WALKER"):
        raise SplineError(errors[0])

    with session.refresh_suspended():
        if length is None:
            stride = _measure(walker, rig, action)
        else:
            stride = Stride(checks.positive(length, "the stride's length"))
        forget(walker)
        _displace(walker, rig, action)
        rna.assign(walker, stride_action=action, stride_rig=rig, stride_length=stride.length)
        if stride.progress:
            walker[strides.PROGRESS] = stride.progress
    propagate.refresh(obj)


def _displace(walker: WalkerSettings, rig: Any, cycle: Action) -> None:
    """Sets the active action aside if it would play over the strip. The walker's own keys stay."""
    curves = compat.keyed_curves(rig)
    wanted = {(each.data_path, each.array_index) for each in strides.cycle_curves(cycle, rig)}
    if wanted.isdisjoint((each.data_path, each.array_index) for each in curves):
        return
    walker.displaced_action, rig.animation_data.action = rig.animation_data.action, None
    for curve in curves:
        if curve.data_path.startswith("splinewalk."):
            fcurves.copy_keys(curve, actions.curve_for(rig, curve.data_path, curve.array_index))


def remove(obj: Object) -> None:
    lookup.require_writable(walker := lookup.require_walker(obj))
    with session.refresh_suspended():
        forget(walker)
    propagate.refresh(obj)


def forget(walker: WalkerSettings, keeps_strip: bool = False) -> None:
    """Takes the stride away, and gives back the action that it displaced."""
    rig: Any = walker.stride_rig
    if rig and not keeps_strip:
        strides.remove(walker)
        if walker.displaced_action:
            _make_active(rig, walker.displaced_action)
    elif walker.displaced_action:
        walker.displaced_action.use_fake_user = True  # Nothing else may hold it.
    walker.stride_action = walker.stride_rig = walker.displaced_action = None
    walker.stride_size = 0
    if strides.PROGRESS in walker:
        del walker[strides.PROGRESS]


def _make_active(rig: Any, action: Action) -> None:
    """Keys that have been set meanwhile go on playing, from the NLA."""
    animation = rig.animation_data or rig.animation_data_create()
    if compat.keyed_curves(rig):
        later = animation.action
        strip = animation.nla_tracks.new().strips.new(later.name, int(later.frame_range[0]), later)
        compat.choose_first_slot(strip)
    compat.play(rig, action, strides.cycle_curves(action, rig))


@contextmanager
def _playing(rig: Any, action: Action) -> Iterator[None]:
    """Meanwhile the action alone animates the rig. Its pose and the frame are then put back."""
    scene, animation = context.scene(), rig.animation_data or rig.animation_data_create()
    now, before = (scene.frame_current, scene.frame_subframe), compat.keyed_curves(rig)
    blending = {"action_blend_type": "REPLACE", "action_influence": 1.0, "use_nla": False}
    settings, earlier = {name: getattr(animation, name) for name in blending}, animation.action
    poses = [
        (each, each.matrix_basis.copy()) for each in (rig, *(rig.pose.bones if rig.pose else ()))
    ]
    try:
        compat.play(rig, action, strides.cycle_curves(action, rig))
        rna.assign(animation, **blending)
        yield
    finally:
        compat.play(rig, earlier, before)
        rna.assign(animation, **settings)
        for each, basis in poses:
            rna.assign(each, matrix_basis=basis)
        scene.frame_set(now[0], subframe=now[1])


def _measure(walker: WalkerSettings, rig: Any, action: Action) -> Stride:
    scene, body = context.scene(), stances.owner_of(walker)
    to_chassis, points, roots = wheel_seats.body_to_chassis(walker), [], []
    with _playing(rig, action):
        for frame in np.linspace(
            action.frame_range[0], action.frame_range[1], _STEPS + 1
        ) / context.frame_step(scene):
            scene.frame_set(int(frame // 1), subframe=frame % 1)
            points.append(_joints(rig, body, to_chassis))
            roots.append(rig.location[:])
    drifts = np.array(points[-1]) - points[0]
    size = float(np.ptp(points[0], axis=0).max())
    if (drift := float(norm(np.median(drifts, axis=0)))) > _LEAST_DRIFT * size:
        return Stride(drift)
    moved = np.diff(roots, axis=0) * (rig == walker.id_data)
    if (drift := float(norm(moved.sum(axis=0)))) > max(_LEAST_DRIFT * size, 1e-6):
        return measuring.of_steps(moved @ moved.sum(axis=0) / drift)
    return measuring.by_planted_foot(np.array(points))


def _joints(rig: Any, body: Any, to_chassis: Array) -> Array:
    """(n, 3) ends of the rig's bones, as forward, left and up."""
    bones = rig.pose.bones if rig.pose else ()
    shown = [bone for bone in bones if bone.bone.use_deform] or bones
    ends = [(*end, 1.0) for bone in shown for end in (bone.head, bone.tail)] or [(0, 0, 0, 1)]
    obj = body.id_data
    world = obj.matrix_world if body == obj else obj.matrix_world @ body.matrix
    x, y, z, _ = to_chassis @ np.linalg.pinv(world) @ np.array(rig.matrix_world) @ np.array(ends).T
    return np.c_[-y, x, z]
