"""Gives a walker's way as matrices."""

import numpy as np

from ....core.numeric import affine, rotations
from ....core.numeric.vectors import Array
from ....core.poses import steps, turns
from ....core.poses.chain import Poses
from .walks import Walk


def matrices(poses: Poses) -> Array:
    """Gives (moment, 4, 4) matrices from the chassis to the spline's space."""
    turns = rotations.matrices(poses.axes, rotations.facing("-Y", "Z")).transpose(2, 0, 1)
    return affine.stacked(turns, poses.position.T)


def around(walk: Walk, frames: Array, ahead: Array) -> Array:
    """Gives the (frame, distance, 4, 4) poses at some distances ahead, as seen from the chassis."""
    chain = walk.chain.without(turns.TurnRound)
    if any(isinstance(step, turns.TurnAtPauses) for step in chain.steps):
        # A lane on the inside of a sharp corner runs back over itself.
        chain = chain.without(steps.Steer).without(steps.Lane)
    distances = np.tile(ahead * steps.facing_sign(chain.steps), len(frames))
    poses = matrices(chain.poses(np.repeat(frames, len(ahead)), distances))
    own = np.linalg.inv(matrices(chain.poses(frames)))
    return own[:, None] @ poses.reshape(len(frames), len(ahead), 4, 4)
