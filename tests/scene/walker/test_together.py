"""Features that meet: pauses with any timing, lanes with strides, and what the button chooses."""

import bpy
import models
import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline
from staging import bone_at, box, empty, evaluated_points, key, matrix_at, places, press, select

LINE = Spline.line([(0, 0, 0), (10, 0, 0), (100, 0, 0)])


@pytest.mark.parametrize("timing", ["SPEED", "GRAVITY"])
def test_keyed_speed_and_gravity_wait_at_a_pause_from_the_button(scene, timing):
    path = api.create(LINE.with_values(pause=[0, 2, 0]))
    pressed, scripted = empty("Pressed"), empty("Scripted")
    api.add_walker(pressed, path, timing=timing, speed=5, braking=0, automatic=True)
    api.add_walker(scripted, path, timing=timing, speed=5)
    for obj in (pressed, scripted) if timing == "SPEED" else ():
        key(obj.splinewalk.walker, "speed", {1: 5, 200: 5.0001})
    assert_allclose(places(pressed, 49, 70, 97, 121)[:, 0], [10, 10, 10, 15], atol=1e-3)
    assert_allclose(places(scripted, 49, 97)[:, 0], [10, 20], atol=1e-3)
    assert not api.problems(pressed) and "Stop at Pauses" in api.problems(scripted)[0]


def test_banking_adds_to_views(scene):
    ring = Spline.circle(10)
    for knot, place in enumerate(ring.knots):
        ring = ring.with_view(knot, (-place[1], place[0], 0), (0, 0, 1), 50, 5)
    bpy.ops.object.camera_add()
    api.add_walker(camera := bpy.context.object, api.create(ring), speed=7, bank=1, automatic=True)
    lean = np.arcsin(matrix_at(camera, 50)[2, 0])
    assert lean == pytest.approx(np.arctan(4.9 / 9.81), abs=0.01)
    camera.splinewalk.walker.bank_views = False
    assert matrix_at(camera, 50)[2, 0] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("has_ground", [False, True])
def test_drive_goes_by_the_lane_and_the_ground(scene, has_ground):
    ground = {"ground": models.terrain(lambda x, y: x / 2)} if has_ground else {}
    driving = {"timing": "DRIVE", "speed": 2, "grip": 99, "sideways": -1, **ground}
    api.add_walker(obj := empty(), api.create(Spline.circle(3)), automatic=True, **driving)
    for frame in (10, 60, 140):
        assert np.linalg.norm(np.diff(places(obj, frame, frame + 1), axis=0)) * 24 == (
            pytest.approx(2, rel=0.01)
        )


def test_a_stride_goes_by_the_lane(scene):
    figure, cycle = models.figure()
    api.add_walker(figure, api.create(Spline.circle(3)), speed=1.2, sideways=-1)
    api.add_stride(figure, cycle)
    # The lane is 4/3 as long as the path, so 24 frames cover one stride of 1.6.
    feet = [np.linalg.inv(matrix_at(figure, f)) @ bone_at(figure, "Left", f) for f in (5, 29, 53)]
    assert_allclose(feet[1:], [feet[0]] * 2, atol=5e-3)


def test_with_no_influence_wheels_and_legs_are_still(scene):
    path, (body, wheels), (figure, cycle) = api.create(LINE), models.car(), models.figure()
    api.add_convoy([body, figure], path, influence=0)
    api.add_wheels(body, wheels)
    api.add_stride(figure, cycle)
    assert_allclose(matrix_at(wheels[0], 9), matrix_at(wheels[0], 40), atol=1e-5)
    assert_allclose(bone_at(figure, "Left", 9), bone_at(figure, "Left", 40), atol=1e-5)


def test_a_walker_that_is_joined_keeps_its_settings_and_its_place(scene):
    path, (body, wheels), ground = api.create(LINE), models.car(), models.terrain()
    api.add_walker(body, path, timing="DRIVE", speed=9, sideways=2, ground=ground)
    api.add_wheels(body, wheels)
    before = places(body, 1, 40, 80)
    select(body, path, van := box("Van"))
    press("add_walker")
    assert_allclose(places(body, 1, 40, 80), before, atol=1e-4)
    x, y, z = places(van, 80)[0]
    assert x < before[2, 0] - 4 and z == pytest.approx(models.hill_height(x, y), abs=0.01)


def test_an_offset_beyond_the_end_has_a_note(scene):
    api.add_walker(obj := empty(), path := api.create(LINE), offset=25)
    assert not api.problems(obj)
    api.write(path, Spline.line([(0, 0, 0), (20, 0, 0)]))
    assert "Start Offset" in api.problems(obj)[0]


def test_the_buttons_choose_metres_at_any_unit_scale(scene):
    scene.unit_settings.scale_length = 0.01
    press("add_shape")
    assert api.read(bpy.context.object).length == pytest.approx(600 * np.pi, 1e-3)
    select(path := api.create(LINE.transformed(np.diag([100, 100, 100, 1]))), obj := empty())
    press("add_walker")
    obj.splinewalk.walker.timing, obj.splinewalk.walker.speed = "DRIVE", 1000
    assert places(obj, 121)[0, 0] == pytest.approx(2500, 1e-3)
    select(path)
    press("add_sweep")
    assert np.ptp(evaluated_points(bpy.context.object)[:, 1]) == pytest.approx(200)
    select(path, box())
    press("add_decorator")
    assert bpy.context.object.splinewalk.decorator.spacing == pytest.approx(100)


def test_options_that_a_script_passes_win_over_the_automatic_ones(scene):
    path = api.create(Spline.circle(5))
    assert api.add_walker(obj := empty(), path, automatic=True) == obj
    assert obj.splinewalk.walker.mode == "LOOP" and obj.splinewalk.walker.own_motion
    api.add_walker(obj := empty(), path, mode="ONCE", own_motion=False, automatic=True)
    assert obj.splinewalk.walker.mode == "ONCE" and not obj.splinewalk.walker.own_motion
