"""Plays clips on a model's rig, and tells where its bones and points then are."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TypeVar

import bpy
import numpy as np
from bpy.types import Key, Object

from ...core.characters.controls import Keyed
from ...core.characters.figures import Figure, MovingPoints, Take
from ...core.models.model import spread
from ...core.numeric import affine
from ...core.numeric.vectors import Array
from ..blender import animation, transforms
from . import clips, reading, shapes, takes
from .clips import Clip
from .reading import Reading

Finding = TypeVar("Finding")

_MOST_POINTS = 6000
# A clip is sampled in at least and at most this many steps. A rough look takes fewer, and points.
_FEWEST_STEPS = 96
_MOST_STEPS = 384
_ROUGH_STEPS = 24
_ROUGH_POINTS = 1200


def rig_of(top: Object) -> Object:
    """Gives what a model's cycle animates: its largest armature, shape keys, or else its top."""
    if top.pose:
        return top
    family = shapes.family(top)
    if rigs := [each for each in family if each.pose]:
        skinned = {*map(shapes.rig_deforming, family)}
        return max(rigs, key=lambda each: (each in skinned, len(transforms.bones_of(each))))
    keyed = [each for each in family if shapes.shape_keys_of(each) and clips.actions_for(each)]
    return max(keyed, key=shapes.stored_size_of, default=top)


def steps_for(clip: Clip, steps_a_frame: int = 2) -> int:
    return int(np.clip(steps_a_frame * clip.frames, _FEWEST_STEPS, _MOST_STEPS))


class Performer:
    """Holds a model with its rig, as it stands on a chassis. Make a new one after any edit."""

    def __init__(self, top: Object, rig: Object, to_chassis: Array) -> None:
        self.reading = Reading(top)
        self.rig = rig
        self.to_chassis = to_chassis

    def once(self, key: Hashable, work_out: Callable[[], Finding]) -> Finding:
        """Gives a finding, which is worked out once for all equal models that stand alike."""
        stance = self.reading.number_of(self.rig), reading.rounded(self.to_chassis)
        return self.reading.model.findings.get((stance, key), work_out)

    @cached_property
    def figure(self) -> Figure:
        return self.once("figure", self._figure)

    def _figure(self) -> Figure:
        model = self.reading.model
        rig = self.reading.number_of(self.rig)
        bones = model.parts[rig].bones
        skin = model.skin(rig, model.moved_by(rig), _MOST_POINTS)
        has_mesh = bool((skin.bones[:, 0] >= 0).any() if bones.names else len(skin.points))
        skin = skin if has_mesh else bones.ends(with_root=False)
        return Figure(bones, skin, has_mesh, self.to_chassis, rig == 0)

    def take(self, clip: Clip, steps: int) -> Take:
        return takes.take_of(self.reading, self.rig, clip, steps)

    def motion(self, clip: Clip, is_rough: bool = False) -> MovingPoints:
        """Gives the points that are seen of the figure, in the course of a clip."""
        steps = _ROUGH_STEPS if is_rough else steps_for(clip)
        if isinstance(keys := clips.holder_of(self.rig, clip.action), Key):
            points = affine.apply(self.to_chassis, takes.morphed(keys, clip, steps, _MOST_POINTS))
            return MovingPoints(points, np.zeros(points.shape[1], int), np.zeros((steps, 3)))
        figure = self.figure
        if is_rough:
            chosen = spread(len(figure.skin.points), _ROUGH_POINTS)
            figure = figure._replace(skin=figure.skin.subset(chosen))
        return figure.motion(self.take(clip, steps))

    def joints(self, clip: Clip) -> Array:
        """Gives the (moment, joint, 3) ends of the bones on the chassis."""
        return self.figure.points(self.take(clip, _FEWEST_STEPS), self.figure.bones.ends())

    def keyed_by(self, clip: Clip) -> Keyed:
        numbers = {name: number for number, name in enumerate(self.figure.bones.names)}
        moved = set()
        turned = set()
        for curve in filter(animation.depends_on_frame, clip.curves):
            owner, _, channel = curve.data_path.rpartition('"].')
            name = bpy.utils.unescape_identifier(owner.removeprefix('pose.bones["'))
            if name in numbers and channel.startswith("location"):
                moved.add(numbers[name])
            elif name in numbers and channel.startswith("rotation"):
                turned.add(numbers[name])
        return Keyed(frozenset(moved), frozenset(turned))
