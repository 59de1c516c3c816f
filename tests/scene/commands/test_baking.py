import random

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import degrees_between, random_spline, ring
from splinewalk import api
from splinewalk.scene.blender import compat
from staging import box, empty, key, matrix_at

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize("mode", ["XYZ", "ZYX", "QUATERNION", "AXIS_ANGLE"])
def test_two_laps_bake_with_no_spin(mode):
    obj = empty(rotation_mode=mode)
    api.add_walker(obj, api.create(ring(3.0)), duration=1, mode="LOOP")
    api.bake_walker(obj, 1, 49)
    assert not obj.constraints and obj.rotation_mode == mode
    for frame in np.arange(1.5, 49):
        angle = (frame - 1) * np.pi / 12
        assert (
            degrees_between(-matrix_at(obj, frame)[:3, 1], (-np.sin(angle), np.cos(angle), 0)) < 0.1
        )


def test_bake_is_right_under_a_moving_parent_with_deltas_and_a_mirror():
    parent = empty("Parent", scale=(2, 2, 2))
    for frame in (1, 30):
        parent.location.x = parent.rotation_euler.y = frame / 10
        parent.keyframe_insert("location", frame=frame)
        parent.keyframe_insert("rotation_euler", frame=frame)
    obj = empty(parent=parent, scale=(-1, 2, 1), delta_location=(1, 0, 0))
    obj.delta_rotation_euler, obj.matrix_parent_inverse[1][3] = (0.2, 0, 0.5), 4
    api.add_walker(obj, api.create(random_spline(1)), duration=1, bank=0.5)
    live = [(matrix_at(obj, frame), obj["splinewalk_distance"]) for frame in range(1, 31)]
    api.bake_walker(obj, 1, 30)
    for frame, (matrix, distance) in enumerate(live, 1):
        assert_allclose(matrix_at(obj, frame), matrix, atol=1e-4)
        assert obj["splinewalk_distance"] == distance


def test_bake_under_time_stretching(scene):
    api.add_walker(obj := empty(), api.create(random_spline(1)))
    scene.render.frame_map_new = 200
    live = [matrix_at(obj, frame) for frame in (61, 122, 242)]
    api.bake_walker(obj)
    assert_allclose([matrix_at(obj, frame) for frame in (61, 122, 242)], live, atol=1e-4)


def test_bake_twice_then_remove_keeps_the_other_keys():
    obj, twin = empty(), empty("Twin")
    obj.keyframe_insert("scale", frame=5)
    obj.keyframe_insert("location", frame=300)
    twin.animation_data_create().action = obj.animation_data.action
    api.add_walker(obj, api.create(random_spline(1)))
    expected = matrix_at(obj, 40)
    api.bake_walker(obj)
    api.bake_walker(obj)
    api.remove_walker(obj)
    counts = {each.data_path: len(each.keyframe_points) for each in compat.keyed_curves(obj)}
    assert (counts["scale"], counts["location"], counts["rotation_euler"]) == (1, 251, 250)
    assert_allclose(matrix_at(obj, 40), expected, atol=1e-5)
    assert len(compat.channels(twin.animation_data.action)) == 6


@pytest.mark.parametrize("format", ["gltf", "fbx"])
def test_baked_motion_comes_back_from_an_exporter(tmp_path, scene, format):
    bpy.ops.preferences.addon_enable(
        module={"gltf": "io_scene_gltf2", "fbx": "io_scene_fbx"}[format]
    )
    scene.frame_end = 30
    obj, path = box("Car"), api.create(random_spline(3, "CATMULL_ROM"))
    api.add_walker(obj, path, duration=1)
    expected = [matrix_at(obj, frame) for frame in range(1, 31)]
    api.bake_walker(obj)
    file = str(tmp_path / {"gltf": "a.glb", "fbx": "a.fbx"}[format])
    plain = {"bake_anim_simplify_factor": 0} if format == "fbx" else {}
    getattr(bpy.ops.export_scene, format)(filepath=file, **plain)
    bpy.ops.wm.read_homefile(use_empty=True)
    getattr(bpy.ops.import_scene, format)(filepath=file)
    back = [matrix_at(bpy.data.objects["Car"], frame) for frame in range(1, 31)]
    assert_allclose(back, expected, atol=2e-4)


