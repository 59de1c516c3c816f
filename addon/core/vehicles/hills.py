"""Keeps a vehicle's axles at the height of its path, where it has no ground to stand on."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..numeric import rotations
from ..numeric.vectors import Array, dot
from ..poses import sampling
from ..poses.chain import Poses, Step
from .chassis import Chassis


def rises(poses: Poses, chassis: Chassis, wheels: Array) -> Array:
    """Gives how far the path is above the bottom of each of these wheels, as (wheel, n)."""
    aheads, _, heights = chassis.contacts[:, wheels] - np.array(chassis.pivot)[:, None]
    axles, axle_of = np.unique(aheads, return_inverse=True)
    spline = poses.spline
    forward, _, up = poses.axes
    senses = np.sign(dot(forward, sampling.direction_at(spline, poses.distance)))
    here = sampling.point_at(spline, poses.distance)
    points = (sampling.point_beyond(spline, poses.distance, senses * each) for each in axles)
    return np.array([dot(each - here, up) for each in points])[axle_of] - heights[:, None]


@dataclass(frozen=True)
class FollowHills(Step):
    """Pitches a vehicle about the axle that follows the path, until its front axle does too."""

    chassis: Chassis
    amount: float

    needs_time: ClassVar[bool] = True

    def apply(self, poses: Poses) -> Poses:
        aheads = self.chassis.contacts[0] - self.chassis.pivot[0]
        furthest = np.abs(aheads).argmax(keepdims=True)
        reach = aheads[furthest[0]]
        if abs(reach) < self.chassis.mean_radius:
            return poses
        forward, left, up = poses.axes
        pitch = self.amount * np.arcsin(
            (rises(poses, self.chassis, furthest)[0] / reach).clip(-1, 1)
        )
        turned = (rotations.twist(axis, left, -pitch) for axis in (forward, up))
        return poses._replace(axes=rotations.frames_from(*turned))
