import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import in_world
from samples import KINDS, degrees_between, flat, on_x, random_spline, ring
from splinewalk import api
from splinewalk.core import Spline, SplineError
from splinewalk.scene.blender import compat
from splinewalk.scene.spline import shaping
from splinewalk.scene.sync import propagate
from staging import box, empty, inventory, matrix_at, places, select

pytestmark = pytest.mark.usefixtures("scene")


def walk(spline, obj=None, **settings):
    path, obj = api.create(spline), obj or empty()
    api.add_walker(obj, path, **settings)
    return obj, path


def line(length=10):
    return Spline.line(on_x(0, length))


def xs(obj, *frames):
    return places(obj, *frames)[:, 0]


def key(obj, name, values, interpolation="BEZIER"):
    walker = obj.splinewalk.walker
    for frame, value in values.items():
        setattr(walker, name, value)
        walker.keyframe_insert(name, frame=frame)
    curve = next(each for each in compat.keyed_curves(obj) if each.data_path.endswith(name))
    for point in curve.keyframe_points:
        point.interpolation = interpolation
    return curve


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("pacing", ["DISTANCE", "PARAMETER"])
def test_exact_on_a_sheared_and_mirrored_path_at_any_subframe(kind, pacing):
    path = api.create(random_spline(11, kind, knots=9, loop=kind == "BEZIER"))
    path.parent = empty("Parent", scale=(1, 0.5, 2), rotation_euler=(1, 0, 0.4), location=(3, 2, 1))
    path.scale, path.rotation_euler = (2, -1, 0.7), (0.3, 0.2, 1)
    obj = empty(scale=(1, 2, 3), location=(9, 9, 9), rotation_euler=(1, 2, 3))
    api.add_walker(obj, path, pacing=pacing)
    truth = in_world(path)
    for frame in np.random.default_rng(0).uniform(1, 121, 25):
        share = (frame - 1) / 120
        t = truth.t_at(share * truth.length) if pacing == "DISTANCE" else share
        matrix = matrix_at(obj, frame)
        assert np.linalg.norm(matrix[:3, 3] - truth.position(t)) < 3e-6 * truth.length
        assert degrees_between(-matrix[:3, 1], truth.direction(t)) < 0.1
        assert_allclose(matrix[:3, :3].T @ matrix[:3, :3], np.diag([1, 4, 9]), atol=1e-4)
        assert np.linalg.det(matrix) > 0


def test_pacing_with_zero_length_handles():
    obj, _ = walk(Spline.bezier(on_x(0, 0, 10, 10)))
    assert_allclose(xs(obj, 31), 2.5, atol=1e-5)
    obj.splinewalk.walker.pacing = "PARAMETER"
    assert_allclose(xs(obj, 31), 1.5625, atol=1e-5)


def test_scaling_the_path_afterwards_does_not_stretch_the_walker():
    obj, path = walk(Spline.line(flat((0, 0), (3, 4))))
    path.scale = (2, 1, 1)
    end = matrix_at(obj, 121)
    assert_allclose(end[:3, 3], (6, 4, 0), atol=1e-5)
    assert_allclose(np.linalg.norm(end[:3, :3], axis=0), 1, atol=1e-6)
    assert api.read(path, world=True).length == pytest.approx(7.2111, abs=1e-4)


def test_scrubbing_in_any_order_gives_the_same_matrix():
    obj, _ = walk(random_spline(1), bank=1.0)
    results = [(matrix_at(obj, before), matrix_at(obj, 50))[1] for before in (1, 49, 200)]
    assert_array_equal(results[0], results[1])
    assert_array_equal(results[0], results[2])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [0, 0, 2, 10, 10, 10]),
        ({"mode": "LOOP"}, [0, 0, 2, 0, 2, 2]),
        ({"mode": "PING_PONG"}, [0, 0, 2, 10, 8, 2]),
        ({"mode": "LOOP", "offset": 9}, [9, 9, 1, 9, 1, 1]),
        ({"start_frame": 25}, [0, 0, 0, 8, 10, 10]),
        ({"reverse": True}, [10, 10, 8, 0, 0, 0]),
        ({"ease": "SMOOTH", "mode": "LOOP"}, [0, 0, 1.04, 0, 1.04, 1.04]),
        ({"speed": 1}, [0, 0, 1, 5, 6, 10]),
    ],
)
def test_timing(settings, expected):
    obj, _ = walk(line(), **settings)
    assert_allclose(xs(obj, -9, 1, 25, 121, 145, 960_025), expected, atol=2e-5)


