"""Lists a figure's legs, and finds the bones that must be keyed to move them."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object, PoseBone

from ....core import SplineError
from ....core.characters import legs
from ....core.characters.legs import Leg
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, constraints, rna, transforms
from ...models.clips import Clip
from ...settings.walker_settings import WalkerSettings
from .figures import Figure

_PLACING = ("IK", "COPY_TRANSFORMS", "COPY_LOCATION")


class Controls(NamedTuple):
    """The bones that get keys for one leg. With IK only the foot does, and the others are -1."""

    foot: int
    shin: int
    thigh: int


def parents_of(rig: Object) -> Array:
    bones = transforms.bones_of(rig)
    index = {bone.name: number for number, bone in enumerate(bones)}
    return np.array([index[bone.parent.name] if bone.parent else -1 for bone in bones], int)


def find(walker: WalkerSettings, figure: Figure, walk: Clip) -> None:
    """Fills the list of legs from the walk."""
    poses, points = figure.posed(walk, np.linspace(0, 1, 49))
    names = [bone.name for bone in transforms.bones_of(figure.rig)] + [""]
    found = legs.find(poses, parents_of(figure.rig), points, figure.skin.bones[:, 0])
    walker.legs.clear()
    for leg in found:
        bones = {field: names[number] for field, number in leg._asdict().items()}
        rna.assign(walker.legs.add(), name=names[leg.foot], **bones)


def listed(walker: WalkerSettings, rig: Object) -> list[Leg]:
    """Gives the listed legs, or raises the reason why they cannot be planted."""
    if not walker.legs:
        raise SplineError(
            "No legs with a hip and a knee were found, so its feet are not planted. You can list "
            "them under Stride"
        )
    index = {bone.name: n for n, bone in enumerate(transforms.bones_of(rig))}
    found = []
    for entry in walker.legs:
        named = [entry.foot, *filter(None, (entry.shin, entry.thigh))]
        if len(named) == 2 or not all(name in index for name in named):
            raise SplineError(
                rpt_("The leg with the foot “{}” lacks a bone, so no foot is planted").format(
                    entry.foot
                )
            )
        found.append(Leg(*(index.get(name, -1) for name in (entry.foot, entry.shin, entry.thigh))))
    return found


def _source(bone: PoseBone, kinds: tuple[str, ...]) -> PoseBone | None:
    """Gives the bone that the last of a bone's acting constraints of these kinds reads."""
    for constraint in reversed(bone.constraints[:]):
        is_acting = constraint.enabled and constraint.influence > 0.5 and constraint.type in kinds
        if is_acting and constraints.target_of(constraint) == bone.id_data:
            return transforms.bone_named(bone.id_data, constraints.subtarget_of(constraint))
    return None


def _trail(bone: PoseBone) -> list[PoseBone]:
    """Gives a bone, what places it, what places that, and so on."""
    found = [bone]
    while (above := _source(found[-1], _PLACING) or found[-1].parent) and above not in found:
        found.append(above)
    return found


def _original(bone: PoseBone, turned: set[str]) -> PoseBone:
    """Gives the control that a bone copies, in a rig that has its controls apart from its bones.

    Of several it is one that the clip turns, and not one that only tweaks the result.
    """
    head = transforms.rest_bone(bone).head_local
    reach = 1e-3 * transforms.rest_bone(bone).length
    free = [
        b
        for b in _trail(bone)
        if (transforms.rest_bone(b).head_local - head).length < reach and _is_free(b)
    ]
    return next((each for each in free if each.name in turned), free[0] if free else bone)


def _is_free(bone: PoseBone) -> bool:
    return not any(
        c.enabled and c.influence > 0.5 and not c.type.startswith("LIMIT") for c in bone.constraints
    )


def _mover(bone: PoseBone, moved: set[str]) -> PoseBone | None:
    """Gives the first free bone that places this one, and whose location the clip has keys on."""
    free = [
        each
        for each in _trail(bone)
        if _is_free(each) and not transforms.rest_bone(each).use_connect
    ]
    return next((each for each in free if each.name in moved), None)


def animated_by(clip: Clip, channel: str) -> set[str]:
    """Gives the names of the bones whose location, or whose rotation, changes in a clip."""
    paths = (c.data_path.rpartition('"].') for c in clip.curves if animation.depends_on_frame(c))
    names = {bone.removeprefix('pose.bones["') for bone, _, own in paths if own.startswith(channel)}
    return set(map(bpy.utils.unescape_identifier, names))


def controls_of(rig: Object, leg: Leg, moved: set[str], turned: set[str]) -> Controls:
    bones = transforms.bones_of(rig)
    own = [bones[each] for each in leg if each >= 0]
    index = {bone.name: number for number, bone in enumerate(bones)}
    originals = [_original(each, turned) for each in own]
    solved = (step for each in own[1:] for step in (*_trail(each)[:3], *each.children))
    below_hip = set(_trail(own[1])) - set(_trail(own[-1])) if own[1:] else set()
    has_ik = any(_source(each, ("IK",)) for each in (*solved, *below_hip, *_trail(own[0])[:2]))
    if all(map(_is_free, originals)) and not has_ik:
        return Controls(*[index[each.name] for each in originals], *[-1] * (3 - len(own)))
    if control := _mover(own[0], moved):
        return Controls(index[control.name], -1, -1)
    raise SplineError(
        rpt_(
            "Constraints move the foot “{}”, and no bone with keys was found to control it. So no "
            "foot is planted"
        ).format(own[0].name)
    )


def hips_of(
    rig: Object, found: list[Leg], controls: list[Controls], moved: set[str], heads: Array
) -> int:
    """Gives the bone that lowers the whole body, or -1. heads are the bones' heights."""
    bones = transforms.bones_of(rig)
    hips = [leg.thigh for leg in found if leg.thigh >= 0]
    if not hips:
        return -1
    index = {bone.name: number for number, bone in enumerate(bones)}
    trails = [_trail(bones[hip].parent or bones[hip]) for hip in hips]
    shared = [each for each in trails[0] if all(each in trail for trail in trails)]
    free = [
        index[each.name]
        for each in shared
        if _is_free(each) and not transforms.rest_bone(each).use_connect
    ]
    high = [each for each in free if heads[each] > 0.3 * heads[hips].min()]
    keyed = [each for each in high if bones[each].name in moved]
    has_ik = any(each.thigh < 0 for each in controls)
    return [-1, *free[:1], *high, *keyed * has_ik][-1]
