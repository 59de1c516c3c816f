"""Pans and zooms, holds, framing and chases."""

import bpy
import downloads
import models
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline, SplineError
from staging import (
    _linked,
    inventory,
    key,
    matrix_at,
    places,
    press,
    select,
    select_knots,
    shot,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")

POINT = Vector((1.5, 12, 3))


def camera(name, location=(0, 0, 2), yaw=0.0, **data):
    values = {"location": location, "rotation_euler": (np.pi / 2, 0, yaw)}
    obj = _linked(bpy.data.objects.new(name, bpy.data.cameras.new(name)), values)
    for field, value in data.items():
        setattr(obj.data, field, value)
    return obj


def filmed(*cameras):
    select(*cameras)
    press("path_from_cameras")
    return bpy.context.scene.camera


def picture(obj, frame):
    matrix_at(obj, frame)
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return world_to_camera_view(bpy.context.scene, shown, POINT)[:2]


def three_views():
    return filmed(camera("A"), camera("B", (4, 1, 2), 0.2), camera("C", (8, 0, 3), 0.5))


def test_it_zooms_and_pans_from_one_spot():
    views = camera("A", lens=25), camera("B", lens=100), camera("C", yaw=0.4, lens=100)
    obj = filmed(*views)
    assert api.problems(obj) == []
    for view, frame in zip(views, (1, 73, 145), strict=True):
        assert_allclose(picture(obj, frame), picture(view, frame), atol=1e-3)
    assert_allclose(places(obj, 20, 100), [(0, 0, 2)] * 2, atol=1e-5)
    assert 25 < (matrix_at(obj, 37), obj.data.lens)[1] < 100


def test_it_pans_on_the_spot_in_the_middle_of_a_shot():
    obj = filmed(
        camera("A"), camera("B", (4, 1, 2)), camera("C", (4, 1, 2), 0.6), camera("D", (9, 0, 2))
    )
    assert_allclose(places(obj, *range(73, 146, 8)), [(4, 1, 2)] * 10, atol=1e-4)
    assert np.arctan2(*matrix_at(obj, 109)[[1, 0], 0]) == pytest.approx(0.3, abs=0.15)


@pytest.mark.parametrize(
    "data",
    [
        {"shift_y": 0.25},
        {"sensor_fit": "VERTICAL", "sensor_height": 15, "shift_x": -0.2},
        {"sensor_width": 20, "sensor_fit": "HORIZONTAL"},
    ],
)
@pytest.mark.parametrize("size", [(1920, 1080), (800, 1000)])
@pytest.mark.parametrize("odd_one", [0, 1])
def test_each_view_is_framed_as_its_camera_frames_it(scene, data, size, odd_one):
    scene.render.resolution_x, scene.render.resolution_y = size
    views = [camera("AB"[n], (3 * n, 0, 2), **(data if n == odd_one else {})) for n in range(2)]
    obj = filmed(*views)
    for view, frame in zip(views, (1, 73), strict=True):
        assert_allclose(picture(obj, frame), picture(view, frame), atol=1e-4)


def test_orthographic_scale_f_stop_and_clipping_blend_bake_and_are_given_back(tmp_path):
    views = (
        camera("A", type="ORTHO", ortho_scale=4),
        camera("B", (3, 0, 2), type="ORTHO", ortho_scale=9, clip_end=5e4),
    )
    for view, f_stop in zip(views, (1.4, 8), strict=True):
        view.data.dof.use_dof, view.data.dof.aperture_fstop = True, f_stop
    obj = filmed(*views)
    path, data = obj.splinewalk.walker.path, obj.data

    def is_as_the_second():
        assert_allclose(picture(obj, 73), picture(views[1], 73), atol=1e-4)
        return (data.type, data.clip_end, round(data.dof.aperture_fstop, 3)) == ("ORTHO", 5e4, 8)

    assert is_as_the_second()
    api.export_file([path], tmp_path / "a.json")
    api.add_walker(other := camera("Other"), *api.import_file(tmp_path / "a.json"), automatic=True)
    assert_allclose(picture(other, 121), picture(views[1], 121), atol=1e-4)
    api.remove_walker(other)
    assert (other.data.type, other.data.clip_end, other.data.ortho_scale) == ("PERSP", 1000, 6)
    api.bake_walker(obj, 1, 73)
    assert is_as_the_second()


def test_what_cannot_be_shown_gets_a_note(scene):
    first = camera("A")
    scene.timeline_markers.new("Cut", frame=1).camera = first
    obj = filmed(first, camera("B", (3, 0, 2), type="ORTHO"))
    assert [each.split()[0] for each in api.problems(obj)] == ["Orthographic", "Timeline"]


def test_a_failed_button_leaves_nothing(scene):
    scene.frame_start = scene.frame_end = 1_048_570
    views, before = (camera("A"), camera("B", (3, 0, 2))), inventory()
    with pytest.raises(RuntimeError, match="frame"):
        filmed(*views)
    assert inventory()["objects"] == ["A", "B"] and inventory()["curves"] == before["curves"]


def test_a_hold_stays_on_its_view_and_moves_the_later_arrivals(scene):
    obj = three_views()
    before = matrix_at(obj, 73), matrix_at(obj, 100)
    for seconds in (2, 5):
        api.hold(obj, 1, seconds)
        for frame in (73, 90, 73 + 24 * seconds):
            assert_allclose(matrix_at(obj, frame), before[0], atol=1e-4)
        assert_allclose(places(obj, 145 + 24 * seconds), [(8, 0, 3)], atol=1e-4)
    assert scene.frame_end == 265 and not api.read(obj.splinewalk.walker.path).values("pause").any()
    api.hold(obj, 1, 0)
    assert_allclose(matrix_at(obj, 100), before[1], atol=1e-5)
    api.set_arrivals(obj, {0: 1, 2: 100})
    with pytest.raises(SplineError, match="no arrival"):
        api.hold(obj, 1, 2)


def test_an_arrival_that_passes_its_neighbour_pushes_it_and_keeps_its_hold(scene):
    obj = three_views()
    api.hold(obj, 1, 1)
    select_knots(obj.splinewalk.walker.path, 1)
    scene.frame_set(200)
    press("arrive_here")
    assert_allclose(places(obj, 200, 224, 296), [(4, 1, 2), (4, 1, 2), (8, 0, 3)], atol=1e-4)
    assert api.problems(obj) == []


@pytest.mark.parametrize("distance", [8, -6])
@pytest.mark.parametrize("timing", ["DRIVE", "DURATION", "PROGRESS", "ARRIVALS"])
def test_a_camera_chases_along_the_path_and_the_walker_is_unchanged(tmp_path, timing, distance):
    line = Spline.line([(0, 0, 0), (20, 0, 0), (40, 0, 0)]).with_values(pause=[0, 1, 0])
    car, wheels = models.car()
    api.add_walker(car, api.create(line), automatic=True, timing=timing)
    key(car.splinewalk.walker, "progress", {1: 0, 150: 1})
    before = shot([car, *wheels])
    select(camera("Chaser"), wheels[0])
    press("chase", distance=distance, height=3, side=1)
    assert_allclose(shot([car, *wheels]), before, atol=1e-6)
    with without_the_extension(tmp_path) as objects:
        for frame in (1, 40, 75.5, 130, 400):
            own, aim = matrix_at(objects["Chaser"], frame), objects["Car"].matrix_world.translation
            assert_allclose(own[:3, 3], (aim.x - 1.2 - distance, 1, 3), atol=0.03)
            assert Vector(-own[:3, 2]).angle(aim - Vector(own[:3, 3])) < 1e-3


def test_an_arrival_inside_a_hold_is_reported(scene):
    obj = three_views()
    api.hold(obj, 1, 2)
    select_knots(obj.splinewalk.walker.path, 2)
    scene.frame_set(100)
    press("arrive_here")
    assert "hold that ends on frame 121" in api.problems(obj)[0]


def test_a_chase_takes_a_ground_that_is_set_later():
    api.add_walker(car := models.car()[0], api.create(Spline.circle(20)), automatic=True)
    select(obj := camera("Chaser"), car)
    press("chase", height=3)
    car.splinewalk.walker.ground = models.terrain(lambda x, y: 8 + 0 * x, count=4)
    assert_allclose(places(obj, 1, 60)[:, 2], 11, atol=1e-3)


def test_a_chase_shows_the_whole_of_a_model_whose_origin_is_far_away(scene):
    body, _, parts = downloads.truck()
    body = downloads.joined(*parts)
    body.data.transform(downloads.Matrix.Translation((30, 0, 0)))
    api.add_walker(body, api.create(Spline.circle(30)), automatic=True)
    select(obj := camera("Chaser"), body)
    press("chase")
    corners = shot([body], (50,))[1]
    matrix_at(obj, 50)
    seen = np.array([world_to_camera_view(scene, obj, Vector(each)) for each in corners])
    assert (np.abs(seen[:, :2] - 0.5) < 0.5).all() and np.ptp(seen[:, 1]) > 0.2
