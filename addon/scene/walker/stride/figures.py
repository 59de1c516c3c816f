"""Shows where a figure's points are in the course of a clip, in the axes of its chassis."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar, cast

import numpy as np
from bpy.types import Key, Object

from ....core.characters.skins import Skin
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ...blender import rna, transforms
from ...models import clips, shapes
from ...models.clips import Clip
from ...settings.walker_settings import WalkerSettings
from ..reading import stances

_MOST_POINTS = 6000
_Sample = TypeVar("_Sample")
# While sampling_once() is open, this holds one table of skins and poses.
_samples: list[dict[object, object]] = []


class MovingPoints(NamedTuple):
    """A figure at even steps of a clip."""

    # (moment, point, 3) on the chassis, and the bone that each point follows most.
    points: Array
    bones: Array
    # (step, 3) moves of the walker's own object, which the points leave out.
    root_steps: Array


def rig_of(obj: Object) -> Object:
    """Gives what a walker's cycle animates: its largest armature, shape keys, or else itself."""
    family = shapes.family(obj)
    if rigs := [each for each in family if each.pose]:
        return obj if obj.pose else max(rigs, key=lambda each: len(transforms.bones_of(each)))
    keyed = [each for each in family if shapes.shape_keys_of(each) and clips.actions_for(each)]
    return max(keyed, key=lambda each: max(each.dimensions[:]), default=obj)


def rig_to_chassis(walker: WalkerSettings, rig: Object) -> Array:
    if rig != walker.id_data or isinstance(root := stances.owner_of(walker), Object):
        return stances.part_to_chassis(walker, rig)
    return stances.body_to_chassis(walker) @ np.linalg.inv(transforms.rest_matrix(root))


@contextmanager
def sampling_once() -> Iterator[None]:
    """Opens a block in which no mesh or rig is edited, so each is sampled only once."""
    _samples.append({})
    try:
        yield
    finally:
        _samples.pop()


def _once(key: object, sample: Callable[[], _Sample]) -> _Sample:
    known = _samples[-1] if _samples else {}
    if key not in known:
        known[key] = sample()
    return cast(_Sample, known[key])


class Figure:
    def __init__(self, walker: WalkerSettings, rig: Object, play: clips.Player) -> None:
        self.walker = walker
        self.rig = rig
        self._play = play
        family = shapes.family(walker.id_data)
        key = "skin", rig.session_uid, *(each.session_uid for each in family)
        skin = _once(key, lambda: shapes.skin_of(rig, family, _MOST_POINTS))
        # What is seen of an armature with no mesh is its bones.
        self.has_mesh = bool((skin.bones[:, 0] >= 0).any() or (len(skin.points) and not rig.pose))
        self.skin = skin if self.has_mesh else _bone_ends(rig)
        self.from_rest = np.linalg.inv(shapes.rest_matrices(rig))

    def play(self, clip: Clip, shares: Array) -> clips.RigPoses:
        key = "poses", self.rig.session_uid, clip.digest, shares.tobytes()
        return _once(key, lambda: self._play(clip, shares))

    def to_chassis(self, poses: clips.RigPoses) -> Array:
        """Gives the matrix from the rig's space to the chassis, for each of these poses."""
        matrix = rig_to_chassis(self.walker, self.rig)
        if self.rig == self.walker.id_data:
            return np.tile(matrix, (len(poses.basis), 1, 1))
        return matrix @ np.linalg.pinv(np.array(self.rig.matrix_basis, np.float64)) @ poses.basis

    def posed(self, clip: Clip, shares: Array) -> tuple[Array, Array]:
        """Gives the bones' matrices and the skin's points on the chassis."""
        poses = self.play(clip, shares)
        bones = self.to_chassis(poses)[:, None] @ poses.bones
        points = affine.apply(self.to_chassis(poses), self.skin.posed(poses.bones @ self.from_rest))
        return bones, points

    def joints(self, clip: Clip) -> Array:
        """Gives the (moment, joint, 3) ends of the bones on the chassis."""
        poses = self.play(clip, np.linspace(0, 1, 97))
        ends = _bone_ends(self.rig).posed(poses.bones @ self.from_rest)
        return affine.apply(self.to_chassis(poses), ends)

    def motion(self, clip: Clip, is_rough: bool = False) -> MovingPoints:
        count = 24 if is_rough else int(np.clip(2 * (clip.last - clip.first), 96, 384))
        shares = np.linspace(0, 1, count + 1)
        if isinstance(keys := clips.holder_of(self.rig, clip.action), Key):
            points = affine.apply(
                rig_to_chassis(self.walker, self.rig), _morphed(keys, clip, shares)
            )
            return MovingPoints(points, np.zeros(points.shape[1], int), np.zeros((count, 3)))
        poses = self.play(clip, shares)
        skin = self.skin
        if is_rough:
            skin = skin.subset(shapes.spread(len(skin.points), _MOST_POINTS // 5))
        points = affine.apply(self.to_chassis(poses), skin.posed(poses.bones @ self.from_rest))
        root_steps = np.diff(poses.basis[:, :3, 3], axis=0) * (self.rig == self.walker.id_data)
        return MovingPoints(points, skin.bones[:, 0], root_steps)


@contextmanager
def figure_of(walker: WalkerSettings, rig: Object) -> Iterator[Figure]:
    with clips.player(rig) as play:
        yield Figure(walker, rig, play)


def _bone_ends(rig: Object) -> Skin:
    bones = list(enumerate(map(transforms.rest_bone, transforms.bones_of(rig))))
    bones = [(number, bone) for number, bone in bones if bone.use_deform] or bones
    ends = [end[:] for _, bone in bones for end in (bone.head_local, bone.tail_local)]
    numbers = np.repeat([number for number, _ in bones], 2) if bones else -1
    return Skin.rigid(np.array(ends or [(0.0, 0.0, 0.0)]), numbers)


def _morphed(keys: Key, clip: Clip, shares: Array) -> Array:
    """Gives (moment, point, 3) vertices of a mesh whose shape keys a clip blends."""
    frames = (clip.first + shares * (clip.last - clip.first)).tolist()
    chosen = shapes.spread(len(keys.key_blocks[0].data), _MOST_POINTS)
    shape = {each.name: rna.get(each.data, "co", 3)[chosen] for each in keys.key_blocks}
    points = np.tile(shape[keys.key_blocks[0].name].astype(np.float64), (len(frames), 1, 1))
    for curve in clip.curves:
        named = re.fullmatch(r'key_blocks\["(.*)"\]\.value', curve.data_path)
        if named and (block := keys.key_blocks.get(named[1])) and block.relative_key:
            values = np.clip([*map(curve.evaluate, frames)], block.slider_min, block.slider_max)
            points += values[:, None, None] * (shape[block.name] - shape[block.relative_key.name])
    return points
