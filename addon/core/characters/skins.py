"""Deforms a sample of a model's vertices by its bones, as Blender's Armature modifier does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array

# No vertex follows more bones than this. The lightest weights are left out.
MOST_BONES = 4


class Skin(NamedTuple):
    """Holds some points of a model, and the bones that each of them follows."""

    # (n, 3) points in the rig's space, at rest.
    points: Array
    # (n, MOST_BONES), heaviest first. Bone -1 stands for the rig itself.
    bones: Array
    # (n, MOST_BONES). Each point's weights sum to 1.
    weights: Array

    @classmethod
    def rigid(cls, points: Array, bones: Array | int) -> "Skin":
        """Makes a skin in which each point follows one bone."""
        indices = np.zeros((len(points), MOST_BONES), int) + np.reshape(bones, (-1, 1))
        weights = np.zeros((len(points), MOST_BONES))
        weights[:, 0] = 1
        return cls(points, indices, weights)

    @classmethod
    def joined(cls, skins: Sequence["Skin"]) -> "Skin":
        """Makes one skin of the points of several, or an empty skin of none."""
        parts = [cls.rigid(np.zeros((0, 3)), -1), *skins]
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.bones for part in parts]),
            np.concatenate([part.weights for part in parts]),
        )

    def subset(self, which: Array) -> "Skin":
        """Gives the skin of the points that a mask or some indices pick."""
        return Skin(self.points[which], self.bones[which], self.weights[which])

    def posed(self, deformations: Array) -> Array:
        """Gives (pose, n, 3) points for (pose, bone, 4, 4) matrices from rest to pose.

        The last of those matrices is the rig's own, which bone -1 stands for.
        """
        count = len(deformations)
        used, weights = self._weights_by_bone()
        homogeneous = np.c_[self.points, np.ones(len(self.points))]
        # Skinning is linear in the matrices, so all poses take one matrix product.
        terms = weights[:, :, None] * homogeneous[:, None]
        factors = deformations[:, used, :3].transpose(1, 3, 0, 2).reshape(4 * len(used), 3 * count)
        columns = factors.T @ terms.reshape(len(terms), -1).T
        return columns.reshape(count, 3, -1).swapaxes(1, 2)

    def _weights_by_bone(self) -> tuple[Array, Array]:
        """Gives the bones that are in use, and each point's weight for each of them."""
        used, columns = np.unique(self.bones, return_inverse=True)
        weights = np.zeros((len(self.points), len(used)))
        rows = np.arange(len(self.points))[:, None]
        np.add.at(weights, (rows, columns.reshape(self.bones.shape)), self.weights)
        return used, weights
