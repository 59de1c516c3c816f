"""Poses a skeleton as an animator does: what hangs from a bone goes with it."""

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array
from .bones import below


class Puppet:
    """Holds (moment, bone, 4, 4) poses, all in one space."""

    def __init__(self, parents: Array, poses: Array) -> None:
        self.parents = parents
        self.poses = poses.copy()

    def head(self, bone: int) -> Array:
        return self.poses[:, bone, :3, 3].copy()

    def move(self, bone: int, motions: Array) -> None:
        """Applies (moment, 4, 4) motions to a bone."""
        family = below(self.parents, [bone])
        self.poses[:, family] = motions[:, None] @ self.poses[:, family]

    def shift(self, bone: int, offsets: Array) -> None:
        self.move(bone, affine.stacked(np.eye(3), offsets))

    def turn(self, bone: int, rotations: Array) -> None:
        """Turns a bone about its head, by (moment, 3, 3) rotations."""
        head = self.head(bone)
        self.move(bone, affine.stacked(rotations, head - (rotations @ head[..., None])[..., 0]))

    def aim(self, bone: int, tips: Array, directions: Array) -> None:
        """Turns a bone until the (moment, 3) tips lie in these directions from its head."""
        self.turn(bone, affine.rotation(affine.swing(tips - self.head(bone), directions)))


def about(axis: tuple[float, float, float], angles: Array) -> Array:
    """Gives (moment, 3, 3) rotations about one axis."""
    return affine.rotation(np.outer(angles, axis))