def test_turn_around_and_the_odometer():
    obj, _ = walk(line(), mode="PING_PONG")
    wheel = empty("Wheel")
    driver = wheel.driver_add("rotation_euler", 0).driver
    variable = driver.variables.new()
    variable.targets[0].id, variable.targets[0].data_path = obj, '["splinewalk_distance"]'
    driver.expression = f"{variable.name} / 2"
    for turn_around, facing, travelled in [(False, 1, 8), (True, -1, 32)]:
        obj.splinewalk.walker.turn_around = turn_around
        matrix = matrix_at(obj, 385)
        assert_allclose([matrix[0, 3], -matrix[0, 1], matrix[2, 2]], [8, facing, 1], atol=1e-4)
        assert wheel.rotation_euler.x == pytest.approx(travelled / 2, abs=1e-4)


@pytest.mark.parametrize("mode", ["XYZ", "ZXY", "QUATERNION", "AXIS_ANGLE"])
def test_a_vertical_loop_in_any_rotation_mode(mode):
    obj, _ = walk(ring(plane=((0, 0, -1), (1, 0, 0))), mode="LOOP")
    obj.rotation_mode = mode
    for frame in (1, 30.9, 31, 61, 91.2):
        matrix = matrix_at(obj, frame)
        assert degrees_between(matrix[:3, 2], -matrix[:3, 3]) < 0.1


def test_axes():
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    bpy.context.scene.collection.objects.link(camera)
    walk(line(), camera)
    assert_allclose(matrix_at(camera, 9)[:3, 1:3].T, [(0, 0, 1), (-1, 0, 0)], atol=1e-6)
    obj, _ = walk(line(), forward_axis="Z", up_axis="-X")
    assert_allclose(matrix_at(obj, 9)[:3, ::2].T, [(0, 0, -1), (1, 0, 0)], atol=1e-6)


def test_follows_an_animated_parent_and_an_animated_scale():
    obj, path = walk(random_spline(2))
    path.parent = parent = empty("Parent")
    for frame, amount in ((1, 0), (121, 1)):
        parent.location, parent.rotation_euler = (amount, 5 * amount, 0), (amount, 0, 2 * amount)
        parent.scale = [1 + amount] * 3
        for name in ("location", "rotation_euler", "scale"):
            parent.keyframe_insert(name, frame=frame)
    for frame in (20, 77.5):
        matrix, truth = matrix_at(obj, frame), in_world(path)
        expected = truth.position(truth.t_at((frame - 1) / 120 * truth.length))
        assert_allclose(matrix[:3, 3], expected, atol=1e-5 * truth.length)
        assert_allclose(np.linalg.norm(matrix[:3, :3], axis=0), 1, atol=1e-5)


def test_without_look_forward_it_keeps_its_own_rotation():
    obj = empty(rotation_euler=(0.1, 0.2, 0.3), scale=(-1, 2, 3), location=(4, 4, 4))
    own = matrix_at(obj, 1)
    _, path = walk(line(), obj, look_forward=False)
    path.rotation_euler.z, path.scale, path.location = np.pi / 2, (2, 1, 3), (0, 0, 1)
    matrix = matrix_at(obj, 61)
    assert_allclose(matrix[:3, :3], own[:3, :3], atol=1e-5)
    assert_allclose(matrix[:3, 3], (0, 10, 1), atol=1e-4)


