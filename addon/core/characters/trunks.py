"""Finds a figure's spine, tail, neck and head, on a chassis that faces -Y."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import names
from ..numeric.vectors import Array
from .bones import NO_BONE, ancestors, parents_first
from .figures import Figure
from .legs import Leg

# These are shares of the figure's size. A bone of the trunk is this near to its middle plane.
_MIDDLE = 0.07
# A body bends if its trunk is this long from front to back, which an upright one's is not.
_LONG = 0.33
# A joint that is this far from where its parent points must be moved, and not only turned.
_APART = 0.03
# The head and the bones before it share a look, up to this many in all.
_NECK_BONES = 3


class Vertebra(NamedTuple):
    """Describes a bone that bends with the path."""

    bone: int
    # How far ahead of the chassis its joint is, and its middle.
    joint: float
    middle: float
    moves: bool


class Trunk(NamedTuple):
    # Each comes after its parent.
    spine: list[Vertebra]
    # From the lowest bone of the neck to the head.
    neck: list[int]
    # The lowest bone that carries the head and no leg, or NO_BONE.
    waist: int
    # Feet that are no children of their legs, each with the thigh that it must go with.
    free_feet: list[tuple[int, int]]
    height: float

    @property
    def moved(self) -> set[int]:
        return {each.bone for each in self.spine if each.moves} | {f for f, _ in self.free_feet}

    @property
    def turned(self) -> set[int]:
        feet = (foot for foot, _ in self.free_feet)
        return {*(each.bone for each in self.spine), *self.neck, self.waist, *feet} - {NO_BONE}

    def renumbered(self, index: Array) -> "Trunk":
        return self._replace(
            spine=[each._replace(bone=int(index[each.bone])) for each in self.spine],
            neck=index[self.neck].tolist(),
            waist=int(index[self.waist]),
            free_feet=[(int(index[foot]), int(index[thigh])) for foot, thigh in self.free_feet],
        )


def find(figure: Figure, heads: Array, points: Array, legs: Sequence[Leg]) -> Trunk:
    """Finds the trunk from the mean places of the bones' heads and of the skin's points."""
    bones = figure.bones
    owners = figure.skin.bones[:, 0]
    size = np.ptp(points[:, 1:], axis=0).max()
    plane = np.median(points[:, 0])
    in_legs = set(
        bones.below([b for leg in legs for b in (leg.foot, leg.thigh) if b >= 0]).tolist()
    )
    # The middle of all that each bone carries.
    centres = {}
    for bone in parents_first(bones.parents, range(len(heads))):
        if bone in in_legs or abs(heads[bone, 0] - plane) > _MIDDLE * size:
            continue
        carried = points[np.isin(owners, bones.below([bone]))]
        if len(carried) and abs(carried[:, 0].mean() - plane) < _MIDDLE * size:
            centres[bone] = carried.mean(axis=0)

    head = _head(figure, centres, points)
    tops = [leg.foot if leg.thigh < 0 else leg.thigh for leg in legs]
    carriers = {each for top in tops for each in ancestors(bones.parents, top)}
    lineage = [] if head == NO_BONE else [head, *ancestors(bones.parents, head)]
    upper = [b for b in reversed(lineage) if b not in carriers and bones.is_free[b]] if legs else []
    neck = upper[1:][-_NECK_BONES:] or upper
    spine = _spine(figure, -heads[:, 1], {b: -each[1] for b, each in centres.items()}, size)
    free_feet = [
        (leg.foot, leg.thigh)
        for leg in legs
        if spine and leg.thigh >= 0 and leg.thigh not in ancestors(bones.parents, leg.foot)
    ]
    waist = upper[0] if len(upper) > 1 else NO_BONE
    return Trunk(spine, neck, waist, free_feet, float(np.ptp(points[:, 2])))


def _head(figure: Figure, centres: dict[int, Array], points: Array) -> int:
    """Gives the bone that is named as the head, or else the largest at the top and in front."""
    bones = figure.bones
    if named := [bone for bone in centres if "head" in names.words(bones.names[bone])]:
        return named[0]
    if not centres:
        return NO_BONE
    counts = np.bincount(figure.skin.bones[:, 0] + 1, minlength=len(bones.names) + 1)[1:]
    depth, height = np.ptp(points[:, 1:], axis=0)
    tip = max(centres, key=lambda bone: centres[bone] @ (0, -depth, height))
    return max([tip, *ancestors(bones.parents, tip)[:1]], key=lambda bone: counts[bone])


def _spine(figure: Figure, joints: Array, centres: dict[int, float], size: float) -> list[Vertebra]:
    """Gives the bones of a long body. joints and centres say how far ahead each bone is."""
    bones = figure.bones
    chosen = [bone for bone in centres if bones.is_free[bone]]
    if not chosen or np.ptp([*joints[chosen], *centres.values()]) < _LONG * size:
        return []
    tips = {}
    for bone in chosen:
        children = joints[[each for each in centres if bones.parents[each] == bone]]
        tips[bone] = children.mean() if len(children) else 2 * centres[bone] - joints[bone]
    spine = []
    for bone in chosen:
        is_apart = abs(tips.get(bones.parents[bone], np.inf) - joints[bone]) > _APART * size
        moves = bool(is_apart and not bones.is_connected[bone])
        spine.append(
            Vertebra(bone, float(joints[bone]), float(joints[bone] + tips[bone]) / 2, moves)
        )
    return spine
