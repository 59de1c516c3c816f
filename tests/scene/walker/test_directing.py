"""Arrivals and views, as Blender plays them."""

import json

import bpy
import numpy as np
import pytest
from mathutils import Euler
from numpy.testing import assert_allclose
from samples import degrees_between, on_x, random_spline
from scipy.spatial.transform import Rotation
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.blender import compat
from staging import (
    empty,
    inventory,
    matrix_at,
    places,
    reopen,
    select,
    select_knots,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")

PINS = {0: 1, 2: 90, 5: 200}
# Place, pitch and yaw in degrees, focal length.
SHOTS = [
    ((0, 0, 2), 90, 170, 20),
    ((6, 3, 3), 60, -150, 50),
    ((9, 9, 2), 100, -40, 50),
    ((2, 12, 8), 0, 30, 35),
]


def pinned(**settings):
    api.add_walker(obj := empty(), path := api.create(random_spline(1, "NATURAL")), **settings)
    api.set_arrivals(obj, PINS)
    return obj, path


def test_it_is_there_on_the_frame_live_without_the_extension_and_baked(tmp_path):
    obj, path = pinned()
    knots = api.read(path).knots[list(PINS)]
    assert_allclose(places(obj, *PINS.values()), knots, atol=1e-4)
    assert obj["splinewalk_distance"] == pytest.approx(api.read(path).length) and not api.problems(
        obj
    )
    with without_the_extension(tmp_path) as objects:
        assert_allclose(places(objects["Walker"], *PINS.values()), knots, atol=1e-4)
    reopen(tmp_path)
    api.bake_walker(obj := bpy.data.objects["Walker"], 85, 95)
    assert_allclose(places(obj, 90)[0], knots[1], atol=1e-4)


def test_pins_stay_with_their_knots_through_edits(scene):
    obj, path = pinned()
    place = api.read(path).knots[2] + (0, 0, 3)
    api.write(path, api.read(path).move_point(2, place).insert_knot(0.1).extend((-9, 0, 0), True))
    select_knots(path, 2, 3)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.subdivide(number_cuts=2)
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.render.fps = 30
    assert_allclose(places(obj, 90)[0], place, atol=1e-4)
    api.write(path, api.read(path).delete_knots(6))
    assert "no longer has" in api.problems(obj)[0]


def test_pins_are_keys_that_can_be_scaled():
    obj, path = pinned()
    for curve in compat.keyed_curves(obj):
        curve.keyframe_points[0].co_ui.x *= 2
    assert_allclose(places(obj, 180)[0], api.read(path).knots[2], atol=1e-4)


def test_pins_that_cannot_hold_change_nothing():
    obj, path = pinned()
    with pytest.raises(ValueError, match="Knot 1 comes before knot 3"):
        api.set_arrivals(obj, {3: 10, 1: 50})
    assert_allclose(places(obj, 90)[0], api.read(path).knots[2], atol=1e-4)


def test_arrive_here_with_nothing_else_set(scene):
    api.add_walker(obj := empty(), path := api.create(Spline.line(on_x(0, 4, 10))))
    scene.frame_set(100)
    select_knots(path, 1)
    bpy.ops.splinewalk.arrive_here()
    assert_allclose(places(obj, 1, 100, 999)[:, 0], (0, 4, 10), atol=1e-4)
    before = inventory()["objects"]
    api.remove_walker(obj)
    assert not compat.keyed_curves(obj) and inventory()["objects"] == before


def test_a_convoy_keeps_its_gap_and_inherits_the_pins():
    cars = [empty(), empty()]
    api.add_convoy(cars, api.create(Spline.line(on_x(0, 4, 10))), gap=1.5)
    api.set_arrivals(cars[0], {0: 10, 1: 30, 2: 90})
    frames = (1, 12, 30, 70.5, 99)
    lead = places(cars[0], *frames)
    assert_allclose(lead - places(cars[1], *frames), [(1.5, 0, 0)] * 5, atol=1e-4)
    api.remove_walker(cars[0])
    assert_allclose(places(cars[1], *frames), lead, atol=1e-4)


def cameras(shots=SHOTS, roll=0):
    made = []
    for place, pitch, yaw, lens in shots:
        bpy.ops.object.camera_add(location=place)
        made.append(camera := bpy.context.object)
        turn = Euler(np.radians((pitch, 0, yaw))).to_matrix() @ Euler((0, 0, roll)).to_matrix()
        camera.rotation_euler = turn.to_euler()
        camera.data.lens, camera.data.dof.focus_distance = lens, lens / 10
    return made


def flight(stills, **settings):
    path = api.from_cameras(stills)
    bpy.ops.object.camera_add()
    (camera := bpy.context.object).name = "Flier"
    api.add_walker(camera, path, use_views=True, **settings)
    return camera, path


def record(camera, frames):
    rows = [
        (matrix_at(camera, frame), camera.data.lens, camera.data.dof.focus_distance)
        for frame in frames
    ]
    return map(np.array, zip(*rows, strict=True))


def turn_rates(matrices):
    turns = Rotation.from_matrix(matrices[:, :3, :3])
    return np.degrees((turns[1:] * turns[:-1].inv()).as_rotvec())


@pytest.mark.parametrize("timing", ["DURATION", "ARRIVALS"])
@pytest.mark.parametrize("loop", [False, True])
def test_a_camera_passes_through_each_view_smoothly(timing, loop):
    camera, path = flight(stills := cameras(), duration=10, mode="LOOP" if loop else "ONCE")
    api.write(path, api.read(path).with_loop(loop))
    frames = 1 + 240 * api.read(path).distance_at(np.arange(4) / (3 + loop)) / api.read(path).length
    if timing == "ARRIVALS":
        api.set_arrivals(camera, dict(enumerate(frames := [1, 60, 150, 241])))
    matrices, lenses, focus = record(camera, frames)
    assert_allclose(matrices, [each.matrix_world for each in stills], atol=3e-4)
    assert_allclose([lenses, focus * 10], [[shot[3] for shot in SHOTS]] * 2, atol=1e-3)

    matrices, lenses, _ = record(camera, range(1, 400 if loop else 242))
    rates = turn_rates(matrices)
    assert np.linalg.norm(np.diff(rates, axis=0), axis=1).max() < 0.2
    assert np.abs(matrices[:, 2, 0]).max() < 3e-4
    assert lenses.min() > 19.999 and lenses.max() < 50.001
    assert rates[: int(frames[1]) - 1, 2].sum() == pytest.approx(40, abs=2)


def test_views_on_their_side_and_a_pan_on_the_spot():
    shots = [((0, 0, 0), 90, 0, 30), ((0, 0, 0), 90, 60, 30), ((5, 0, 0), 80, 100, 30)]
    camera, _ = flight(stills := cameras(shots, np.pi / 2))
    api.set_arrivals(camera, {0: 1, 1: 49, 2: 97})
    matrices = next(record(camera, range(1, 98)))
    assert_allclose(matrices[::48], [each.matrix_world for each in stills], atol=3e-4)
    assert np.linalg.norm(turn_rates(matrices), axis=1).max() < 2


def test_a_knot_without_a_view_is_passed_through():
    camera, path = flight(cameras())
    api.write(path, api.read(path).insert_knot(0.5))
    assert api.read(path).view(2) is None
    assert np.abs(np.diff(turn_rates(next(record(camera, range(1, 122)))), axis=0)).max() < 0.7


def test_the_lens_plays_without_the_extension_bakes_and_is_given_back(tmp_path):
    camera, path = flight(cameras())
    api.remove_walker(camera)
    shared = camera.data = bpy.data.objects["Camera"].data
    count = len(bpy.data.cameras)
    api.add_walker(camera, path, use_views=True)
    _, live, _ = record(camera, (30, 121))
    assert live[1] == pytest.approx(35) and shared.lens == 20 and not shared.animation_data
    api.remove_walker(camera)
    assert camera.data == shared and len(bpy.data.cameras) == count

    api.add_walker(camera, path, use_views=True)
    with without_the_extension(tmp_path) as objects:
        assert_allclose(list(record(objects["Flier"], (30, 121)))[1], live)
    reopen(tmp_path)
    api.bake_walker(camera := bpy.data.objects["Flier"], 1, 121)
    api.remove_walker(camera)
    assert_allclose(list(record(camera, (30, 121)))[1], live)
    assert not camera.data.animation_data.drivers and bpy.data.objects["Camera"].data.lens == 20


def test_its_own_lens_comes_back():
    camera, _ = flight(cameras())
    assert list(record(camera, [121]))[1] == pytest.approx(35)
    camera.splinewalk.walker.use_views = False
    assert list(record(camera, [121]))[1] == 50


def test_views_turn_with_their_path_and_survive_applying_that():
    camera, path = flight(cameras())
    before = matrix_at(camera, 121)
    path.rotation_euler.z, path.scale = 1, (2, 2, 2)
    turned = matrix_at(camera, 121)
    assert_allclose(
        turned[:3, :3], np.array(Euler((0, 0, 1)).to_matrix()) @ before[:3, :3], atol=1e-4
    )
    select(path)
    bpy.ops.object.transform_apply()
    assert_allclose(matrix_at(camera, 121), turned, atol=3e-4)


@pytest.mark.parametrize("axes", ["BLENDER", "UNITY"])
def test_views_are_part_of_the_json(tmp_path, axes):
    path = api.from_cameras(cameras())
    api.export_file([path], tmp_path / "a.json", axes=axes, scale=100)
    entry = json.loads((tmp_path / "a.json").read_text())["splines"][0]["knots"][3]["view"]
    assert entry["forward"]["z" if axes == "BLENDER" else "y"] == pytest.approx(-1)
    back = api.read(api.import_file(tmp_path / "a.json")[0])
    for knot in range(4):
        assert_allclose(np.hstack(back.view(knot)), np.hstack(api.read(path).view(knot)), atol=1e-6)


def test_path_from_cameras_makes_a_camera_that_walks_it(scene):
    select(*(stills := cameras()))
    bpy.ops.splinewalk.path_from_cameras()
    assert_allclose(matrix_at(scene.camera, 73), stills[1].matrix_world, atol=3e-4)
    with pytest.raises(ValueError, match="not a camera"):
        api.from_cameras([stills[0], empty()])


def test_the_pan_rate_on_a_natural_path_has_no_jump():
    points = [(0, 0, 0), (4, 3, 0), (9, 2, 0), (12, 7, 0), (18, 6, 0), (20, 0, 0)]
    api.add_walker(obj := empty(), api.create(Spline.natural(points)), duration=40)
    spline = api.read(obj.splinewalk.walker.path)
    for frame in 1 + 960 * spline.distance_at(np.arange(1, 5) / 5) / spline.length:
        forward = np.array([matrix_at(obj, frame + step)[:3, 1] for step in (-1, 0, 1)])
        before, after = degrees_between(forward[1:], forward[:-1])
        assert before == pytest.approx(after, rel=0.05)


def test_cameras_with_other_sensors_keep_their_framing():
    cameras = []
    for x, sensor in ((0, 36), (5, 18)):
        bpy.ops.object.camera_add(location=(x, 0, 0))
        cameras.append(bpy.context.object)
        cameras[-1].data.sensor_width = sensor
    assert api.read(api.from_cameras(cameras)).view(1).focal_length == 100


def test_only_a_convoys_leader_takes_arrivals():
    api.add_convoy(cars := [empty(), empty()], api.create(Spline.line([(0, 0, 0), (9, 0, 0)])))
    with pytest.raises(ValueError, match="pin that one"):
        api.set_arrivals(cars[1], {0: 1, 1: 20})
