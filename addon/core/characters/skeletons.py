"""Plays and blends sampled clips on a skeleton, as Blender's NLA does."""

from collections.abc import Sequence

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array


def ancestors(parents: Array, bone: int) -> list[int]:
    """Gives a bone's parent, and so on up. A bone with no parent has -1."""
    return [] if parents[bone] < 0 else [int(parents[bone]), *ancestors(parents, parents[bone])]


class Skeleton:
    """Holds some clips as each bone's transform against its parent."""

    def __init__(self, parents: Array, clips: Sequence[Array]) -> None:
        """Each clip is (moment, bone, 4, 4) poses at even steps, from its start to its end."""
        self.parents = parents
        self._order = sorted(range(len(parents)), key=lambda bone: len(ancestors(parents, bone)))
        self._clips: list[Array] = []
        for poses in clips:
            above = np.where((parents >= 0)[:, None, None], poses[:, parents], np.eye(4))
            turns, shifts, scales = affine.decomposed(np.linalg.pinv(above) @ poses)
            if self._clips:
                agreement = (turns.mean(axis=0) * self._clips[0][..., :4].mean(axis=0)).sum(axis=-1)
                turns *= np.where(agreement < 0, -1, 1)[:, None]
            self._clips.append(np.concatenate([turns, shifts, scales], axis=-1))

    def _at(self, clip: int, plays: Array) -> Array:
        samples = self._clips[clip]
        whole, part = np.divmod(plays % 1 * (len(samples) - 1), 1)
        before = whole.astype(int).clip(max=len(samples) - 2)
        return samples[before] + part[:, None, None] * (samples[before + 1] - samples[before])

    def alone(self, clip: int, plays: Array) -> Array:
        return self.posed([(clip, plays, np.ones(len(plays)))])

    def posed(self, layers: Sequence[tuple[int, Array, Array]]) -> Array:
        """Gives (moment, bone, 4, 4) poses for layers of a clip, its plays and its influence."""
        mixed = self._at(*layers[0][:2])
        for clip, plays, influence in layers[1:]:
            mixed += influence[:, None, None] * (self._at(clip, plays) - mixed)
        poses = affine.composed(mixed[..., :4], mixed[..., 4:7], mixed[..., 7:])
        for bone in self._order:
            if self.parents[bone] >= 0:
                poses[:, bone] = poses[:, self.parents[bone]] @ poses[:, bone]
        return poses
