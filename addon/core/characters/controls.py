"""Finds the bones that must get keys to move a figure's legs and hips, in a rig of any kind."""

from typing import NamedTuple

import numpy as np

from ..numeric.checks import SplineError
from ..numeric.vectors import Array
from ..translation import rpt_
from .bones import NO_BONE, Bones
from .legs import Leg

# Two heads that are within this share of a bone's length are one joint.
_SAME_JOINT = 1e-3
# A bone that is below this share of the hips' height is a root on the floor, and no pelvis.
_LOWEST_PELVIS = 0.3


class Controls(NamedTuple):
    """Names the bones that get keys for one leg. With IK only the foot and the pole do."""

    foot: int
    shin: int = NO_BONE
    thigh: int = NO_BONE
    pole: int = NO_BONE


class Keyed(NamedTuple):
    """Lists the bones whose location changes in a clip, and those whose rotation does."""

    moved: frozenset[int]
    turned: frozenset[int]


def trail_of(bones: Bones, bone: int) -> list[int]:
    """Gives a bone, the bone that places it, the bone that places that, and so on."""
    found: list[int] = []
    while bone != NO_BONE and bone not in found:
        found.append(bone)
        placer = bones.placers[bone]
        bone = int(bones.parents[bone] if placer == NO_BONE else placer)
    return found


def original_of(bones: Bones, bone: int, keyed: Keyed) -> int:
    """Gives the control that a bone copies, in a rig that has its controls apart from its bones.

    Of several it is one that the clip turns, and not one that only tweaks the result.
    """
    gaps = np.linalg.norm(bones.heads - bones.heads[bone], axis=1)
    is_option = bones.is_free & (gaps < _SAME_JOINT * bones.lengths[bone])
    options = [each for each in trail_of(bones, bone) if is_option[each]]
    turned = [each for each in options if each in keyed.turned]
    return (turned or options or [bone])[0]


def movable(bones: Bones, among: list[int]) -> list[int]:
    return [each for each in among if bones.is_free[each] and not bones.is_connected[each]]


def uses_ik(bones: Bones, leg: list[int]) -> bool:
    """Tells whether an IK constraint bends a leg, whose bones are listed from the foot up."""
    near = trail_of(bones, leg[0])[:2]
    for bone in leg[1:]:
        near += trail_of(bones, bone)[:3]
        near += np.flatnonzero(bones.parents == bone).tolist()
    if leg[1:]:
        near += set(trail_of(bones, leg[1])) - set(trail_of(bones, leg[-1]))
    return bool(bones.has_ik[near].any())


def _pole_of(bones: Bones, leg: list[int]) -> int:
    """Gives the bone that a leg's knee points at, if it must be moved for the knee to follow."""
    near = [each for bone in leg[1:] for each in trail_of(bones, bone)[:3]]
    poles = [pole for pole in bones.poles[near].tolist() if pole != NO_BONE]
    return next(iter(movable(bones, poles)), NO_BONE)


def of_leg(bones: Bones, leg: Leg, keyed: Keyed) -> Controls:
    """Gives a leg's controls, or raises the reason why it has none."""
    own = [bone for bone in leg if bone != NO_BONE]
    originals = [original_of(bones, bone, keyed) for bone in own]
    if bones.is_free[originals].all() and not uses_ik(bones, own):
        return Controls(*originals)
    for bone in movable(bones, trail_of(bones, leg.foot)):
        if bone in keyed.moved:
            return Controls(bone, pole=_pole_of(bones, own))
    text = rpt_(
        "Constraints move the foot “{}”, and no bone with keys was found to control it. So no "
        "foot is planted"
    )
    raise SplineError(text.format(bones.names[leg.foot]))


def of_hips(bones: Bones, legs: list[Leg], has_ik: bool, keyed: Keyed, heights: Array) -> int:
    """Gives the bone that lowers the whole body, or NO_BONE. heights are the bones' in a walk."""
    thighs = [leg.thigh for leg in legs if leg.thigh != NO_BONE]
    if not thighs:
        return NO_BONE
    tops = [int(bones.parents[each]) if bones.parents[each] >= 0 else each for each in thighs]
    trails = [trail_of(bones, top) for top in tops]
    shared = movable(bones, [b for b in trails[0] if all(b in trail for trail in trails)])
    high = [each for each in shared if heights[each] > _LOWEST_PELVIS * heights[thighs].min()]
    moved = [each for each in high if each in keyed.moved]
    # A root that is higher up in a rig with IK would take the feet's controls along.
    if has_ik and moved:
        return moved[-1]
    if high:
        return high[-1]
    return shared[0] if shared else NO_BONE
