"""Decides which objects of a scene make one model, from their boxes and their kinship. Z is up."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np

from ..numeric.vectors import Array

# Two boxes touch if their gap is below this share of the larger one's size.
_TOUCHING = 0.03
# A part that touches nothing is close to its model, or at least near it, by these shares.
_CLOSE = 0.1
_NEAR = 0.4
# No model has more objects than this, so a search through a town ends.
_MOST_PIECES = 2000
# A ground is flat if its height is below this share of its width.
_FLAT = 0.05
# A thing may stand in the ground by this share of its height.
_SUNK = 0.15
# A thing that is this many times another's size is its surroundings, and not its body.
_VAST = 2.5
# Two things are of one size if the smaller is this share of the larger.
_COMPARABLE = 0.5
# Two boxes are the same if they differ by this share of their size.
_SAME = 0.01
# Two vehicles that overlap by less than this share stand end to end, and do not carry each other.
_END_TO_END = 0.1


class Piece(NamedTuple):
    """Describes a mesh, or a rig with all that it moves."""

    # (2, 3): its lowest and its highest corner.
    box: Array
    # Pieces under one top object have the same family.
    family: int
    is_selected: bool = False
    is_rig: bool = False
    # The piece that is its nearest parent, if one is.
    parent: int | None = None
    materials: frozenset[object] = frozenset()


class Shapes(Protocol):
    """Answers what boxes cannot. Each answer takes time."""

    def wheel_count(self, pieces: frozenset[int]) -> int: ...

    def is_sheet(self, piece: int) -> bool:
        """Tells whether a piece is an open surface that faces up, as a terrain is."""


def models(pieces: Sequence[Piece], shapes: Shapes) -> list[list[int]]:
    """Gives the pieces of each model that has a selected piece, without any ground."""
    return _Grouping(pieces, shapes).models()


def _size(box: Array) -> Array:
    return (box[..., 1, :] - box[..., 0, :]).max(axis=-1)


def _gap(first: Array, second: Array) -> Array:
    gaps = np.maximum(first[..., 0, :] - second[..., 1, :], second[..., 0, :] - first[..., 1, :])
    return gaps.max(axis=-1)


def _touch(first: Array, second: Array) -> Array:
    return _gap(first, second) < _TOUCHING * np.maximum(_size(first), _size(second))


def _overlap(small: Array, large: Array) -> float:
    """Gives the share of a box that lies within another, as seen from above."""
    shared = np.minimum(small[1], large[1]) - np.maximum(small[0], large[0])
    sides = small[1] - small[0]
    return float(np.divide(shared, sides, out=np.ones(3), where=sides > 0)[:2].clip(0).prod())


class _Grouping:
    def __init__(self, pieces: Sequence[Piece], shapes: Shapes) -> None:
        self._pieces = pieces
        self._shapes = shapes
        self._boxes = np.array([each.box for each in pieces])
        self._selected = {number for number, each in enumerate(pieces) if each.is_selected}
        # A family that has a ground is a scene, in which a common parent says little.
        self._scenes: set[int] = set()

    def models(self) -> list[list[int]]:
        chosen = {each for each in self._selected if not self._is_ground(each)}
        if not chosen:
            return [[each] for each in sorted(self._selected)]
        families = {self._pieces[each].family for each in chosen}
        kin = [number for number, each in enumerate(self._pieces) if each.family in families]
        grounds = set(filter(self._is_ground, kin))
        self._scenes = {self._pieces[each].family for each in grounds}
        kin = [each for each in kin if each not in grounds]
        groups = [g for g in self._with_strays(self._gathered(kin)) if chosen.intersection(g)]
        taken = set(kin)
        wholes = []
        for group in groups:
            wholes.append(self._with_strangers(group, taken))
            taken.update(wholes[-1])
        return wholes

    def _box(self, group: Sequence[int]) -> Array:
        boxes = self._boxes[list(group)]
        return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])

    def _has_rig(self, group: Sequence[int]) -> bool:
        return any(self._pieces[each].is_rig for each in group)

    def _is_in_scene(self, group: Sequence[int]) -> bool:
        return self._pieces[group[0]].family in self._scenes

    def _are_kin(self, group: Sequence[int], other: Sequence[int]) -> bool:
        families = {self._pieces[each].family for each in group}
        return any(self._pieces[each].family in families for each in other)

    def _share_material(self, group: Sequence[int], other: Sequence[int]) -> bool:
        materials = {each for piece in group for each in self._pieces[piece].materials}
        return any(materials & self._pieces[each].materials for each in other)

    def _is_complete(self, group: Sequence[int]) -> bool:
        """Tells whether a group could travel by itself."""
        return self._has_rig(group) or self._shapes.wheel_count(frozenset(group)) > 1

    def _is_ground(self, piece: int) -> bool:
        """Tells whether other things stand on a piece. A wing or a floor pan has wheels below."""
        box = self._boxes[piece]
        width, depth, height = box[1] - box[0]
        if self._pieces[piece].is_rig or height > _COMPARABLE * max(width, depth):
            return False
        middles = self._boxes.mean(axis=1)[:, :2]
        is_over = ((middles > box[0, :2]) & (middles < box[1, :2])).all(axis=1)
        is_over &= _touch(self._boxes, box)
        is_over[piece] = False
        standing = self._boxes[is_over]
        if not len(standing) or self._has_something_lower(piece, standing):
            return False
        is_around = (self._boxes[:, 0] < box[0]) & (self._boxes[:, 1] > box[1])
        holders = np.flatnonzero(is_around.all(axis=1)).tolist()
        if self._are_kin([piece], holders) or self._selected.intersection(holders):
            return False  # It is the floor of a cabin.
        is_flat = height < _FLAT * min(width, depth)
        if _size(box) > _size(standing).max():
            return bool(is_flat) or self._shapes.is_sheet(piece)
        # A small tile is ground too, but not a model's own underside.
        others = np.flatnonzero(is_over).tolist()
        is_own = self._are_kin([piece], others) or self._share_material([piece], others)
        return bool(is_flat) and not is_own

    def _has_something_lower(self, piece: int, standing: Array) -> bool:
        """Tells whether what stands on a piece, or a wheel of that, reaches below the piece."""
        largest = standing[_size(standing).argmax()]
        is_wheel = _touch(self._boxes, largest) & (_size(self._boxes) < _size(largest))
        boxes = np.concatenate([standing, self._boxes[is_wheel]])
        sunk = self._boxes[piece, 0, 2] - boxes[:, 0, 2]
        heights = boxes[:, 1, 2] - boxes[:, 0, 2]
        return bool((sunk > _SUNK * heights)[heights > 0].any())

    def _gathered(self, numbers: Sequence[int]) -> list[list[int]]:
        """Lets each piece take in the smaller groups that it touches, the smallest piece first."""
        groups: list[list[int]] = []
        boxes = np.zeros((0, 2, 3))
        for piece in sorted(numbers, key=lambda each: _size(self._boxes[each])):
            own = [piece]
            is_kept = np.ones(len(groups), bool)
            for row in np.flatnonzero(_touch(boxes, self._boxes[piece])).tolist():
                if not self._are_several(groups[row], [piece]):
                    own += groups[row]
                    is_kept[row] = False
            groups = [*compress(groups, is_kept), own]
            boxes = np.concatenate([boxes[is_kept], [self._box(own)]])
        return groups

    def _are_several(self, group: list[int], other: list[int]) -> bool:
        """Tells whether two groups that touch are clearly not one model."""
        first = self._pieces[group[0]]
        second = self._pieces[other[0]]
        small, large = sorted([self._box(group), self._box(other)], key=_size)
        is_kin = self._are_kin(group, other)
        rigs = [each for each in (group, other) if self._has_rig(each)]
        if rigs and not is_kin:
            return len(rigs) > 1 or not self._share_material(group, other)
        sides = np.diff([self._boxes[group[0]], self._boxes[other[0]]], axis=1)
        if not is_kin and np.ptp(sides, axis=0).max() < _SAME * _size(small):
            # Two copies in one place are two models. Two halves of a body are side by side.
            return _overlap(small, large) > _COMPARABLE and first.materials == second.materials
        height = small[1, 2] - small[0, 2]
        share_a_floor = abs(large[0, 2] - small[0, 2]) < _FLAT * height
        is_beside = share_a_floor and _overlap(small, large) < _END_TO_END
        is_smaller = _size(self._box(group)) < _size(large)
        if is_beside and is_smaller and self._is_in_scene(group) and self._is_complete(group):
            return True
        if share_a_floor and _size(large) > _VAST * _size(small):
            return len(group) > 1 and self._is_complete(group) and not is_kin
        is_comparable = _size(small) > _COMPARABLE * _size(large)
        stand_apart = is_comparable and (not is_kin or _overlap(small, large) < _END_TO_END)
        return bool(share_a_floor and stand_apart) and all(map(self._is_complete, (group, other)))

    def _with_strays(self, groups: list[list[int]]) -> list[list[int]]:
        """Adds to each larger group the small ones near it, such as forks that do not touch."""
        found: list[list[int]] = []
        for group in sorted(groups, key=lambda each: -_size(self._box(each))):
            box = self._box(group)
            hosts = sorted(found, key=lambda each: _gap(self._box(each), box))
            if host := next((each for each in hosts[:2] if self._is_stray(group, each)), None):
                host += group
            else:
                found.append(group)
        return found

    def _is_stray(self, group: list[int], host: list[int]) -> bool:
        if any(self._pieces[each].parent in host for each in group) and not self._has_rig(group):
            return True
        small = self._box(group)
        large = self._box(host)
        is_kin = self._are_kin(group, host)
        if _touch(small, large):
            return not self._are_several(group, host)
        if self._has_rig(host) and not is_kin:
            return False
        is_small = _size(small) < _COMPARABLE * _size(large)
        is_carried = small[0, 2] > large[0, 2] + _FLAT * (large[1, 2] - large[0, 2])
        is_close = _gap(small, large) < _CLOSE * _size(large)
        # Any three of these make it a part.
        signs = [is_kin, is_kin or is_carried, is_small, is_close]
        is_near = _gap(small, large) < _NEAR * _size(large)
        if not is_near or sum(signs) < 3 or self._is_complete(group):
            return False
        if is_carried or _overlap(small, large) > _END_TO_END or not self._is_in_scene(host):
            return True
        # Of the things that stand on the floor beside a vehicle, only a wheel belongs to it.
        own, joined = (self._shapes.wheel_count(frozenset(each)) for each in (host, host + group))
        return own < 2 or joined > own

    def _with_strangers(self, group: list[int], taken: set[int]) -> list[int]:
        """Adds the loose objects that touch a group, if the whole is more like a model."""
        found = set(group)
        waiting = list(group)
        while waiting and len(found) < _MOST_PIECES:
            near = set(np.flatnonzero(_touch(self._boxes, self._boxes[waiting.pop()])).tolist())
            new = [each for each in near - found - taken if not self._is_ground(each)]
            found.update(new)
            waiting += new
        if len(found) == len(group):
            return group
        seed = max(group, key=lambda each: _size(self._boxes[each]))
        whole = next(g for g in self._with_strays(self._gathered(sorted(found))) if seed in g)
        whole = sorted({*whole, *group})
        wheels = [self._shapes.wheel_count(frozenset(each)) for each in (group, whole)]
        if wheels[1] > max(wheels[0], 1) and wheels[0] < 2:
            return whole
        # With no wheels to tell by, an object that has no material is a stand-in, and no part.
        is_alone = len(group) == 1 and self._pieces[seed].materials and not self._is_complete(group)
        return [
            piece
            for piece in whole
            if piece in group
            or self._share_material([piece], group)
            or (is_alone and self._pieces[piece].materials)
        ]
