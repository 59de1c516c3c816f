"""Vehicles with springs, two-wheelers, and tyres on the road."""

import bpy
import downloads
import models
import numpy as np
import pytest
from models import RADIUS, adopt
from splinewalk import api
from splinewalk.api import Spline
from staging import (
    box,
    evaluated_points,
    key,
    matrix_at,
    press,
    select,
    shot,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")

STRAIGHT = Spline.line([(0, 0, 0), (100, 0, 0)])
BENDS = Spline.natural([(-22, -15, 0), (0, -10, 0), (15, 0, 0), (5, 15, 0), (-18, 18, 0)])
OMEGA, DAMPING, HEIGHT = 2 * np.pi * 1.3, 0.35, 1.5 * RADIUS


def sprung(spline, **settings):
    body, wheels = models.car()
    api.add_walker(body, api.create(spline), suspension=True, **settings)
    api.add_wheels(body, wheels)
    return body, wheels


def tilts(body, *frames):
    """The angles by which the nose is down and the left side is up."""
    return np.arcsin([matrix_at(body, frame)[2, [1, 0]] / (4, 1.5) for frame in frames]).T


def bumps(x, y):
    return 0.05 * np.sin(1.3 * x) * np.sin(1.1 * y + 1) + 0.03 * x


def test_it_leans_out_of_a_steady_bend_with_its_wheels_upright():
    body, wheels = sprung(Spline.circle(20), speed=8, mode="LOOP")
    speed_squared_by_radius = 8**2 / 20
    expected = HEIGHT * speed_squared_by_radius / (OMEGA**2 * 0.8**2)
    assert tilts(body, 1, 50, 376.5, 378, 900)[1] == pytest.approx(expected, rel=0.03)
    for wheel in wheels:
        slip, height = models.tyre_slip(wheel, 50)
        assert slip < 0.01 and abs(height) < 1e-3
        assert abs(matrix_at(wheel, 50)[2, 2]) < 1e-4


@pytest.mark.parametrize("rate", [12, 24, 60])
def test_pulling_away_is_the_step_response_of_a_damped_spring_at_any_frame_rate(scene, rate):
    scene.render.fps = rate
    body, _ = sprung(STRAIGHT, timing="DRIVE", speed=10, acceleration=2, start_frame=10)
    seconds, own = np.arange(0, 2, 0.07), OMEGA * np.sqrt(1 - DAMPING**2)
    swing = np.cos(own * seconds) + DAMPING * OMEGA / own * np.sin(own * seconds)
    steady = -HEIGHT * 2 / (OMEGA**2 * 1.25**2)
    expected = steady * (1 - np.exp(-DAMPING * OMEGA * seconds) * swing)
    assert tilts(body, *10 + rate * seconds)[0] == pytest.approx(expected, abs=0.03 * -steady)
    assert tilts(body, 1)[0] == pytest.approx(0, abs=1e-5)


def test_it_dives_as_it_brakes_and_settles_after_the_stop():
    body, _ = sprung(STRAIGHT, timing="DRIVE", speed=10, acceleration=2, deceleration=5)
    stop = 1 + 24 * 13.5
    braking, rebound, late = tilts(body, stop - 10, stop + 10, stop + 200)[0]
    assert braking > 0.02 and rebound < -0.003 and late == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("settings", [{}, {"upward": 0.5}, {"mode": "PING_PONG", "speed": 12}])
def test_each_tyre_stays_on_bumps_and_grips(settings):
    ground = models.terrain(bumps, count=400)
    body, wheels = sprung(BENDS, **{"timing": "DRIVE", "speed": 6} | settings, ground=ground)
    for frame in np.arange(30, 330, 23.3):
        for wheel in wheels:
            slip, height = models.tyre_slip(wheel, frame, bumps)
            assert abs(height - settings.get("upward", 0)) < 0.03 * RADIUS
            assert slip < 0.01 or "upward" in settings
    assert api.problems(body) == []


def test_the_wheels_keep_within_the_travel():
    body, wheels = sprung(BENDS, speed=25, ground=models.terrain(bumps), spring_travel=0.03)
    seats = [
        np.linalg.solve(matrix_at(body, f), np.array(wheels[0].matrix_world))[2, 3]
        for f in range(1, 150)
    ]
    assert 0.03 < np.ptp(seats) * 0.8 <= 0.062


def test_a_loop_has_no_jump_at_its_seam_after_keys():
    body, _ = sprung(BENDS.with_loop(True), speed=10, mode="LOOP")
    key(body.splinewalk.walker, "speed", {1: 2, 60: 6})
    angles = tilts(body, *np.arange(1, 900, 0.5))
    assert np.abs(angles).max() > 0.03 and np.abs(np.diff(angles, 2)).max() < 2e-3


@pytest.mark.parametrize("size", [0.01, 1, 100])
def test_the_button_gives_a_family_car_at_any_size(size):
    body, _, parts = downloads.truck()
    downloads.transform(parts, downloads.Matrix.Scale(size, 4))
    select(api.create(Spline.circle(15 * size)), body)
    press("add_walker")
    lean = np.degrees(np.arcsin(matrix_at(body, 30)[2, 0] / size))
    assert 2 < lean < 9


def test_it_plays_without_the_extension_and_bakes(tmp_path):
    body, wheels = sprung(BENDS, timing="DRIVE", speed=8, ground=models.terrain(bumps))
    frames, names = (1, 30, 77, 140), [each.name for each in (body, *wheels)]
    live = shot([body, *wheels], frames)
    with without_the_extension(tmp_path) as objects:
        assert np.allclose(shot([objects[name] for name in names], frames), live, atol=1e-4)
    api.update()
    api.bake_walker(bpy.data.objects[names[0]], 1, 140)
    assert np.allclose(shot([bpy.data.objects[name] for name in names], frames), live, atol=1e-3)


def test_switching_it_off_gives_the_rigid_car_back():
    body, wheels = sprung(BENDS, speed=10)
    other, theirs = models.car()
    api.add_walker(other, body.splinewalk.walker.path, speed=10)
    api.add_wheels(other, theirs)
    matrix_at(body, 40)
    body.splinewalk.walker.suspension = False
    assert np.allclose(shot([body, *wheels]), shot([other, *theirs]), atol=2e-4)


def test_the_tyres_stay_on_a_sloping_road_up_to_its_ends():
    path = api.create(Spline.line([(0, 0, 0), (40, 0, 6)]))
    body, wheels = models.car()
    api.add_walker(body, path, ground=api.add_sweep(path, width=5))
    api.add_wheels(body, wheels)
    for frame in (1, 60, 115, 121):
        heights = [models.tyre_slip(wheel, frame, lambda x, y: 0.15 * x)[1] for wheel in wheels]
        assert np.abs(heights).max() < 0.01 * RADIUS
    assert api.problems(body) == []


def motorcycle():
    """Its fork leans back by 25°, and its axis passes behind the front hub."""
    body = box("Frame", (0.3, 1.2, 0.5), location=(0, 0.15, 0.4))
    wheels = models.tyres(seats=[(0.8, 1e-6), (-0.7, 1e-6)])
    fork = box(
        "Fork", (0.3, 0.06, 0.9), location=(0, -0.75, RADIUS), rotation_euler=(-0.4363, 0, 0)
    )
    for part in (*wheels, fork):
        adopt(body, part)
    return body, wheels, fork


def test_a_motorcycle_leans_in_and_its_fork_turns_about_its_own_axis():
    body, wheels, fork = motorcycle()
    bpy.context.view_layer.update()
    at_rest = np.array(fork.matrix_local)
    select(api.create(Spline.circle(8)), body)
    press("add_walker", speed=4)
    turn = np.linalg.solve(
        at_rest, np.linalg.solve(matrix_at(body, 30), np.array(fork.matrix_world))
    )
    assert np.allclose(turn[:, 2:], np.eye(4)[:, 2:], atol=1e-4)
    assert np.arcsin(turn[1, 0]) == pytest.approx(np.arctan(1.5 / 8) / np.cos(0.4363), rel=0.08)
    assert np.arcsin(-matrix_at(body, 30)[2, 0]) == pytest.approx(
        np.arctan(4**2 / 8 / 9.81), rel=0.02
    )
    for wheel in wheels:
        assert models.tyre_slip(wheel, 30)[0] < 0.02


def test_a_truck_whose_axles_are_single_meshes_does_not_lean_as_a_bicycle():
    body = box("Truck", (1.6, 4, 1), location=(0, 0, 0.4))
    axles = [downloads.cylinder("Axle", (0, y, RADIUS), RADIUS, 1.8) for y in (-1.3, 1.3)]
    for axle in axles:
        adopt(body, axle)
    select(api.create(Spline.circle(15)), body)
    press("add_walker")
    assert matrix_at(body, 30)[2, 0] > 0.02
    assert abs(evaluated_points(axles[1])[:, 2].min()) < 0.03 * RADIUS
