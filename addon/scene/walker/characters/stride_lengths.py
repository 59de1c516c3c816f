"""Measures how far a walk cycle goes, and does so again when the cycle or the rig changes."""

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.characters import strides
from ....core.characters.skins import Skin
from ....core.characters.strides import Stride
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, digests, transforms
from ...session import readiness
from ...settings.walker_settings import WalkerSettings
from ..model import shapes, stances
from . import clips
from .clips import Clip

PROGRESS = "stride_progress"
_STEPS = 96
_MOST_POINTS = 6000
# From the chassis's axes to forward, left and up.
_TO_HEADING = affine.of(np.array([(0, -1.0, 0), (1, 0, 0), (0, 0, 1)]))


def seen_of(rig: Object, body: Object) -> Skin:
    """Gives the points of a figure that are seen: its vertices, or else the ends of its bones."""
    skin = shapes.skin_of(rig, shapes.family(body), _MOST_POINTS)
    if (skin.bones[:, 0] >= 0).any():
        return skin
    bones = list(enumerate(each.bone for each in transforms.bones_of(rig)))
    bones = [(number, bone) for number, bone in bones if bone.use_deform] or bones
    ends = [end[:] for _, bone in bones for end in (bone.head_local, bone.tail_local)]
    numbers = np.repeat([number for number, _ in bones], 2) if bones else -1
    return Skin.rigid(np.array(ends or [(0.0, 0.0, 0.0)]), numbers)


def rig_to_chassis(walker: WalkerSettings, rig: Object) -> Array:
    if rig != walker.id_data or isinstance(root := stances.owner_of(walker), Object):
        return stances.part_to_chassis(walker, rig)
    return stances.body_to_chassis(walker) @ np.linalg.inv(np.array(root.bone.matrix_local, float))


def measure(walker: WalkerSettings, rig: Object, clip: Clip) -> Stride:
    """Measures a cycle by its root motion, or else by the foot that is on the ground."""
    with clips.player(rig) as play:
        poses = play(clip, np.linspace(0, 1, _STEPS + 1))
    deformations = poses.bones @ np.linalg.inv(shapes.rest_matrices(rig))
    matrix = _TO_HEADING @ rig_to_chassis(walker, rig)
    if rig != walker.id_data:
        matrix = matrix @ np.linalg.pinv(np.array(rig.matrix_basis, np.float64)) @ poses.basis
    points = affine.apply(matrix, seen_of(rig, walker.id_data).posed(deformations))
    moved = np.diff(poses.basis[:, :3, 3], axis=0) * (rig == walker.id_data)
    try:
        return strides.measure(points, moved)
    except strides.NoWalkError as error:
        raise SplineError(rpt_(str(error)).format(clip.action.name)) from error


def store(walker: WalkerSettings, stride: Stride, is_measured: bool) -> None:
    walker.stride_length = stride.length
    walker.stride_measured = stride.length * is_measured
    if stride.progress:
        walker[PROGRESS] = stride.progress
    elif PROGRESS in walker:
        del walker[PROGRESS]


def stored(walker: WalkerSettings) -> Stride:
    return Stride(walker.stride_length, tuple(walker.get(PROGRESS, ())))


def mark_as_current(walker: WalkerSettings, rig: Object, clip_digest: str) -> None:
    walker.stride_source, walker.stride_size = _source(walker, rig, clip_digest)


def _source(walker: WalkerSettings, rig: Object, clip_digest: str) -> tuple[str, float]:
    """Gives a digest of the rig's bones and then of all the rest, and the rig's scale."""
    between = set(transforms.lineage(rig)) - set(transforms.lineage(walker.id_data))
    is_keyed = any(animation.is_animated(each, animation.TRANSFORM) for each in between)
    linear = (stances.body_to_chassis(walker) if is_keyed else rig_to_chassis(walker, rig))[:3, :3]
    size = float(np.cbrt(abs(np.linalg.det(linear)))) or 1.0
    if animation.scale_is_animated(rig):
        linear, size = np.eye(3), walker.stride_size or size
    rest = digests.of(clip_digest, (np.round(linear / size, 3) + 0.0).tolist(), f"{size:.4g}")
    return f"{shapes.digest_of(rig)} {rest}", size


def follow(walker: WalkerSettings, rig: Object, clip: Clip, clip_digest: str) -> None:
    """Measures the stride again if its source has changed, unless its length was typed."""
    if not (readiness.is_evaluated(rig) and transforms.hangs_from(rig, walker.id_data)):
        return
    before, (source, size) = walker.stride_source, _source(walker, rig, clip_digest)
    if source == before:
        return
    if not before or walker.stride_length == walker.stride_measured:
        _measure_again(walker, rig, clip, is_known=bool(before))
    elif source.split()[0] == before.split()[0] and walker.stride_size:
        walker.stride_length *= size / walker.stride_size  # A larger figure takes longer steps.
    walker.stride_source, walker.stride_size = source, size


def _measure_again(walker: WalkerSettings, rig: Object, clip: Clip, is_known: bool) -> None:
    """Stores a new length. Format 2 did not say whether one was typed, so that is found out."""
    walker.stride_note = ""
    try:
        stride = measure(walker, rig, clip)
    except SplineError as error:
        walker.stride_note = str(error) if is_known else ""
        return
    if is_known:
        store(walker, stride, is_measured=True)
    elif abs(stride.length / walker.stride_length - 1) < 0.02:
        walker.stride_measured = walker.stride_length