def test_own_scale_and_animation_survive_and_remove_gives_everything_back():
    path = api.create(line())
    obj = box(location=(1, 2, 3), rotation_euler=(0.3, 0, 0), parent=empty("Parent"))
    obj.constraints.new("LIMIT_DISTANCE")
    for frame, scale in ((1, (-1, 1, 1)), (11, (-2, 2, 2))):
        obj.scale = scale
        obj.keyframe_insert("scale", frame=frame)
    before, things = matrix_at(obj, 11), inventory()
    api.add_walker(obj, path, bank=1.0)
    assert_allclose(matrix_at(obj, 11)[:3, :3], [[0, -2, 0], [-2, 0, 0], [0, 0, 2]], atol=1e-5)
    api.remove_walker(obj)
    assert_array_equal(matrix_at(obj, 11), before)
    assert inventory() == things and [each.type for each in obj.constraints] == ["LIMIT_DISTANCE"]
    assert not obj.keys() and not obj.animation_data.drivers


def test_speed_and_seconds_hold_when_the_path_or_the_frame_rate_changes(scene):
    obj, path = walk(line(), speed=2)
    api.write(path, line(20))
    assert_allclose(xs(obj, 73), 6, atol=1e-4)
    scene.render.fps = 60
    assert_allclose(xs(obj, 181), 6, atol=1e-4)


def test_a_native_edit_of_a_hidden_path_is_followed():
    obj, path = walk(line())
    path.hide_viewport = True
    bpy.context.view_layer.update()
    path.data.splines[0].bezier_points[1].co.x = 20
    assert_allclose(xs(obj, 61), 10, atol=1e-4)


def test_keyed_speed_is_integrated_and_follows_the_graph_editor():
    obj, _ = walk(line(100), speed=4)
    curve = key(obj, "speed", {1: 4, 49: 1, 97: 0}, "CONSTANT")
    assert_allclose(xs(obj, 25, 49, 97, 200), [4, 8, 10, 10], atol=2e-4)
    assert (np.diff(xs(obj, *np.arange(45, 53, 0.25))) > 0).all()
    curve.keyframe_points[0].interpolation = "LINEAR"
    curve.keyframe_points[2].co.y = 2
    assert_allclose(xs(obj, 49, 97, 121, 601, 2000), [5, 7, 9, 49, 100], atol=2e-4)


def test_keyed_speed_goes_on_looping():
    obj, _ = walk(line(), speed=4, mode="LOOP")
    key(obj, "speed", {1: 0, 49: 3})
    assert_allclose(xs(obj, 49, 73, 49 + 24 * 103), [3, 6, 2], atol=1e-3)
    assert obj["splinewalk_distance"] == pytest.approx(312, abs=0.01)


def test_progress_keyed_to_exactly_one_ends_at_the_end():
    obj, _ = walk(line(), timing="PROGRESS", mode="LOOP", progress=0.3)
    assert_allclose(xs(obj, 5), 3, atol=1e-5)
    curve = key(obj, "progress", {10: 0, 50: 1})
    frames = (1, 10, 17.3, 30, 49.9, 50, 90)
    assert_allclose(xs(obj, *frames), [10 * curve.evaluate(each) for each in frames], atol=3e-5)


def test_pauses_and_arrival_markers(scene):
    obj, _ = walk(Spline.line(on_x(0, 4, 10)).with_values(pause=[0, 1.5, 0]), speed=2, braking=1)
    assert_allclose(xs(obj, 25, 49, 61, 97, 121), [2, 3.8125, 4, 4, 5], atol=2e-5)
    select(obj)
    bpy.ops.splinewalk.mark_arrivals()
    bpy.ops.splinewalk.mark_arrivals()
    assert [marker.frame for marker in scene.timeline_markers] == [1, 61, 181]


@pytest.mark.parametrize("scale", [(1, 1, 1), (-1, 1, 1), (1, -1, 1)])
@pytest.mark.parametrize("reverse", [False, True])
def test_banking_leans_into_the_turn(scale, reverse):
    obj, _ = walk(ring(10.0), empty(scale=scale), speed=7, mode="LOOP", bank=1, reverse=reverse)
    matrix = matrix_at(obj, 33.3)
    assert degrees_between(matrix[:3, 2], (0, 0, 9.81) - matrix[:3, 3] * 0.49) < 0.1


