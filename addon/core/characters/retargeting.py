"""Gives one rig the poses of another that has the same bone names and another rest pose."""

import re

import numpy as np

from .. import names
from ..numeric import affine
from ..numeric.vectors import Array
from .bones import NO_BONE, Bones, ancestors, parents_first

# Two rigs are of one family if this share of the smaller one's bones are in both.
_LEAST_SHARED = 0.6
# Two rest poses are the same if they differ by less than this, in radians and in shares of a size.
_SAME = 0.03
# A bone is in a limb if it is further than this share of the rig's width from the middle.
_ASIDE = 0.03
# A limb that points within this many radians of the other's is in the same pose, but another shape.
_LEAST_SWING = np.radians(4)
# The rigs are laid over each other by the bones that are at most this far below the top one.
_DEEPEST_FITTED = 4
# A turn whose entries are this near to whole numbers is one of right angles.
_SQUARE = 0.25


def _plain(name: str) -> str:
    """Gives a bone's name without a prefix such as "mixamorig:"."""
    return re.sub(r"^(.*:|mixamorig\d*_?)", "", name).lower()


def matches(source: Bones, target: Bones) -> dict[int, int]:
    """Gives the source's bone for each bone of the target, or nothing if too few have one."""
    numbers = {_plain(name): number for number, name in enumerate(source.names)}
    found = {n: numbers[key] for n, key in enumerate(map(_plain, target.names)) if key in numbers}
    return found if len(found) > _LEAST_SHARED * min(len(numbers), len(target.names)) else {}


def plays_as_it_is(source: Bones, target: Bones) -> bool:
    """Tells whether the source's actions give the target the same poses."""
    own, theirs = np.array([*matches(source, target).items()]).T
    if any(target.names[a] != source.names[b] for a, b in zip(own, theirs, strict=True)):
        return False
    gaps = np.abs(target.rest[own] - source.rest[theirs])
    size = np.ptp(source.heads, axis=0).max()
    return bool(gaps[:, :3, :3].max() < _SAME and gaps[:, :3, 3].max() <= _SAME * size)


def _turns(matrices: Array) -> Array:
    return matrices[..., :3, :3] / np.linalg.norm(matrices[..., :3, :3], axis=-2, keepdims=True)


def retargeted(source: Bones, poses: Array, target: Bones) -> Array:
    """Gives the target's (moment, bone, 4, 4) poses for the source's, each in its rig's space."""
    matched = matches(source, target)
    onto = _onto(source, target, matched)
    rest = onto @ source.rest
    poses = onto @ poses
    swings = _swings(rest[:, :3, 3], target, matched)
    result = np.tile(target.rest, (len(poses), 1, 1, 1))
    for bone in parents_first(target.parents, range(len(target.names))):
        if (parent := target.parents[bone]) != NO_BONE:
            result[:, bone] = (
                result[:, parent] @ np.linalg.inv(target.rest[parent]) @ target.rest[bone]
            )
        if (own := matched.get(bone)) is None:
            continue
        change = _turns(poses[:, own]) @ _turns(rest[own]).T
        result[:, bone, :3, :3] = change @ swings[bone] @ target.rest[bone, :3, :3]
        # What the clip moves a bone by, away from where its parent holds it.
        held = rest[own]
        if (above := source.parents[own]) != NO_BONE:
            held = poses[:, above] @ np.linalg.inv(rest[above]) @ rest[own]
        result[:, bone, :3, 3] += (poses[:, own] - held)[:, :3, 3]
    return result


def _onto(source: Bones, target: Bones, matched: dict[int, int]) -> Array:
    """Gives the turn and the scale from the source's space to the target's.

    Arms differ most between rest poses, so the bones near the top of the hierarchy decide.
    """
    own = np.array(list(matched))
    depths = np.array([len(ancestors(target.parents, each)) for each in own])
    own = own[depths <= depths.min() + _DEEPEST_FITTED]
    theirs = source.heads[[matched[each] for each in own]]
    before = theirs - theirs.mean(axis=0)
    after = target.heads[own] - target.heads[own].mean(axis=0)
    u, _, v = np.linalg.svd(after.T @ before)
    turn = u @ np.diag([1, 1, np.linalg.det(u @ v)]) @ v
    # Both stand upright along an axis of their own, which differences of shape must not tilt.
    if abs(np.linalg.det(np.round(turn))) == 1 and np.abs(turn - np.round(turn)).max() < _SQUARE:
        turn = np.round(turn)
    scale = np.linalg.norm(after) / (np.linalg.norm(before) or 1.0)
    shift = target.heads[own].mean(axis=0) - scale * turn @ theirs.mean(axis=0)
    return affine.from_parts(scale * turn, shift)


def _swings(heads: Array, target: Bones, matched: dict[int, int]) -> Array:
    """Gives the (bone, 3, 3) turns that point the target's limbs as the source's point at rest."""
    swings = np.tile(np.eye(3), (len(target.names), 1, 1))
    widest = np.ptp(target.heads, axis=0)
    across = _across(target)
    aside = np.abs(target.heads[:, across] - np.median(target.heads[:, across]))
    for bone in parents_first(target.parents, matched):
        # A foot lies flat in both rest poses, whatever its bones' slant.
        is_foot = names.has_word(target.names[bone], "foot", "toe")
        if is_foot or aside[bone] < _ASIDE * widest[across]:
            continue
        children = [each for each in matched if target.parents[each] == bone]
        swings[bone] = swings[target.parents[bone]] if target.parents[bone] >= 0 else np.eye(3)
        if children:
            own = swings[bone] @ (target.heads[children].mean(axis=0) - target.heads[bone])
            wanted = heads[[matched[each] for each in children]].mean(axis=0) - heads[matched[bone]]
            swing = affine.swing(own[None], wanted[None])
            if np.linalg.norm(swing) > _LEAST_SWING:
                swings[bone] = affine.rotation(swing)[0] @ swings[bone]
    return swings


def _across(bones: Bones) -> int:
    """Gives the axis of a rig's space along which its bones are mirrored best."""
    heads = bones.heads - np.median(bones.heads, axis=0)
    mirrored = heads * (1 - 2 * np.eye(3))[:, None]
    gaps = np.linalg.norm(mirrored[:, :, None] - heads, axis=-1).min(axis=2).mean(axis=1)
    return int((gaps / np.ptp(heads, axis=0).clip(np.finfo(float).tiny)).argmin())
