"""Describes a rig's bones at rest, as arrays with a row for each bone."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from .skins import Skin

NO_BONE = -1
_FEWEST_IN_A_BODY = 12


class Bones(NamedTuple):
    names: tuple[str, ...]
    parents: Array
    # (bone, 4, 4) from each bone to the rig's space. A bone lies along its own Y axis.
    rest: Array
    lengths: Array
    deforms: Array
    # A connected bone cannot leave its parent's tail.
    is_connected: Array
    # Whether a bone's channels alone decide its pose, as no constraint overrules them.
    is_free: Array
    # The bone that a constraint takes each bone's place from, or NO_BONE; and whether that is IK.
    placers: Array
    has_ik: Array
    # The bone that each bone's IK points its knee at, or NO_BONE.
    poles: Array

    @property
    def heads(self) -> Array:
        return self.rest[:, :3, 3]

    @property
    def tails(self) -> Array:
        return self.heads + self.rest[:, :3, 1] * self.lengths[:, None]

    def below(self, tops: list[int]) -> Array:
        return below(self.parents, tops)

    def ends(self, with_root: bool = True) -> Skin:
        """Gives the heads and tails of the bones that deform, or of all if none does."""
        if not self.names:
            return Skin.rigid(np.zeros((1, 3)), NO_BONE)
        chosen = np.flatnonzero(self.deforms) if self.deforms.any() else np.arange(len(self.names))
        if not with_root and len(chosen) > _FEWEST_IN_A_BODY:
            # A top bone that only carries one other may stay behind, and is no part of the body.
            child_counts = np.bincount(self.parents + 1, minlength=len(self.names) + 1)[1:]
            is_root = (self.parents < 0) & (child_counts == 1)
            chosen = chosen[~is_root[chosen]]
        points = np.stack([self.heads[chosen], self.tails[chosen]], axis=1)
        return Skin.rigid(points.reshape(-1, 3), np.repeat(chosen, 2))


def ancestors(parents: Array, bone: int) -> list[int]:
    """Gives a bone's parent, and so on up."""
    return [] if parents[bone] < 0 else [int(parents[bone]), *ancestors(parents, parents[bone])]


def below(parents: Array, tops: list[int]) -> Array:
    """Gives these bones, and all that hang from them."""
    is_below = np.isin(np.arange(len(parents) + 1), tops)
    while (is_new := is_below[parents] & ~is_below[:-1]).any():
        is_below[:-1] |= is_new
    return np.flatnonzero(is_below[:-1])


def parents_first(parents: Array, bones: Iterable[int]) -> list[int]:
    """Gives these bones in an order in which none comes before a bone that it hangs from."""
    return sorted(bones, key=lambda bone: len(ancestors(parents, bone)))