def test_target_and_lane():
    target = empty("Target", location=(5, -5, 7))
    obj, _ = walk(line(), target=target, sideways=1, upward=2)
    matrix = matrix_at(obj, 25)
    assert_allclose(matrix[:3, 3], (2, 1, 2), atol=1e-5)
    assert degrees_between(-matrix[:3, 1], (3, -6, 5)) < 0.01 and abs(matrix[2, 0]) < 1e-6


def test_a_convoy_holds_its_gap_through_stops_and_the_seam():
    cars = [empty(f"Car {number}") for number in (10, 2, 1)]
    path = api.create(ring(5.0).with_values(pause=np.arange(32) == 9))
    select(*cars, path)
    bpy.ops.splinewalk.add_walker(gap=3)
    for frame in np.arange(1, 150, 3.7):
        spots = [matrix_at(car, frame)[:3, 3] for car in cars]
        assert_allclose(np.radians(degrees_between(spots[:-1], spots[1:])) * 5, 3, atol=3e-4)
        assert np.cross(spots[0], spots[1])[2] > 0
    assert len(bpy.data.actions) == 1
    select(cars[2])
    bpy.ops.object.delete()
    assert "“Car 2” leads" in api.problems(cars[0])[0]
    assert np.radians(
        degrees_between(*(matrix_at(c, 9)[:3, 3] for c in cars[:2]))
    ) == pytest.approx(0.6, abs=1e-4)


@pytest.mark.parametrize("by_operator", [False, True])
def test_the_next_in_a_convoy_takes_over_however_the_leader_goes(scene, by_operator):
    cars = [empty() for _ in range(3)]
    select(cars[0])
    api.add_convoy(cars, api.create(line(20)), duration=3)
    cars[0].splinewalk.walker.duration = 10
    scene.frame_set(61)
    bpy.ops.object.delete() if by_operator else bpy.data.objects.remove(cars[0])
    assert_allclose([xs(car, 61)[0] for car in cars[1:]], [6.5, 4.5], atol=1e-4)


def test_a_duration_that_float32_cannot_hold_does_not_drift():
    obj, _ = walk(line(), duration=3.7, mode="LOOP")
    assert_allclose(xs(obj, 1_000_001), 10 * (1e6 / 88.8 % 1), atol=2e-5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"duration": 0}, "duration to be greater than zero"),
        ({"duration": -1}, "duration to be greater than zero"),
        ({"duration": float("nan")}, "NaN"),
        ({"speed": 0}, "speed to be greater than zero"),
        ({"mode": "BOUNCE"}, "ONCE, LOOP, PING_PONG"),
        ({"forward_axis": "Z", "up_axis": "-Z"}, "different axes"),
        ({"ease_amount": 2}, "from 0 to 1"),
        ({"colour": 2}, "no setting called colour"),
    ],
)
def test_bad_settings_change_nothing(settings, message):
    obj, path = walk(line(), duration=10)
    fresh = empty()
    for each in (fresh, obj):
        with pytest.raises(SplineError, match=message):
            api.add_walker(each, path, **settings)
    assert not fresh.constraints and not fresh.is_property_set("splinewalk")
    assert_allclose(xs(obj, 121), 5, atol=1e-5)
    assert bpy.data.user_map(subset=[path])[path] == {bpy.context.scene, obj}


@pytest.mark.parametrize("trouble", ["duration", "no length", "deleted", "removed", "depends"])
def test_trouble_is_named_and_the_object_is_set_free(trouble):
    obj, path = walk(line(), empty(location=(1, 2, 3)))
    bpy.context.view_layer.update()
    if trouble == "duration":
        obj.splinewalk.walker.duration = 0
    elif trouble == "no length":
        api.write(path, Spline.line(on_x(1, 1)))
    elif trouble == "deleted":
        select(path)
        bpy.ops.object.delete()
    elif trouble == "removed":
        bpy.data.objects.remove(path)
    else:
        path.parent = obj
    assert_allclose(places(obj, 30)[0], (1, 2, 3))
    (message,) = api.problems(obj)
    assert trouble.replace("removed", "deleted") in message and not bpy.data.actions
    obj.splinewalk.walker.path, obj.splinewalk.walker.duration = api.create(line()), 5
    assert_allclose(xs(obj, 61), 5, atol=1e-5)
    assert not api.problems(obj)


