"""Plays a clip on a model in the studio, and records the take: its poses at even steps."""

import re

import numpy as np
from bpy.types import Armature, Key, Object

from ...core.characters.figures import Take
from ...core.models.model import spread
from ...core.numeric.vectors import Array
from ..blender import compat, constraints, fcurves, rna, transforms
from ..session import studio
from .clips import Clip
from .reading import Reading


def take_of(reading: Reading, rig: Object, clip: Clip, steps: int) -> Take:
    """Gives a rig's poses in a clip. Its constraints and drivers act, as Blender plays it."""
    key = "take", reading.number_of(rig), clip.digest, steps
    return reading.model.findings.get(key, lambda: _recorded(reading, rig, clip, steps))


def _frames(clip: Clip, steps: int) -> list[float]:
    return np.linspace(clip.first, clip.last, steps + 1).tolist()


def _recorded(reading: Reading, rig: Object, clip: Clip, steps: int) -> Take:
    on_bones = (each for bone in transforms.bones_of(rig) for each in bone.constraints)
    needed = [rig, *(target for each in on_bones for target in transforms.targets_of(each))]
    above = {each for obj in needed for each in transforms.lineage(obj)}
    with studio.opened(obj for obj in reading.objects if obj in above) as own:
        own.hold_still()
        own.copies[reading.objects[0]].parent = None
        for each in own.copies.values():
            each.modifiers.clear()
        copy = own.copies[rig]
        if isinstance(rig.data, Armature) and rig.data.pose_position == "REST":
            armature = own.copy_of(rig.data)
            armature.pose_position = "POSE"
            copy.data = armature
        _free_bones(copy)
        from_own_basis = np.linalg.pinv(np.array(copy.matrix_basis, np.float64))
        compat.play(copy, clip.action, clip.slot)
        poses = []
        bases = []
        for frame in _frames(clip, steps):
            own.go_to(frame)
            shown = own.shown(rig)
            poses.append(rna.get(shown.pose.bones, "matrix", 16) if shown.pose else ())
            bases.append(shown.matrix_basis.copy())
    bones = np.array(poses, np.float64).reshape(len(poses), -1, 4, 4).swapaxes(2, 3)
    own_bases = np.array(bases, np.float64)
    return Take(bones, from_own_basis @ own_bases, np.diff(own_bases[:, :3, 3], axis=0))


def _free_bones(copy: Object) -> None:
    """Switches off the constraints with which we move a rig's bones."""
    for bone in transforms.bones_of(copy):
        for part in constraints.parts_of(bone).values():
            fcurves.remove_drivers(copy, part.path_from_id())
            part.enabled = False


def morphed(keys: Key, clip: Clip, steps: int, most: int) -> Array:
    """Gives (moment, point, 3) vertices of a mesh whose shape keys a clip blends."""
    frames = _frames(clip, steps)
    chosen = spread(len(keys.key_blocks[0].data), most)
    shape = {each.name: rna.get(each.data, "co", 3)[chosen] for each in keys.key_blocks}
    points = np.tile(shape[keys.key_blocks[0].name].astype(np.float64), (len(frames), 1, 1))
    for curve in clip.curves:
        named = re.fullmatch(r'key_blocks\["(.*)"\]\.value', curve.data_path)
        if named and (block := keys.key_blocks.get(named[1])) and block.relative_key:
            values = np.clip([*map(curve.evaluate, frames)], block.slider_min, block.slider_max)
            points += values[:, None, None] * (shape[block.name] - shape[block.relative_key.name])
    return points