def test_the_fbx_exporter_does_not_take_a_pose_table_for_an_animation(tmp_path):
    bpy.ops.preferences.addon_enable(module="io_scene_fbx")
    obj = box("Car")
    obj.keyframe_insert("scale")
    api.add_walker(obj, api.create(ring()))
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "a.fbx"))
    assert b"Splinewalk Table" not in (tmp_path / "a.fbx").read_bytes()


def test_baking_part_of_a_bake_again_adds_no_spin():
    api.add_walker(obj := empty(), api.create(ring(3.0)), duration=2, mode="LOOP")
    frames = (59.5, 90.5, 120.5)
    live = [matrix_at(obj, frame)[:3, 1] for frame in frames]
    api.bake_walker(obj, 1, 145)
    api.bake_walker(obj, 60, 120)
    assert degrees_between([matrix_at(obj, frame)[:3, 1] for frame in frames], live).max() < 0.1


def test_a_shear_gets_a_note():
    obj = empty(parent=empty("Parent", scale=(2, 1, 0.5), rotation_euler=(0.5, 0.4, 0.3)))
    api.add_walker(obj, api.create(random_spline(1)))
    api.bake_walker(obj, 1, 9)
    assert "shear" in api.problems(obj)[0]


def with_keys(obj, rng):
    key(obj, "location", {3: (0, 0, 0), 8: (1, 2, 0)})
    key(obj, rng.choice(["scale", "delta_location"]), {1: (1, 1, 1), 30: (2, 2, 2)})


def with_noise(obj, rng):
    obj.keyframe_insert(rng.choice(["location", "rotation_euler"]), frame=1)
    compat.keyed_curves(obj)[-1].modifiers.new("NOISE")


def with_a_strip(obj, rng):
    key(obj, "location", {1: (2, 0, 0), 9: (0, 2, 0)})
    animation = obj.animation_data
    strip = animation.nla_tracks.new().strips.new("Strip", 1, animation.action)
    animation.action, strip.blend_type = None, rng.choice(["COMBINE", "ADD", "REPLACE"])
    animation.action_blend_type = rng.choice(["COMBINE", "REPLACE"])
    animation.action_influence = rng.choice([1, 1, 0.5])
    animation.nla_tracks[-1].is_solo = rng.random() < 0.2


def with_a_driver(obj, rng):
    obj.driver_add(rng.choice(["location", "scale"]), 2).driver.expression = "1 + frame / 9"


def with_a_constraint(obj, rng):
    constraint = obj.constraints.new(rng.choice(["COPY_LOCATION", "DAMPED_TRACK"]))
    constraint.target, constraint.influence = empty("Target", location=(1, 2, 3)), 0.5


def with_a_parent(obj, rng):
    obj.parent = empty("Parent", scale=[rng.choice([1, 2])] * 3)
    key(obj.parent, "rotation_euler", {1: (0, 0, 0), 20: (1, 0, 1)})


@pytest.mark.parametrize("seed", range(4))
def test_a_bake_equals_the_live_motion_or_is_refused_with_nothing_changed(seed):
    rng, path, baked = random.Random(seed), api.create(random_spline(seed)), 0
    states = [with_keys, with_noise, with_a_strip, with_a_driver, with_a_constraint, with_a_parent]
    for _ in range(10):
        obj = empty(rotation_mode=rng.choice(["XYZ", "ZXY", "QUATERNION"]), location=(1, 0, 0))
        flags = {n: rng.random() < 0.5 for n in ("own_motion", "look_forward", "level")}
        api.add_walker(
            obj, path, duration=0.4, mode="LOOP", influence=rng.choice([1, 0.6]), **flags
        )
        for add_state in (chosen := rng.sample(states, 2)):
            add_state(obj, rng)
        live = [matrix_at(obj, frame) for frame in range(1, 13)]
        try:
            api.bake_walker(obj, 1, 12)
            baked += 1
        except ValueError as refusal:
            assert any(word in str(refusal) for word in ("driver", "NLA")), (flags, chosen)
            assert obj.splinewalk.walker.enabled
        assert_allclose([matrix_at(obj, frame) for frame in range(1, 13)], live, atol=2e-3)
    assert baked >= 5
