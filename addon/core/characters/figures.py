"""Shows where a figure's bones and points are in the course of a clip, on its chassis."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from .bones import Bones
from .skins import Skin


class Take(NamedTuple):
    """Holds a rig's poses at even steps of a clip, from its start to its end."""

    # (moment, bone, 4, 4) in the rig's space.
    bones: Array
    # (moment, 4, 4): what the clip's keys on the rig's own object do, in the rig's space.
    moves: Array
    # (step, 3): how far those keys move the object from each moment to the next.
    root_steps: Array


class MovingPoints(NamedTuple):
    """Holds a figure's points at even steps of a clip."""

    # (moment, point, 3) on the chassis, and the bone that each point follows most.
    points: Array
    bones: Array
    # (step, 3) moves of the walker's own object, which the points leave out.
    root_steps: Array


class Figure(NamedTuple):
    """Holds a rig and what it moves."""

    bones: Bones
    skin: Skin
    # What is seen of an armature with no mesh is its bones, so then the skin is their ends.
    has_mesh: bool
    # From the rig's space at rest.
    to_chassis: Array
    # Whether the rig is the walker's own object, which its path places and not its clips.
    is_body: bool

    @property
    def from_rest(self) -> Array:
        """The (bone + 1, 4, 4) matrices from the rig's space to each bone's, and to its own."""
        return np.concatenate([np.linalg.inv(self.bones.rest), np.eye(4)[None]])

    def poses(self, take: Take) -> Array:
        """Gives (moment, bone + 1, 4, 4) matrices to the chassis. The last is the rig's own."""
        own = np.tile(self.to_chassis, (len(take.moves), 1, 1))
        if not self.is_body:
            own = own @ take.moves
        return np.concatenate([own[:, None] @ take.bones, own[:, None]], axis=1)

    def points(self, take: Take, skin: Skin) -> Array:
        """Gives the (moment, point, 3) places of a skin's points on the chassis."""
        return skin.posed(self.poses(take) @ self.from_rest)

    def motion(self, take: Take) -> MovingPoints:
        root_steps = take.root_steps if self.is_body else np.zeros_like(take.root_steps)
        return MovingPoints(self.points(take, self.skin), self.skin.bones[:, 0], root_steps)
