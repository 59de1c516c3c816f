"""Finds the limbs of a person in a rig's rest pose, on a chassis whose Z is up."""

from typing import NamedTuple

import numpy as np

from .. import names
from ..numeric import affine
from ..numeric.vectors import Array
from . import legs
from .bones import ancestors
from .figures import Figure
from .legs import Leg

# These are shares of the height. A sole is below the first, and an ankle or a toe below the second.
_SOLE = 0.03
_HIGHEST_ANKLE = 0.13
_HIP_RANGE = (0.2, 0.7)
# A person is at least this many times as tall as it is deep.
_UPRIGHT = 1.3
# A bone with less than this share of the points on the floor is a hem or a prop, and no foot.
_LEAST_SOLE = 0.15
# The shoulder is this share of the way from the fingertips to the middle of the chest.
_SHOULDER = 0.79
# The elbow and the wrist are these shares of the way from the fingertips to the shoulder.
_ELBOW = 0.58
_WRIST = 0.22
# A hand that hangs is above this share of the hips' height, which a knee is not.
_LOWEST_HAND = 0.7


class Arm(NamedTuple):
    upper: int
    lower: int
    hand: int
    # The end of its hand at rest, on the chassis.
    tip: Array


class Person(NamedTuple):
    # The left one comes first. A person may have no arms that can be told.
    legs: tuple[Leg, Leg]
    arms: list[Arm]
    # The lowest bone above both legs and the trunk, and the first of the trunk alone, if any.
    hips: int
    waist: int | None
    # A level unit vector to its front, and the point on the floor between its feet.
    heading: Array
    centre: Array


def at_rest(figure: Figure) -> tuple[Array, Array]:
    """Gives the (bone + 1, 4, 4) rest pose on the chassis, and the skin's points in it."""
    poses = figure.to_chassis @ np.concatenate([figure.bones.rest, np.eye(4)[None]])
    return poses, affine.apply(figure.to_chassis, figure.skin.points)


def find(figure: Figure) -> Person | None:
    """Gives a figure's limbs, if it stands upright on two legs with knees."""
    poses, points = at_rest(figure)
    heads = poses[:-1, :3, 3]
    if not len(heads) or len(found := _legs(figure, heads, points)) != 2:
        return None
    floor = points[:, 2].min()
    height = np.ptp(points[:, 2])
    hips = heads[[leg.thigh for leg in found]]
    heading = _heading(figure, found, heads, points)
    is_upright = height > _UPRIGHT * np.ptp(points[points[:, 2] > hips[0, 2]] @ heading)
    if not (is_upright and _HIP_RANGE[0] < (hips[0, 2] - floor) / height < _HIP_RANGE[1]):
        return None
    left = np.cross((0, 0, 1), heading)
    first, second = sorted(found, key=lambda leg: -heads[leg.thigh] @ left)
    parents = figure.bones.parents
    centre = np.append(hips.mean(axis=0)[:2], floor)
    arms = _arms(figure, heads, points, hips.mean(axis=0), left)
    tops = [first.thigh, second.thigh, *(arm.upper for arm in arms)]
    shared = [
        b for b in ancestors(parents, tops[0]) if all(b in ancestors(parents, t) for t in tops)
    ]
    if not shared:
        return None
    above_arms = [set(ancestors(parents, arm.upper)) for arm in arms] or [set()]
    trunk = set.intersection(*above_arms) - {b for t in tops[:2] for b in ancestors(parents, t)}
    waist = min(trunk, key=lambda bone: len(ancestors(parents, bone)), default=None)
    return Person((first, second), arms, shared[0], waist, heading, centre)


def _legs(figure: Figure, heads: Array, points: Array) -> list[Leg]:
    parents = figure.bones.parents
    floor = points[:, 2].min()
    height = np.ptp(points[:, 2])
    is_low = heads[:, 2] < floor + _HIGHEST_ANKLE * height
    owners = figure.skin.bones[points[:, 2] < floor + _SOLE * height, 0]
    counts: dict[int, int] = {}
    for bone, count in zip(*np.unique(owners[owners >= 0], return_counts=True), strict=True):
        foot = int(bone)
        while parents[foot] >= 0 and is_low[parents[foot]] and parents[parents[foot]] >= 0:
            foot = int(parents[foot])
        counts[foot] = counts.get(foot, 0) + int(count)
    feet = [foot for foot, count in counts.items() if count > _LEAST_SOLE * len(owners)]
    ends = {foot: _shin_of(figure, heads, foot, is_low) for foot in feet if is_low[foot]}
    found = []
    for foot, end in ends.items():
        limb = legs.own_bones(parents, foot, ends) if end >= 0 else []
        if len(limb) > 1:
            hip, knee = legs.hip_and_knee(heads[None, [*limb, foot]])
            found.append(Leg(foot, limb[knee], limb[hip]))
    return found


def _shin_of(figure: Figure, heads: Array, foot: int, is_low: Array) -> int:
    """Gives a foot's parent. A foot that hangs from a root has the nearest bone above it."""
    parent = int(figure.bones.parents[foot])
    if parent >= 0 and not is_low[parent]:
        return parent
    skinned = [
        bone for bone in np.unique(figure.skin.bones[:, 0]) if bone >= 0 and not is_low[bone]
    ]
    return int(min(skinned, key=lambda b: np.linalg.norm(heads[b] - heads[foot]), default=-1))


def _heading(figure: Figure, found: list[Leg], heads: Array, points: Array) -> Array:
    """Gives the way that the toes point. The names of left and right bones overrule that."""
    across = (heads[found[0].thigh] - heads[found[1].thigh]) * (1, 1, 0)
    axis = affine.normalized(np.cross(across, (0, 0, 1)))
    feet = [leg.foot for leg in found]
    in_feet = points[np.isin(figure.skin.bones[:, 0], figure.bones.below(feet))] @ axis
    toes = (in_feet.max() + in_feet.min()) / 2 - heads[feet].mean(axis=0) @ axis
    named = names.forward_by_sides([figure.bones.names[each] for each in feet], heads[feet])
    return axis if (named @ axis[:2] or toes) > 0 else -axis


def _arms(figure: Figure, heads: Array, points: Array, hips: Array, left: Array) -> list[Arm]:
    """Gives both arms, which end in the points that are furthest out, or none."""
    parents = figure.bones.parents
    owners = figure.skin.bones[:, 0]
    aside = (points - hips) @ left
    floor = points[:, 2].min()
    is_high = np.append(heads[:, 2] > floor + _LOWEST_HAND * (hips[2] - floor), False)[owners]
    if not is_high.any():
        return []
    tips = [np.where(is_high, side * aside, -np.inf).argmax() for side in (1, -1)]
    lineages = [[int(owners[tip]), *ancestors(parents, owners[tip])] for tip in tips]
    arms = []
    for tip, own, other in zip(tips, lineages, lineages[::-1], strict=True):
        chain = [bone for bone in reversed(own) if bone not in other]
        if len(chain) < 2:
            return []
        reaches = np.linalg.norm(heads[chain] - points[tip], axis=1)
        inward = abs(aside[tip] + (heads[chain[0]] - points[tip]) @ left)
        upper = int(np.abs(reaches[:-1] - _SHOULDER * (reaches[0] + inward)).argmin())
        lower = upper + 1 + int(np.abs(reaches[upper + 1 :] - _ELBOW * reaches[upper]).argmin())
        hand = lower + int(np.abs(reaches[lower:] - _WRIST * reaches[upper]).argmin())
        arms.append(Arm(chain[upper], chain[lower], chain[hand], points[tip]))
    return arms
