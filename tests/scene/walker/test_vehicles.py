"""Wheels, the ground, and speed from the path, as Blender plays them."""

import bpy
import numpy as np
import pytest
from models import RADIUS, car, hill_height, rigged_car, terrain
from numpy.testing import assert_allclose
from samples import degrees_between, flat, on_x, ring
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.core.geometry.terrain import Terrain
from staging import (
    box,
    copy_places,
    empty,
    instances,
    inventory,
    key,
    matrix_at,
    overridden,
    places,
    reopen,
    select,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")

BENDS = flat((-20, -12), (0, -16), (18, -8), (16, 12), (0, 11), (-18, 12))


def world(wheels, frame):
    matrix_at(wheels[0].id_data, frame)
    return np.array(
        [w.matrix_world if w == w.id_data else w.id_data.matrix_world @ w.matrix for w in wheels],
        float,
    )


def slips(wheels, frames, step=0.02):
    """The speed of each tyre's point that is on the ground, over the fastest wheel centre's."""
    found, fastest = [], 0
    for frame in frames:
        before, now, after = (world(wheels, frame + n * step) for n in (-1, 0, 1))
        contact = np.linalg.solve(now, (now[:, :, 3] - (0, 0, RADIUS, 0))[..., None])
        found.append(np.linalg.norm(((after - before) @ contact)[:, :3, 0], axis=1))
        fastest = max(fastest, np.linalg.norm((after - before)[:, :3, 3], axis=1).mean())
    return np.array(found) / fastest


def driven(make=car, spline=None, **settings):
    body, wheels = make()
    api.add_walker(
        body, api.create(spline or Spline.natural(BENDS, loop=True)), **{"duration": 10} | settings
    )
    api.add_wheels(body, [each if each == each.id_data else each.name for each in wheels])
    return body, wheels


def test_the_plainest_car():
    body, wheels = driven(spline=Spline.line(on_x(0, 10)), duration=5)
    listed = body.splinewalk.walker.wheels
    assert_allclose([each.radius for each in listed], RADIUS, rtol=1e-5)
    assert [(each.axle, each.steers) for each in listed] == [("Z", True)] * 2 + [("Z", False)] * 2
    assert_allclose(world(wheels, 25)[2:, :3, 3], [(2, 0.8, RADIUS), (2, -0.8, RADIUS)], atol=1e-5)
    assert slips(wheels, (2, 60, 120)).max() < 0.002 and not api.problems(body)


@pytest.mark.parametrize(
    "settings",
    [
        {"mode": "LOOP", "offset": 7},
        {
            "mode": "PING_PONG",
            "ease": "SMOOTH",
            "duration": 5,
            "sideways": 1.5,
            "steering_limit": 1.2,
        },
        {
            "reverse": True,
            "mode": "PING_PONG",
            "turn_around": True,
            "as_it_stands": True,
            "own_motion": True,
        },
        {"timing": "DRIVE", "speed": 14, "mode": "LOOP"},
        {"timing": "GRAVITY", "speed": 16, "friction": 0.05, "least_speed": 9, "mode": "LOOP"},
    ],
    ids=["loop", "backwards", "reverse", "drive", "gravity"],
)
def test_no_tyre_slips(settings):
    body, wheels = driven(**settings)
    assert (
        slips(wheels, [*np.arange(2, 700, 11.3), 241 + 0.03 * ("turn_around" in settings)]).max()
        < 0.01
    )
    assert not api.problems(body)


def test_no_tyre_slips_at_knots_stops_and_a_lane_change():
    spline = Spline.catmull_rom(BENDS, loop=True).with_values(pause=[0, 0, 0, 1, 0, 0])
    body, wheels = driven(spline=spline, mode="LOOP")
    body.splinewalk.walker.steering_limit = 1.4
    key(body.splinewalk.walker, "sideways", {20: 0, 60: 2}, "BEZIER")
    assert slips(wheels, np.arange(2, 560, 3.1)).max() < 0.01


@pytest.mark.parametrize("bone", ["", "Root"])
def test_wheels_that_are_bones(bone):
    body, wheels = driven(rigged_car, bone=bone, as_it_stands=True)
    assert_allclose([each.radius for each in body.splinewalk.walker.wheels], RADIUS, rtol=1e-4)
    assert slips(wheels, np.arange(2, 240, 17)).max() < 0.01


def test_each_front_wheel_steers_by_its_own_angle_up_to_the_limit():
    body, wheels = driven(spline=ring(6.0))

    def angles():
        axles = world(wheels, 50)[:, :3, 2]
        return degrees_between(axles[:2], axles[2:])

    assert_allclose(angles(), np.degrees(np.arctan(2.5 / np.array([5.2, 6.8]))), atol=0.15)
    body.splinewalk.walker.steering_limit = np.radians(22)
    assert angles()[0] == pytest.approx(22, abs=0.15) and "Steering Limit" in api.problems(body)[0]


def test_on_rails_it_stands_as_a_wheelbase_has_it():
    body, wheels = driven(spline=ring(6.0), wheelbase=2.5, upward=0.5)
    api.add_walker(
        plain := empty(), body.splinewalk.walker.path, duration=10, wheelbase=2.5, upward=0.5
    )
    assert body.splinewalk.walker.on_rails
    assert_allclose(places(body, 9, 77), places(plain, 9, 77), atol=1e-4)


def test_a_wheel_that_is_not_round_or_no_child_is_refused():
    body, wheels = car()
    api.add_walker(body, api.create(ring(6.0)))
    with pytest.raises(ValueError, match="no child"):
        api.add_wheels(body, [wheels[0], box()])
    with pytest.raises(ValueError, match="Plank.*not round"):
        api.add_wheels(body, [*wheels, box("Plank", (0.1, 0.3, 0.4), parent=body)])
    assert not body.splinewalk.walker.wheels and not wheels[0].constraints


@pytest.mark.parametrize("make", [car, rigged_car])
def test_wheels_play_without_the_extension_bake_and_come_off(tmp_path, make):
    def found():
        obj = bpy.data.objects["Car"]
        return [(obj.pose.bones if obj.pose else bpy.data.objects)[f"Wheel {n}"] for n in range(4)]

    driven(make, duration=5)
    live = [world(found(), frame) for frame in (10, 15.5)]
    with without_the_extension(tmp_path):
        assert_allclose(world(found(), 15.5), live[1], atol=1e-5)
    reopen(tmp_path)
    for _ in range(2):
        api.bake_walker(body := bpy.data.objects["Car"], 8, 18)
        assert not any(each.constraints for each in found())
        assert_allclose(world(found(), 10), live[0], atol=1e-4)
        assert_allclose(world(found(), 15.5), live[1], atol=0.03)
    body.splinewalk.walker.enabled = True
    assert_allclose(world(found(), 15.5), live[1], atol=1e-4)
    api.remove_walker(body)
    assert not any(name.startswith(".") for names in inventory().values() for name in names)
    assert not any(each.constraints for each in found())


@pytest.mark.parametrize("make", [car, rigged_car])
def test_a_linked_car_rolls_after_reopening_and_a_resync(tmp_path, make):
    def found():
        obj = bpy.data.objects["Car", None]
        names = [f"Wheel {n}" for n in range(4)]
        return [obj.pose.bones[n] if obj.pose else bpy.data.objects[n, None] for n in names]

    body, _ = make()
    driven(lambda: (overridden(tmp_path, body, *body.children), found()))
    reopen(tmp_path)
    assert slips(found(), [20, 90]).max() < 0.01
    whole = bpy.data.collections["Set", None]
    whole.override_library.resync(bpy.context.scene, view_layer=bpy.context.view_layer)
    reopen(tmp_path)
    assert slips(found(), [20, 90]).max() < 0.01
    assert len(bpy.data.objects["Car", None].splinewalk.walker.wheels) == 4


def test_a_duplicate_rolls_its_own_wheels_and_never_the_originals():
    body, wheels = driven()
    select(*wheels, body)
    bpy.ops.object.duplicate()
    twin = bpy.data.objects["Car.001"]
    twin.splinewalk.walker.duration = 20
    select(body)
    bpy.ops.object.duplicate()
    bare = bpy.data.objects["Car.002"]
    bare.splinewalk.walker.duration = 3
    for each in (wheels, twin.children):
        assert slips(each, [20, 90]).max() < 0.01
    assert "no longer its child" in api.problems(bare)[0]


def test_wheels_follow_an_edit_and_a_new_scale():
    body, wheels = driven()
    path = body.splinewalk.walker.path
    api.write(path, api.read(path).move_point(1, (2, -22, 0)))
    assert slips(wheels, np.arange(2, 99, 9)).max() < 0.01
    body.scale *= 2
    assert_allclose(world(wheels, 30)[:, 2, 3], 2 * RADIUS, atol=1e-4)


def test_the_button_takes_the_selection():
    body, wheels = car()
    api.add_walker(body, api.create(ring(6.0)))
    select(body, *wheels)
    bpy.ops.splinewalk.add_wheels()
    bpy.ops.splinewalk.remove_wheel()
    assert [bool(each.constraints) for each in wheels].count(True) == 3


def over_hills(height=5):
    return api.create(Spline.natural(np.array(BENDS) + (0, 0, height), loop=True))


@pytest.mark.parametrize("height", [5, -5])
def test_a_walker_and_copies_lie_on_the_ground_and_tilt_with_it(height):
    ground, path = terrain(), over_hills(height)
    api.add_walker(obj := empty(), path, ground=ground, sideways=2)
    matrices = np.array([matrix_at(obj, frame) for frame in np.arange(1, 121, 1.7)])
    decorator = api.add_decorator(
        path,
        [box()],
        frequency=50,
        ground=ground,
        sideways=2,
        both_sides=True,
        random_offset=(1, 1, 0),
    )
    for found, slack in ((matrices, 3), (instances(decorator)[1], 8)):
        x, y, z = found[:, :3, 3].T
        assert_allclose(z, hill_height(x, y), atol=0.01)
        slopes = [
            (hill_height(x + dx, y + dy) - hill_height(x, y)) / 1e-6 for dx, dy in np.eye(2) * 1e-6
        ]
        assert (
            degrees_between(found[:, :3, 2], np.c_[-slopes[0], -slopes[1], z * 0 + 1]).max() < slack
        )
    obj.splinewalk.walker.level = decorator.splinewalk.decorator.vertical = True
    assert_allclose([matrix_at(obj, 9)[2, 2], *instances(decorator)[1][:, 2, 2]], 1, atol=1e-5)
    assert not api.problems(obj) and not api.problems(decorator)


def test_a_car_stands_on_its_four_wheels_through_a_lane_change():
    ground = terrain()
    body, wheels = driven(ground=ground)
    key(body.splinewalk.walker, "sideways", {20: 0, 90: 3}, "BEZIER")
    for frame in range(1, 240, 7):
        x, y, z = (world(wheels, frame)[:, :3, 3] - RADIUS * matrix_at(body, frame)[:3, 2] / 0.8).T
        assert_allclose(z, hill_height(x, y), atol=0.05)


def test_smoothing_calms_the_tilt_on_rough_ground():
    ground = terrain(lambda x, y: 0.1 * np.sin(x * 3))
    api.add_walker(obj := empty(), api.create(Spline.line(on_x(-9, 9))), ground=ground)

    def steepest():
        return max(
            degrees_between(matrix_at(obj, frame)[:3, 2], (0, 0, 1)) for frame in range(30, 90)
        )

    rough = steepest()
    obj.splinewalk.walker.ground_smoothing = 4
    assert rough > 10 and steepest() < 1


def test_under_a_bridge_and_off_the_edge():
    world_set = bpy.data.collections.new("World")
    bpy.context.scene.collection.children.link(world_set)
    world_set.objects.link(box("Floor", size=(20, 20, -1)))
    world_set.objects.link(box("Bridge", size=(4, 20, 1), location=(0, 0, 4)))
    api.add_walker(
        obj := empty(),
        api.create(Spline.line([(-9, 0, 1), (31, 0, 1)])),
        ground=world_set,
        duration=10,
    )
    x, _, z = places(obj, *range(1, 242)).T
    assert_allclose(z[x < 9.9], 0, atol=1e-3)
    assert_allclose(z[x > 15], 1, atol=1e-3)
    assert np.abs(np.diff(z)).max() < 0.08 and "no ground" in api.problems(obj)[0]


def test_it_follows_the_ground_and_indexes_it_once_for_each_change(monkeypatch):
    ground, path, made, original = terrain(lambda x, y: 0 * x), over_hills(), [], Terrain.__init__
    monkeypatch.setattr(Terrain, "__init__", lambda *given: made.append(original(*given)))
    api.add_walker(obj := empty(), path, ground=ground)
    decorator = api.add_decorator(path, [box()], ground=ground)
    api.write(path, api.read(path).move_point(0, (-15, -15, 2)))
    path.location.x = 1
    assert places(obj, 9)[0, 2] == pytest.approx(0, abs=1e-5) and len(made) == 1
    ground.location.z = 2
    assert places(obj, 9)[0, 2] == pytest.approx(2, abs=1e-5)
    ground.modifiers.new("Lift", "DISPLACE").strength = 2
    assert places(obj, 9)[0, 2] == pytest.approx(3, abs=1e-5) and len(made) == 3
    assert_allclose(copy_places(decorator)[:, 2], 3, atol=1e-5)
    key(ground, "location", {1: (0, 0, 0), 9: (0, 0, 1)})
    assert "animated" in api.problems(obj)[0]


def test_gravity_takes_the_scenes_gravity_units_and_ground(scene):
    ramp = terrain(lambda x, y: -0.5 * x)
    api.add_walker(
        obj := empty(), api.create(Spline.line(on_x(0, 20))), timing="GRAVITY", speed=1, ground=ramp
    )
    assert places(obj, 25)[0, 0] == pytest.approx(1 + 9.81 / 4, abs=0.01)
    scene.gravity.z, scene.unit_settings.scale_length = -2, 0.5
    assert places(obj, 25)[0, 0] == pytest.approx(2, abs=0.01)


def test_a_drive_of_100():
    line = api.create(Spline.line(on_x(0, 100)))
    api.add_walker(obj := empty(), line, timing="DRIVE", speed=10, acceleration=2, deceleration=5)
    assert_allclose(places(obj, 121, 1 + 12.5 * 24, 325)[:, 0], (25, 97.5, 100), atol=1e-3)
    assert obj["splinewalk_distance"] == pytest.approx(100)


def test_the_distance_is_right_on_every_lap_after_a_lead():
    api.add_walker(obj := empty(), api.create(ring(5.0)), speed=1, mode="LOOP", pacing="DISTANCE")
    key(obj.splinewalk.walker, "speed", {1: 0, 49: 4})
    matrix_at(obj, 49 + 24 * 50)
    assert obj["splinewalk_distance"] == pytest.approx(204, abs=1e-3)


def test_what_lies_on_a_road_follows_the_ground_under_that():
    path, ground = api.create(Spline.line(on_x(0, 10))), terrain(lambda x, y: 0 * x, count=4)
    road = api.add_sweep(path, "ROAD", 4, ground=ground, upward=0.2)
    api.add_walker(obj := empty(), path, ground=road)
    for height in (-1, -2):
        ground.location.z = height
        bpy.context.view_layer.update()
        assert places(obj, 31)[0, 2] == pytest.approx(height + 0.2, abs=1e-4)


@pytest.mark.parametrize("mirror", [1, -1])
def test_nothing_stands_on_the_underside_of_a_solid(mirror):
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, 2))
    (slab := bpy.context.object).scale = (20 * mirror, 20, 1)
    api.add_walker(obj := empty(), api.create(Spline.line(on_x(0, 10))), ground=slab)
    assert places(obj, 31)[0, 2] == pytest.approx(3, abs=1e-4)


def test_a_renamed_wheel_bone_rolls_on():
    body, wheels = driven(rigged_car)
    body.data.bones["Wheel 0"].name = "Front Left"
    bpy.context.view_layer.update()
    assert slips(wheels, [20, 90]).max() < 0.01 and not api.problems(body)
