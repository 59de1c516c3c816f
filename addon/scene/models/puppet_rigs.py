"""Gives a figure of separate, keyed objects an armature that plays its clips, and takes that away.

Each keyed object gets a bone and hangs from it. Its own keys are set aside meanwhile.
"""

import json
from collections import defaultdict

import bpy
import numpy as np
from bpy.types import Object

from ...core.names import without_number
from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..blender import animation, compat, context, own_values, rna, spaces, transforms
from ..blender.context import required
from ..session import membership
from ..sync import marking
from . import clips, derived_actions, shapes
from .clips import Clip

# Custom properties: of such a rig, and of each part, for what it had before.
_IS_PUPPET = "splinewalk_puppet"
_PARENT = "splinewalk_puppet_parent"
_ACTION = "splinewalk_puppet_action"
_STATE = "splinewalk_puppet_state"
_FEWEST_PARTS = 2
# A bone is this share of the figure's size long.
_BONE_LENGTH = 0.1


def clips_of(top: Object) -> dict[str, dict[Object, Clip]]:
    """Gives the clips that move several parts of a model by name, each with its parts' shares."""
    found: defaultdict[str, dict[Object, Clip]] = defaultdict(dict)
    for obj in shapes.family(top)[1:]:
        if (data := obj.animation_data) and obj.parent_type == "OBJECT" and not obj.library:
            held = [(t.name, s.action) for t in data.nla_tracks for s in t.strips if s.action]
            for name, action in held or [(a.name, a) for a in filter(None, [data.action])]:
                found[without_number(name)][obj] = clips.clip_of(action, obj)
    return {name: shares for name, shares in found.items() if len(shares) >= _FEWEST_PARTS}


def add(top: Object, played: dict[str, dict[Object, Clip]]) -> Object:
    """Gives a new armature with these clips as its actions."""
    family = shapes.family(top)
    keyed = {obj for shares in played.values() for obj in shares}
    parts = [obj for obj in family[1:] if obj in keyed or obj.parent == top]
    rests = {obj: required(spaces.rest_in(obj, top)) for obj in family}
    poses = {name: _poses(family, rests, shares) for name, shares in played.items()}
    rig = _armature(top, parts, rests)
    from_rest = [np.linalg.pinv(rests[obj]) @ _joint(rests[obj]) for obj in parts]
    names = [each.name for each in parts]
    order = [names.index(bone.name) for bone in transforms.bones_of(rig)[1:]]
    for name, (frames, own) in poses.items():
        bones = [own[parts[number]] @ from_rest[number] for number in order]
        stack = np.stack([own[top], *bones, own[top]], axis=1)
        source = [clip.digest for clip in played[name].values()]
        derived_actions.of_poses(name, "PARTS", source, rig, frames, stack.copy)
    for obj in parts:
        _hang(obj, rig, rests[obj])
    context.view_layer().update()
    return rig


def _joint(rest: Array) -> Array:
    return affine.from_parts(shift=rest[:3, 3])


def _poses(
    family: list[Object], rests: dict[Object, Array], shares: dict[Object, Clip]
) -> tuple[float, dict[Object, Array]]:
    """Gives a clip's length, and each object's (moment, 4, 4) matrices in the space of the top."""
    first = min(clip.first for clip in shares.values())
    last = max(clip.last for clip in shares.values())
    frames = np.linspace(first, last, 2 * max(round(last - first), 1) + 1)
    found = {family[0]: np.tile(np.eye(4), (len(frames), 1, 1))}
    for obj in family[1:]:
        parent = required(obj.parent)
        own = np.linalg.pinv(rests[parent]) @ rests[obj]
        if obj in shares:
            own = np.array(obj.matrix_parent_inverse) @ _bases(obj, shares[obj], frames)
        found[obj] = found[parent] @ own
    return last - first, found


def _bases(obj: Object, clip: Clip, frames: Array) -> Array:
    resting = own_values.of_animated(obj)
    channels = {n: list(resting.get(n) or getattr(obj, n)) for n in own_values.OBJECT_CHANNELS}
    curves = [each for each in clip.curves if each.data_path in channels and not each.mute]
    bases = []
    for frame in frames.tolist():
        for curve in curves:
            channels[curve.data_path][curve.array_index] = curve.evaluate(frame)
        pose, scale = own_values.composed(channels, obj.rotation_mode)
        bases.append(pose @ np.diag([*scale, 1]))
    return np.array(bases)


def _armature(top: Object, parts: list[Object], rests: dict[Object, Array]) -> Object:
    name = rpt_("{} Rig").format(top.name)
    armature = bpy.data.armatures.new(name)
    rig = bpy.data.objects.new(name, armature)
    rig[_IS_PUPPET] = True
    rig.parent = top
    membership.link(rig, beside=top)
    length = _BONE_LENGTH * (np.ptp([rests[obj][:3, 3] for obj in parts]) or 1.0)
    with context.editing(rig):
        root = armature.edit_bones.new(name)
        root.tail = (0, length, 0)
        for obj in parts:
            bone = armature.edit_bones.new(obj.name)
            bone.head = rests[obj][:3, 3].tolist()
            bone.tail = (rests[obj][:3, 3] + (0, length, 0)).tolist()
            above = next((each for each in transforms.lineage(obj.parent) if each in parts), None)
            bone.parent = armature.edit_bones[above.name] if above else root
    marking.mark(rig)
    return rig


def _hang(obj: Object, rig: Object, rest: Array) -> None:
    data = compat.ensure_animation(obj)
    resting = own_values.of_animated(obj, animation.TRANSFORM)
    inverse = np.array(obj.matrix_parent_inverse).tolist()
    obj[_STATE] = json.dumps([inverse, data.use_nla, compat.slot_played_by(data)[0]])
    obj[_PARENT] = obj.parent
    if data.action:
        obj[_ACTION] = data.action
    data.action = None
    data.use_nla = False
    own_values.put(obj, resting)
    rna.assign(obj, parent=rig, parent_type="BONE", parent_bone=obj.name)
    tail = transforms.rest_bone(required(transforms.bone_named(rig, obj.name))).tail_local
    to_tail = affine.from_parts(shift=-np.array(tail))
    obj.matrix_parent_inverse = transforms.as_matrix(
        to_tail @ rest @ np.linalg.pinv(np.array(obj.matrix_basis))
    )
    marking.mark(obj)


def put_back(top: Object) -> None:
    """Gives the parts of a model their own parents and keys again, if add() gave it a rig."""
    for rig in [each for each in shapes.family(top) if each.get(_IS_PUPPET)]:
        parts = [each for each in shapes.family(rig) if each.parent == rig]
        if not all(rna.custom(each, _PARENT) for each in parts):
            continue  # The user has hung something from it.
        for obj in parts:
            inverse, uses_nla, slot = json.loads(obj.pop(_STATE))
            rna.assign(obj, parent_type="OBJECT", parent=obj[_PARENT])
            obj.matrix_parent_inverse = transforms.as_matrix(np.array(inverse))
            compat.ensure_animation(obj).use_nla = uses_nla
            if action := rna.custom(obj, _ACTION):
                compat.play(obj, action, slot)
            for key in (_PARENT, _ACTION):
                obj.pop(key, None)
        armature = required(rig.data)
        bpy.data.batch_remove([rig, armature] if armature.users == 1 else [rig])
