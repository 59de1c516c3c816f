"""A stick figure whose walk has a closed form. It faces -Y, and its hips are 0.9 high."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from splinewalk.core.characters.bones import Bones
from splinewalk.core.numeric import affine

MOMENTS = 40
# Each foot is down for this share of a cycle. The left one lands as the cycle starts.
DUTY = 0.6
# The corners of a sole, from the floor under its ankle.
SOLE = np.array([(x, y, 0) for x in (-0.04, 0.04) for y in (-0.15, 0.05)])
# Bone 0 is the pelvis. Each leg then has a thigh, a shin, a foot and a toe.
PARENTS = np.array([-1, 0, 1, 2, 3, 0, 5, 6, 7])


class Figure(NamedTuple):
    # Each bone's matrix, as (moment, bone, 4, 4).
    poses: np.ndarray
    # (moment, point, 3), and the bone that each point follows.
    points: np.ndarray
    bones: np.ndarray


def foot_places(cycles, length=1.0):
    """Gives the (moment, 3) places of a foot that walks on the spot, length in each cycle."""
    phase = cycles % 1
    swing = ((phase - DUTY) / (1 - DUTY)).clip(0)
    back = np.where(phase < DUTY, phase, DUTY * (1 - swing)) - DUTY / 2
    return np.c_[np.zeros(len(phase)), length * back, 0.12 * np.sin(np.pi * swing)]


def bone_between(head, tail):
    """Gives the poses of a bone in a plane of constant X, whose Y axis points at its tail."""
    along = affine.normalized(tail - head)
    across = np.broadcast_to((1.0, 0, 0), along.shape)
    return affine.stacked(np.stack([across, along, np.cross(across, along)], axis=-1), head)


def knee_between(hip, ankle):
    """Gives a knee that points forward, between a thigh and a shin that are both 0.48 long."""
    half = (ankle - hip) / 2
    out = np.sqrt(0.48**2 - (half**2).sum(axis=1, keepdims=True))
    return hip + half + out * affine.normalized(np.cross(half, (1, 0, 0)))


def walk(length=1.0):
    """Gives one cycle of a walk on the spot."""
    cycles = np.linspace(0, 1, MOMENTS + 1)
    pelvis = np.tile((0, 0, 0.9), (len(cycles), 1))
    poses = [bone_between(pelvis, pelvis + (0, 0, 1))]
    points = [pelvis + (0, 0, up) for up in np.linspace(0, 0.9, 14)]
    bones = [0] * len(points)
    for side, lag in ((0.1, 0), (-0.1, 0.5)):
        place = foot_places(cycles + lag, length) + (side, 0, 0)
        hip = pelvis + (side, 0, 0)
        ankle = place + (0, 0, 0.08)
        knee = knee_between(hip, ankle)
        joints = [hip, knee, ankle, place + (0, -0.1, 0.02), place + (0, -0.15, 0.02)]
        thigh = len(poses)
        poses += [bone_between(head, tail) for head, tail in pairwise(joints)]
        points += [hip, knee, *(place + corner for corner in SOLE)]
        bones += [thigh, thigh + 1, thigh + 3, thigh + 2, thigh + 3, thigh + 2]
    return Figure(np.stack(poses, axis=1), np.stack(points, axis=1), np.array(bones))


def with_root_motion(points, drift):
    """Gives (moment, point, 3) points that move by a drift over their cycle."""
    return points + np.linspace(0, 1, len(points))[:, None, None] * np.array(drift)


def bones_at(heads, parents, **others):
    """Gives bones that are 0.1 long and lie along Y. With no others given, none is constrained."""
    count = len(parents)
    usual = Bones(
        names=tuple(f"Bone {number}" for number in range(count)),
        parents=np.array(parents, int),
        rest=affine.stacked(np.eye(3), np.array(heads, float).reshape(count, 3)),
        lengths=np.full(count, 0.1),
        deforms=np.ones(count, bool),
        is_connected=np.zeros(count, bool),
        is_free=np.ones(count, bool),
        placers=np.full(count, -1),
        has_ik=np.zeros(count, bool),
        poles=np.full(count, -1),
    )
    return usual._replace(**{name: np.array(each) for name, each in others.items()})