def test_slow_followers_wait_for_the_end_of_a_drag(monkeypatch):
    obj, path = walk(line())
    monkeypatch.setattr(propagate, "_LIVE_SECONDS", 1e-9)
    for length in (20, 30):
        shaping.write(path.data, line(length), dragging=True)
        assert api.read(path).length == pytest.approx(length)
        assert_allclose(xs(obj, 999), 20, atol=1e-4)
    propagate.finish_drag()
    assert_allclose(xs(obj, 999), 30, atol=1e-4)


@pytest.mark.parametrize(
    ("settings", "x"),
    [
        ({}, 8),
        ({"ease": "SMOOTH"}, 7.04),
        ({"speed": 2}, 4),
        ({"offset": 5}, 13),
        ({"pacing": "PARAMETER"}, 4),
    ],
)
def test_in_mid_drag_a_walker_is_where_it_will_be_on_release(settings, x):
    obj, path = walk(Spline.line(on_x(0, 5, 10)), **settings)
    bpy.context.scene.frame_set(49)
    shaping.write(path.data, Spline.line(on_x(0, 5, 20)), dragging=True)
    for finish in (bpy.context.view_layer.update, propagate.finish_drag):
        finish()
        bpy.context.view_layer.update()
        assert obj.matrix_world.translation.x == pytest.approx(x, abs=1e-4)
    assert obj["splinewalk_distance"] == pytest.approx(x - settings.get("offset", 0), abs=1e-4)


def test_no_frame_keeps_the_distance_of_the_one_before(scene):
    """Blender's threads would race for it, on a few frames in a thousand."""
    path, walkers = api.create(Spline.line(on_x(0, 10))), [empty() for _ in range(3)]
    for obj in walkers:
        api.add_walker(obj, path)
    for frame in [25, 49] * 2500:
        scene.frame_set(frame)
        assert all(abs(obj["splinewalk_distance"] - (frame - 1) / 12) < 1e-4 for obj in walkers)


@pytest.mark.parametrize("own_motion", [False, True])
def test_each_step_of_a_drag_is_followed_and_its_end_is_exact(scene, own_motion):
    path, walkers = api.create(Spline.line(on_x(0, 10))), [empty(), empty()]
    for obj, duration in zip(walkers, (2, 4), strict=True):
        api.add_walker(obj, path, duration=duration, own_motion=own_motion)
    scene.frame_set(25)
    for end in (12, 16, 0, 20, 24, 28):
        shaping.write(path.data, Spline.line(on_x(0, end)), dragging=True)
        bpy.context.view_layer.update()
        assert_allclose([o.matrix_world[0][3] for o in walkers], [end / 2, end / 4], atol=1e-4)
    propagate.finish_drag()
    bpy.context.view_layer.update()
    assert walkers[0]["splinewalk_distance"] == pytest.approx(14, abs=1e-4)


@pytest.mark.parametrize("offset", np.linspace(0.7, 6, 12))
def test_a_long_expression_keeps_its_guard_against_blur(scene, offset):
    scene.render.fps, scene.render.fps_base = 30, 1.001
    scene.render.frame_map_old, scene.render.frame_map_new = 100, 130
    obj, path = empty(), api.create(Spline.line(on_x(0, 10)))
    api.add_walker(obj, path, mode="PING_PONG", turn_around=True, offset=offset, speed=3)
    key(obj, "speed", {1: 3, 9: 3})
    assert matrix_at(obj, 1.3)[0, 3] == pytest.approx(offset, abs=1e-4)
    frames = np.arange(2, 700)
    headings = np.array([matrix_at(obj, frame)[0, 1] for frame in frames])
    turns = frames[1:][np.abs(np.diff(headings)) > 1]
    assert len(turns) >= 5
    for frame in (*turns, *(turns - 1)):
        shutter = [matrix_at(obj, frame + part)[0, 1] for part in (-0.45, 0, 0.45)]
        assert np.ptp(shutter) < 1e-3
