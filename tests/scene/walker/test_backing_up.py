"""Vehicles that change gear where their path doubles back."""

import bpy
import models
import numpy as np
import pytest
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.scene.walker.reading import walks
from splinewalk.viewport.overlay import walker_figures
from staging import box, key, matrix_at, places, select_knots

pytestmark = pytest.mark.usefixtures("scene")

# Forwards to the left, backwards, and forwards again the way it came.
THREE_POINTS = Spline.bezier(
    [
        *[(0, 0, 0), (6, 0, 0), (11, 1, 0), (14, 6, 0), (12.2, 3, 0), (12.2, -1, 0)],
        *[(14, -4, 0), (11, 1, 0), (6, 2, 0), (0, 2, 0)],
    ],
    modes="FREE",
)


def car_on(spline=THREE_POINTS, **settings):
    body, wheels = models.car()
    api.add_walker(body, api.create(spline), **settings)
    api.add_wheels(body, wheels)
    return body, wheels


def poses(body, last=400):
    """The places and the directions of the nose, on every half frame."""
    matrices = np.array([matrix_at(body, frame) for frame in np.arange(1, last, 0.5)])
    return matrices[:, :3, 3], -matrices[:, :3, 1] / 4


def gears(body, last=400):
    """The gears that it moves in, one after the other, with 0 for a stop. It never jumps."""
    spots, noses = poses(body, last)
    assert np.linalg.norm(np.diff(spots, axis=0), axis=1).max() < 0.45
    assert np.linalg.norm(np.diff(noses, axis=0), axis=1).max() < 0.08
    moves = (np.diff(spots, axis=0) * noses[1:]).sum(axis=1)
    signs = np.trim_zeros(np.sign(moves) * (np.abs(moves) > 2e-5))
    return signs[np.append(True, np.diff(signs) != 0)].tolist()


def keyed_speed(body):
    body.splinewalk.walker.timing = "SPEED"
    key(body.splinewalk.walker, "speed", {1: 3, 100: 5})


def keyed_progress(body):
    body.splinewalk.walker.timing = "PROGRESS"
    key(body.splinewalk.walker, "progress", {1: 0, 300: 1})


@pytest.mark.parametrize(
    ("settings", "then"),
    [
        ({"duration": 12}, None),
        ({"speed": 4}, None),
        ({"timing": "DRIVE", "speed": 6}, None),
        ({"timing": "GRAVITY", "speed": 4}, None),
        ({"duration": 12, "reverse": True}, None),
        ({"duration": 12, "sideways": 1}, None),
        ({}, keyed_speed),
        ({}, keyed_progress),
        ({}, lambda body: api.set_arrivals(body, {0: 1, 3: 300})),
    ],
)
def test_it_stops_and_changes_gear_with_every_timing(settings, then):
    body, _ = car_on(**settings)
    if then:
        then(body)
    assert gears(body) == [1, 0, -1, 0, 1]
    assert api.problems(body) == []


def test_the_tyres_grip_and_the_steering_turns_over_in_the_stop():
    body, wheels = car_on(speed=4)
    for frame in (40, 80, 135, 160, 260):
        assert max(models.tyre_slip(wheel, frame)[0] for wheel in wheels) < 0.01
    angles = []
    for frame in range(60, 160):
        car, wheel = matrix_at(body, frame), np.array(wheels[0].matrix_world)
        angles.append(np.arcsin(car[:3, 1] @ wheel[:3, 2] / 0.4))
    spots = places(body, *range(60, 160))
    is_standing = np.linalg.norm(np.diff(spots, axis=0), axis=1) < 1e-4
    assert np.abs(np.diff(angles)).max() < 0.08
    assert abs(np.diff(angles)[is_standing].sum()) > 0.4


def test_a_wagon_on_rails_is_shunted():
    body, _ = car_on(Spline.line([(0, 0, 0), (12, 0, 0), (4, 0, 0)]), duration=10, wheelbase=2.5)
    assert gears(body) == [1, 0, -1]


def test_backwards_starts_in_reverse():
    assert gears(car_on(duration=12, backwards=True)[0]) == [-1, 0, 1, 0, -1]


def test_a_figure_walks_backwards_without_sliding():
    rig, cycle = models.figure()
    api.add_walker(rig, api.create(Spline.line([(0, 0, 0), (16, 0, 0)])), speed=1.6, backwards=True)
    api.add_stride(rig, cycle)
    feet = [matrix_at(rig, f) @ np.append(rig.pose.bones["Left"].head, 1) for f in (15, 22)]
    assert matrix_at(rig, 20)[0, 1] == pytest.approx(1)
    assert np.allclose(*feet, atol=1e-3)


def test_a_thing_with_no_wheels_turns_round_as_ever():
    api.add_walker(thing := box(), api.create(THREE_POINTS), duration=12)
    spots, noses = poses(thing, 280)
    assert np.median((np.diff(spots, axis=0) * noses[1:]).sum(axis=1)[220:330]) > 0


def test_a_turning_point_that_is_not_exact_is_smoothed_and_named():
    body, _ = car_on(Spline.line([(0, 0, 0), (12, 0, 0), (0, 3, 0)]), duration=10)
    assert gears(body) == [1, 0, -1]
    assert "knot 1" in api.problems(body)[0]


def test_the_command_makes_a_turning_point_and_undoes_it():
    body, _ = car_on(Spline.catmull_rom([(0, 0, 0), (16, 0, 0), (6, -6, 0)]), duration=10)
    walker = body.splinewalk.walker
    select_knots(walker.path, 1)
    bpy.ops.splinewalk.turning_point()
    assert gears(body) == [1, 0, -1]
    tips = walker_figures.reverse_arrows(walks.read(walker).chain)[:, 0]
    assert api.read(walker.path).nearest(tips).min() > 0.5
    point = walker.path.data.splines[0].bezier_points[1]
    point.select_control_point, point.select_left_handle = False, True
    bpy.ops.splinewalk.transform(mode="MOVE", offset=(0, 2, 0))
    assert gears(body) == [1, 0, -1] and not any("knot" in each for each in api.problems(body))
    bpy.ops.splinewalk.turning_point()
    assert not len(walker_figures.reverse_arrows(walks.read(walker).chain))
    select_knots(walker.path, 0)
    with pytest.raises(RuntimeError, match="its end"):
        bpy.ops.splinewalk.turning_point()


@pytest.mark.parametrize("settings", [{}, {"reverse": True}, {"backwards": True}])
def test_the_tyres_stay_on_hills_whichever_way_it_faces(settings):
    _, wheels = car_on(duration=12, ground=models.terrain(), **settings)
    for frame in range(10, 280, 30):
        heights = [models.tyre_slip(wheel, frame, models.hill_height)[1] for wheel in wheels]
        assert np.abs(heights).max() < 0.06
