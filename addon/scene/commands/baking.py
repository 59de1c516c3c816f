"""Leaves a walker's motion behind as plain keys."""

from collections.abc import Sequence
from math import atan2, tau
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Matrix, Quaternion, Vector

from ...core import SplineError
from ...core.numeric import checks, rotations
from ...core.numeric.vectors import Array, unit
from ..blender import constraints, context, fcurves, rna
from ..blender.progress import with_progress
from ..session import lookup
from ..session.settings import WalkerSettings
from ..session.state import session
from ..sync import propagate
from ..walker import drivers, inputs
from ..walker.inputs import WalkerInputs

_LAST_FRAME = 1_048_574


def bake(objects: Sequence[Object], first: int, last: int, step: int = 1) -> None:
    """Keys what the walker moves over these frames, and switches the walker off."""
    first, last = (
        checks.whole(each, "a frame", -_LAST_FRAME, _LAST_FRAME) for each in (first, last)
    )
    step = checks.whole(step, "the step", 1, _LAST_FRAME)
    if last < first:
        raise SplineError(f"The last frame ({last}) is before the first ({first})")
    group = [lookup.require_walker(obj) for obj in objects]
    visible = set(context.view_layer().objects)
    for obj, walker in zip(objects, group, strict=True):
        lookup.require_writable(walker)
        if obj not in visible or obj.hide_viewport:
            raise SplineError(f"“{obj.name}” is disabled in this view layer, so it cannot be baked")
    walks = [inputs.read(walker) for walker in group]
    for walk in walks:
        walk.journey()
    frames = sorted({*range(first, last, step), last})
    _switch(group, True)
    matrices, distances = _sample(objects, frames)
    scene = context.scene()
    # Keys are read at the stretched time, as the drivers were.
    times = np.array(frames) * scene.render.frame_map_old / scene.render.frame_map_new
    for index, (obj, walk) in enumerate(zip(objects, walks, strict=True)):
        plan = walk.inputs
        channels = {"location": matrices[:, index, :3, 3] - obj.delta_location}
        channels[drivers.DISTANCE_PATH] = distances[:, index, None]
        if plan.look_forward or plan.has_target:
            channels |= _rotation_channels(obj, _rotations(matrices[:, index], plan))
        _own_action(obj)
        for data_path, values in channels.items():
            _write_keys(obj, data_path, times.astype(np.float32), values)
    _switch(group, False)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)


def _switch(group: list[WalkerSettings], enabled: bool) -> None:
    with session.refresh_suspended():
        for walker in group:
            walker.enabled = enabled
    propagate.refresh(*(walker.id_data for walker in group))


def _sample(objects: Sequence[Object], frames: list[int]) -> tuple[Array, Array]:
    """By frame and object: the matrix that its own channels must give, and the distance."""
    scene = context.scene()
    now = scene.frame_current, scene.frame_subframe
    # The user's own constraints go on acting after the bake, so they must not be in it as well.
    theirs = [
        c for obj in objects for c in obj.constraints if c.enabled and not constraints.part_of(c)
    ]
    matrices, distances = [], []
    try:
        for constraint in theirs:
            constraint.enabled = False
        for frame in with_progress(frames):
            scene.frame_set(frame)
            matrices.append([_basis(obj) for obj in objects])
            distances.append([obj[drivers.DISTANCE] for obj in objects])
    finally:
        for constraint in theirs:
            constraint.enabled = True
        scene.frame_set(now[0], subframe=now[1])
    return np.array(matrices, np.float64), np.array(distances)


def _basis(obj: Object) -> Matrix:
    if not obj.parent:
        return obj.matrix_world.copy()
    return obj.matrix_parent_inverse.inverted_safe() @ obj.matrix_local


def _rotations(matrices: Array, plan: WalkerInputs) -> Array:
    """(n, 4) quaternions. Under an unevenly scaled parent the forward axis is the one kept true."""
    own_axes = rotations.facing(plan.forward_axis, plan.up_axis)
    signs = plan.signs if plan.look_forward else (1.0, 1.0, 1.0)
    forward, _, up = np.einsum("nij,aj->ain", matrices[:, :3, :3] * signs, own_axes)
    frames = rotations.frames_from(unit(forward), rotations.flatten(up, unit(forward)))
    return rotations.quaternions(rotations.matrices(frames, own_axes)).T


def _rotation_channels(obj: Object, quaternions: Array) -> dict[str, Array]:
    """In the object's own rotation mode, each as near to the one before as it can be."""
    mode = obj.rotation_mode
    turns = [Quaternion(each) for each in quaternions.tolist()]
    values: list[Any] = []
    if mode == "AXIS_ANGLE":
        angle, axis = 0.0, Vector((0, 0, 1))
        for turn in turns:
            part = Vector(turn[1:])
            if part.length > 1e-6:
                axis = part.normalized() * (-1 if part.dot(axis) < 0 else 1)
            plain = 2 * atan2(part.dot(axis), turn.w)
            angle = plain + tau * round((angle - plain) / tau)
            values.append((angle, *axis[:]))
        return {"rotation_axis_angle": np.array(values)}
    if mode == "QUATERNION":
        undo = obj.delta_rotation_quaternion.normalized().inverted()
        for turn in (undo @ each for each in turns):
            values.append(turn * -1.0 if values and turn.dot(values[-1]) < 0 else turn)
        return {"rotation_quaternion": np.array(values)}
    undo = obj.delta_rotation_euler.to_quaternion().inverted()
    for turn in turns:
        values.append((undo @ turn).to_euler(mode, *values[-1:]))
    return {"rotation_euler": np.array(values)}


def _own_action(obj: Any) -> None:
    """A linked duplicate shares its action, and must not hand its bake to the others."""
    action = obj.animation_data.action
    if action and (action.users - action.use_fake_user > 1 or action.library):
        obj.animation_data.action = action.copy()


def _write_keys(obj: Object, data_path: str, frames: Array, values: Array) -> None:
    obj.keyframe_insert(data_path, frame=float(frames[0]), group="Object Transforms")
    for index, column in enumerate(values.T):
        curve: Any = fcurves.keyed(obj, data_path, index)
        points, times = curve.keyframe_points, fcurves.key_frames(curve)
        for key in np.flatnonzero((times >= frames[0]) & (times <= frames[-1]))[::-1].tolist():
            points.remove(points[key], fast=True)
        points.add(len(frames))
        keys, styles = rna.get(points, "co", 2), rna.get(points, "interpolation", 0, np.int32)
        keys[-len(frames) :], styles[-len(frames) :] = np.c_[frames, column], fcurves.LINEAR
        rna.put(points, "co", keys)
        rna.put(points, "interpolation", styles, np.int32)
        curve.update()
