"""Plays and blends sampled clips on a skeleton, as Blender's NLA does."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..numeric import affine
from ..numeric.vectors import Array
from .bones import parents_first
from .layers import Layer


class Skeleton:
    """Holds some clips as each bone's quaternion, shift and scale against its parent."""

    def __init__(self, parents: Array, clips: Mapping[str, Array]) -> None:
        """Each clip is (moment, bone, 4, 4) poses at even steps, from its start to its end."""
        self.parents = parents
        self._order = parents_first(parents, range(len(parents)))
        self._clips: dict[str, Array] = {}
        first_turns = None
        for name, poses in clips.items():
            above = np.where((parents >= 0)[:, None, None], poses[:, parents], np.eye(4))
            turns, shifts, scales = affine.decomposed(affine.inverses(above) @ poses)
            if first_turns is None:
                first_turns = turns.mean(axis=0)
            # A quaternion and its negative are one turn, but only the nearer of them blends well.
            agreement = (turns.mean(axis=0) * first_turns).sum(axis=-1)
            turns *= np.where(agreement < 0, -1, 1)[:, None]
            self._clips[name] = np.concatenate([turns, shifts, scales], axis=-1)

    def _at(self, clip: str, plays: Array) -> Array:
        samples = self._clips[clip]
        whole, part = np.divmod(plays % 1 * (len(samples) - 1), 1)
        before = whole.astype(int).clip(max=len(samples) - 2)
        return samples[before] + part[:, None, None] * (samples[before + 1] - samples[before])

    def alone(self, clip: str, plays: Array) -> Array:
        return self.posed([Layer(clip, plays, np.ones(len(plays)))])

    def posed(self, layers: Sequence[Layer]) -> Array:
        """Gives the (moment, bone, 4, 4) poses that these layers come to."""
        mixed = self._at(layers[0].clip, layers[0].plays)
        for clip, plays, weights in layers[1:]:
            used = np.flatnonzero(weights)
            mixed[used] += weights[used, None, None] * (self._at(clip, plays[used]) - mixed[used])
        return self._composed(mixed)

    def mean_pose(self, clip: str) -> Array:
        return self._composed(self._clips[clip][:-1].mean(axis=0, keepdims=True))[0]

    def _composed(self, mixed: Array) -> Array:
        poses = affine.composed(mixed[..., :4], mixed[..., 4:7], mixed[..., 7:])
        for bone in self._order:
            if self.parents[bone] >= 0:
                poses[:, bone] = poses[:, self.parents[bone]] @ poses[:, bone]
        return poses
