"""Journeys, grounds and vehicles that the tests of poses and of vehicles share."""

import numpy as np
from splinewalk.core.geometry.terrain import Terrain
from splinewalk.core.poses.chain import Chain
from splinewalk.core.splines.draping import Ground
from splinewalk.core.timing import planner
from splinewalk.core.timing.planner import Pace
from splinewalk.core.timing.runs import Varying
from splinewalk.core.timing.steady import Steady
from splinewalk.core.vehicles.chassis import Chassis, Wheel

UP = (0.0, 0.0, 1.0)


def chain_on(spline, steps=(), speed=1.0, **pace):
    """Gives a chain at a steady speed. Its clock starts at 0 and has one frame to a second."""
    return Chain(planner.journey(spline, Pace(Steady(speed=speed), **pace)), steps)


def keyed(frames, values):
    """Gives a setting with straight lines between its keys."""
    return Varying((frames, values), lambda at: np.interp(at, frames, values), np.array(frames))


def ground_through(xs, heights, leftward_slope=0.0):
    """Gives a ground that has these heights along the X axis, and is straight between them."""
    rows = zip(xs, heights, strict=True)
    vertices = np.array([(x, y, z + leftward_slope * y) for x, z in rows for y in (-30.0, 30.0)])
    triangles = np.arange(len(vertices) - 2) + np.arange(3)[:, None]
    return Ground(lambda: Terrain(vertices.T, triangles), np.eye(4), "ground")


def car(steering_limit=0.7):
    """Gives a car with its origin under the rear axle, a wheelbase of 3 and a track of 2.

    Its wheels have a radius of 0.4, and are rear left, rear right, front left and front right.
    """
    wheels = [Wheel((x, y, 0.4), 0.4, steers=x > 0) for x in (0.0, 3.0) for y in (1.0, -1.0)]
    return Chassis.steered(tuple(wheels), steering_limit)
