"""Holds a model as a value: its parts at rest, with their meshes, weights and bones."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..characters.bones import NO_BONE, Bones
from ..characters.skins import Skin
from ..numeric import affine
from ..numeric.memo import Memo
from ..numeric.vectors import Array
from .pieces import labels_of

NO_PART = -1
# A model keeps this many results: a few for each clip and for each way that it stands.
_MOST_FINDINGS = 256
_GOLDEN_RATIO = 0.6180339887498949
# Each part gets at least one in this many of a sample's points, so that small shoes are in it.
_SMALLEST_SHARE = 50


class Weights(NamedTuple):
    """Says which bones a sample of a part's vertices follow."""

    vertices: Array
    # Its points are those vertices, in the part's own space.
    skin: Skin


class Part(NamedTuple):
    """Describes one object of a model. Other parts are given by their numbers."""

    name: str
    parent: int
    # The bone of its parent that it hangs from, or NO_BONE.
    parent_bone: int
    # From its own space to that of the model's top.
    matrix: Array
    # (n, 3) vertices in its own space. A part that a render does not show has none.
    points: Array
    bones: Bones
    # (m, 3) vertex numbers, and the material slot of each triangle.
    triangles: Array = np.zeros((0, 3), np.int32)
    slots: Array = np.zeros(0, np.int32)
    # The part whose bones deform it, if any does.
    rig: int = NO_PART
    weights: Weights | None = None

    def sample(self, most: int) -> Array:
        """Gives about this many of its points, with the outermost ones among them."""
        points = self.points
        if len(points) > most:
            outermost = np.append(points.argmin(axis=0), points.argmax(axis=0))
            points = points[np.union1d(spread(len(points), most), outermost)]
        return points.astype(np.float64)


class Model:
    """Holds a model's parts, each after its parent. Equal models are one object."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = tuple(parts)
        # What has been worked out from the model, for all of its copies to share.
        self.findings = Memo(_MOST_FINDINGS)

    def lineage(self, part: int) -> list[int]:
        """Gives a part, its parent, and so on up."""
        return [] if part == NO_PART else [part, *self.lineage(self.parts[part].parent)]

    def between(self, part: int, other: int) -> Array:
        """Gives the matrix from one part's space to another's."""
        return np.linalg.pinv(self.parts[other].matrix) @ self.parts[part].matrix

    def pieces_of(self, part: int) -> Array:
        """Gives the number of the loose piece that each vertex of a part is in."""
        own = self.parts[part]
        return self.findings.get(("pieces", part), lambda: labels_of(own.points, own.triangles))

    def moved_by(self, rig: int) -> list[int]:
        """Gives the parts that a rig deforms, and the undeformed ones that hang from it."""
        return [
            number
            for number, part in enumerate(self.parts)
            if len(part.points)
            if part.rig == rig or (part.rig == NO_PART and rig in self.lineage(number))
        ]

    def skin(self, rig: int, parts: Iterable[int], most: int) -> Skin:
        """Gives about this many vertices of these parts, in the space of their rig."""
        counts = {number: len(self.parts[number].points) for number in parts}
        found = []
        for number, count in counts.items():
            share = share_of(most, count, sum(counts.values()))
            if weights := self.parts[number].weights:
                own = weights.skin.subset(np.isin(weights.vertices, spread(count, share)))
            else:
                own = Skin.rigid(self.parts[number].sample(share), self._holding_bone(number, rig))
            found.append(own._replace(points=affine.apply(self.between(number, rig), own.points)))
        return Skin.joined(found)

    def _holding_bone(self, part: int, rig: int) -> int:
        above = (self.parts[each] for each in self.lineage(part))
        return next((each.parent_bone for each in above if each.parent == rig), NO_BONE)


def share_of(most: int, count: int, total: int) -> int:
    """Gives how many of a sample's points go to a part that has count of all the vertices."""
    return max(most * count // max(total, 1), most // _SMALLEST_SHARE)


def spread(count: int, most: int) -> Array:
    """Gives at most this many indices, which follow no pattern of a mesh.

    A smaller sample is a subset of a larger one.
    """
    if count <= most:
        return np.arange(count)
    return np.unique((np.arange(most) * _GOLDEN_RATIO % 1 * count).astype(int))
