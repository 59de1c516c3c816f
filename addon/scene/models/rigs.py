"""Reads a rig's bones into arrays."""

import numpy as np
from bpy.types import Constraint, KinematicConstraint, Object, PoseBone

from ...core.characters.bones import NO_BONE, Bones
from ..blender import constraints, digests, own_values, transforms
from . import shapes

_PLACING = ("IK", "COPY_TRANSFORMS", "COPY_LOCATION")
# A constraint with more influence than this decides a bone's pose.
_ACTING = 0.5


def bones_of(rig: Object) -> Bones:
    """Gives an armature's bones. Any other object has none."""
    bones = transforms.bones_of(rig)
    rests = [transforms.rest_bone(bone) for bone in bones]
    numbers = {bone.name: number for number, bone in enumerate(bones)}
    acting = [_acting(bone) for bone in bones]
    placing = [[each for each in own if _places_by_a_bone(each, rig)] for own in acting]
    placers = [constraints.subtarget_of(own[-1]) if own else "" for own in placing]
    return Bones(
        names=tuple(numbers),
        parents=np.array([numbers[b.parent.name] if b.parent else NO_BONE for b in bones], int),
        rest=shapes.rest_matrices(rig),
        lengths=np.array([rest.length for rest in rests], float),
        deforms=np.array([rest.use_deform for rest in rests], bool),
        is_connected=np.array([rest.use_connect for rest in rests], bool),
        is_free=np.array([all(c.type.startswith("LIMIT") for c in own) for own in acting], bool),
        placers=np.array([numbers.get(name, NO_BONE) for name in placers], int),
        has_ik=np.array([any(each.type == "IK" for each in own) for own in placing], bool),
        poles=np.array([numbers.get(_pole_of(own, rig), NO_BONE) for own in placing], int),
    )


def _acting(bone: PoseBone) -> list[Constraint]:
    theirs = (each for each in bone.constraints if not constraints.part_of(each))
    return [each for each in theirs if each.enabled and each.influence > _ACTING]


def _pole_of(placing: list[Constraint], rig: Object) -> str:
    chains = (each for each in placing if isinstance(each, KinematicConstraint))
    return next((each.pole_subtarget for each in chains if each.pole_target == rig), "")


def _places_by_a_bone(constraint: Constraint, rig: Object) -> bool:
    return constraint.type in _PLACING and constraints.target_of(constraint) == rig


def digest_of(rig: Object) -> str:
    """Gives a digest of a rig's bones, with their own pose, constraints and switches."""
    animated = own_values.of_animated(rig, ("pose.bones",))
    rows: list[object] = []
    for bone in transforms.bones_of(rig):
        start = bone.path_from_id()
        rest = transforms.rest_bone(bone)
        rows += [bone.name, rest.use_deform, rest.use_connect, bone.rotation_mode]
        for name in own_values.BONE_CHANNELS:
            rows.append(animated.get(f"{start}.{name}") or getattr(bone, name)[:])
        for key, value in bone.items():
            if isinstance(value, int | float):
                rows.append(animated.get(f'{start}["{key}"]') or [value])
        for each in bone.constraints:
            if not constraints.part_of(each):
                rows += [each.type, each.enabled, constraints.subtarget_of(each)]
    return digests.digest_of(shapes.digest_of(rig), rows)
