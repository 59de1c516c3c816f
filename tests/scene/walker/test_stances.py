"""Models as they stand, their own motion, bones, overrides, and keys on settings."""

import bpy
import numpy as np
import pytest
from mathutils import Euler
from numpy.testing import assert_allclose
from samples import degrees_between, flat, on_x, ring
from splinewalk import api
from splinewalk.core import Spline
from staging import (
    bone_at,
    box,
    empty,
    instances,
    inventory,
    key,
    matrix_at,
    overridden,
    places,
    press,
    reopen,
    rig,
    select,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")

# A model that faces -Y, turned to face +X.
ALONG_X = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])


def ten():
    return api.create(Spline.line(on_x(0, 10)))


def imported(**values):
    return box("Figure", rotation_euler=(np.pi / 2, 0, 0), scale=(0.01,) * 3, **values)


@pytest.mark.parametrize("own_motion", [False, True])
@pytest.mark.parametrize("parented", [False, True])
@pytest.mark.parametrize("mirror", [1, -1])
def test_an_imported_model_walks_as_it_stands(own_motion, parented, mirror):
    obj = imported(location=(5, 6, 7))
    obj.scale.x *= mirror
    if parented:
        obj.parent = empty(rotation_euler=(0.3, 0.2, 1), scale=(3, 3, 3), location=(1, 1, 1))
    stood = matrix_at(obj, 1)
    before, path = inventory(), ten()
    api.add_walker(obj, path, as_it_stands=True, own_motion=own_motion)
    matrix = matrix_at(obj, 25)
    assert_allclose(matrix[:3, 3], (2, 0, 0), atol=1e-5)
    assert_allclose(matrix[:3, :3], ALONG_X @ stood[:3, :3], atol=1e-6)
    assert obj["splinewalk_distance"] == pytest.approx(2) and not api.problems(obj)
    api.remove_walker(obj)
    bpy.data.batch_remove([path, path.data])
    assert_allclose(matrix_at(obj, 25), stood)
    assert inventory() == before


def test_an_imported_item_stands_and_its_length_is_measured_that_way():
    item = box("Panel", size=(0.1, 1, 2), rotation_euler=(np.pi / 2, 0, 0))
    stood = matrix_at(item, 1)[:3, :3]
    select(item, ten())
    press("add_decorator")
    decorator = bpy.context.object
    assert_allclose(instances(decorator)[1][3, :3, :3], ALONG_X @ stood, atol=1e-6)
    decorator.splinewalk.decorator.method = "END_TO_END"
    assert len(instances(decorator)[0]) == 5


def test_own_motion_is_added_in_the_walkers_frame(tmp_path):
    obj = empty(location=(30, 40, 0))
    api.add_walker(obj, ten(), own_motion=True)
    assert_allclose(places(obj, 25)[0], (2, 0, 0), atol=1e-5)
    key(obj, "location", {1: (30, 40, 0), 25: (30, 39, 0.5)})
    key(obj, "rotation_euler", {1: (0, 0, 0), 25: (0, 1, 0)})
    with without_the_extension(tmp_path) as objects:
        matrix = matrix_at(objects["Walker"], 25)
    assert_allclose(matrix[:3, 3], (3, 0, 0.5), atol=1e-5)
    assert_allclose(matrix[:3, :3], ALONG_X @ Euler((0, 1, 0)).to_matrix(), atol=1e-5)


def test_the_button_leaves_own_motion_off_for_an_object_with_such_keys():
    key(obj := empty(), "location", {1: (0, 0, 0), 9: (5, 5, 5)})
    select(ten(), obj)
    press("add_walker")
    assert_allclose(places(obj, 25)[0], (2, 0, 0), atol=1e-5)


def test_back_on_path():
    api.add_walker(obj := empty(), ten(), own_motion=True)
    obj.location.z = 3
    assert places(obj, 25)[0, 2] == pytest.approx(3)
    select(obj)
    bpy.ops.splinewalk.clear_own_motion()
    assert_allclose(places(obj, 25)[0], (2, 0, 0), atol=1e-5)


@pytest.mark.parametrize("bone", ["Root", "Hip"])
@pytest.mark.parametrize("own_motion", [False, True])
def test_a_bone_walks_and_bakes_and_its_armature_stays(bone, own_motion):
    obj = rig(location=(3, 3, 0), rotation_euler=(0, 0, 0.5), scale=(2, 2, 2))
    whole, stood = matrix_at(obj, 1), bone_at(obj, bone, 1)
    api.add_walker(obj, ten(), bone=bone, as_it_stands=True, own_motion=own_motion)
    for _ in ("live", "baked"):
        assert_allclose(bone_at(obj, bone, 25)[:3, 3], (2, 0, 0), atol=1e-5)
        assert_allclose(bone_at(obj, bone, 25)[:3, :3], ALONG_X @ stood[:3, :3], atol=1e-5)
        assert_allclose(matrix_at(obj, 25), whole)
        api.bake_walker(obj, 20, 30)
    assert not obj.pose.bones[bone].constraints


def test_in_pose_mode_the_active_bone_walks():
    select(ten(), obj := rig())
    bpy.ops.object.mode_set(mode="POSE")
    obj.data.bones.active = obj.data.bones["Root"]
    press("add_walker")
    assert_allclose(bone_at(obj, "Hip", 25)[:3, 3], (2, 0, 1), atol=1e-5)
    with pytest.raises(ValueError, match="connected"):
        api.add_walker(obj, ten(), bone="Arm")
    obj.data.bones["Root"].name = "Base"
    api.update()
    assert obj.splinewalk.walker.bone == "Base" and not api.problems(obj)


@pytest.mark.parametrize("bone", ["", "Root"])
def test_an_override_walks_through_reopening_and_a_resync_and_bakes(tmp_path, bone):
    def place():
        obj = bpy.data.objects["Rig", None]
        return bone_at(obj, "Root", 25)[:3, 3]

    api.add_walker(overridden(tmp_path, rig()), ten(), bone=bone, duration=2, own_motion=True)
    with without_the_extension(tmp_path):
        assert_allclose(place(), (5, 0, 0), atol=1e-5)
    reopen(tmp_path)
    assert_allclose(place(), (5, 0, 0), atol=1e-5)
    bpy.data.objects["Rig", None].splinewalk.walker.duration = 10
    assert_allclose(place(), (1, 0, 0), atol=1e-5)

    whole = bpy.data.collections["Set", None]
    whole.override_library.resync(bpy.context.scene, view_layer=bpy.context.view_layer)
    reopen(tmp_path)
    assert_allclose(place(), (1, 0, 0), atol=1e-5)
    obj = bpy.data.objects["Rig", None]
    assert obj.splinewalk.walker.duration == 10 and not api.problems(obj)
    api.bake_walker(obj, 20, 30)
    reopen(tmp_path)
    assert_allclose(place(), (1, 0, 0), atol=1e-5)
    assert not bpy.data.objects["Rig", None].splinewalk.walker.enabled


def test_a_keyed_lane_change_plays_and_bakes(tmp_path):
    api.add_walker(obj := empty(), api.create(ring(5.0)), duration=2, mode="LOOP")
    key(obj.splinewalk.walker, "sideways", {10: 0, 70: 2})
    key(obj.splinewalk.walker, "upward", {1: 1, 21: 0})
    frames = np.array([1, 11, 40.5, 70, 200])
    angle, radius = (frames - 1) * np.pi / 24, np.interp(frames, (10, 70), (5, 3))
    expected = np.c_[radius * np.cos(angle), radius * np.sin(angle), [1, 0.5, 0, 0, 0]]
    with without_the_extension(tmp_path) as objects:
        assert_allclose(places(objects["Walker"], *frames), expected, atol=2e-4)
    reopen(tmp_path)
    api.bake_walker(obj := bpy.data.objects["Walker"], 1, 70)
    assert_allclose(places(obj, 11, 70), expected[[1, 3]], atol=2e-4)


def test_keyed_banking():
    api.add_walker(obj := empty(), api.create(ring(5.0)), speed=5, mode="LOOP")
    key(obj.splinewalk.walker, "bank", {1: 0, 41: 1})
    leans = [degrees_between(matrix_at(obj, frame)[:3, 2], (0, 0, 1)) for frame in (1, 21, 90)]
    assert_allclose(leans, np.degrees(np.arctan(5 / 9.81)) * np.array([0, 0.5, 1]), atol=0.1)


def test_influence_eases_onto_the_path(tmp_path):
    api.add_walker(obj := empty(location=(0, 4, 0)), ten())
    key(obj.splinewalk.walker, "influence", {1: 0, 49: 1})
    expected = [(0, 4, 0), (1, 2, 0), (4, 0, 0)]
    with without_the_extension(tmp_path) as objects:
        assert_allclose(places(objects["Walker"], 1, 25, 49), expected, atol=1e-5)
    reopen(tmp_path)
    obj = bpy.data.objects["Walker"]
    for _ in range(2):
        api.bake_walker(obj, 1, 49)
        assert_allclose(places(obj, 1, 25, 49), expected, atol=1e-5)


def test_influence_eases_from_where_it_stood_with_own_motion_too():
    api.add_walker(obj := empty(location=(0, 4, 0)), ten(), own_motion=True, influence=0)
    assert_allclose(places(obj, 25)[0], (0, 4, 0), atol=1e-5)
    obj.splinewalk.walker.influence = 0.5
    assert_allclose(places(obj, 25)[0], (1, 2, 0), atol=1e-5)


@pytest.mark.parametrize("has_target", [False, True])
def test_level_stays_upright_on_a_tilted_path(has_target):
    path = ten()
    path.rotation_euler = (0.4, -0.5, 0)
    target = empty("Target", location=(99, 0, 70)) if has_target else None
    api.add_walker(obj := empty(), path, level=True, target=target)
    assert_allclose(matrix_at(obj, 25)[:3, :3], ALONG_X, atol=1e-4)


@pytest.mark.parametrize("position", ["CENTER", "START", "END"])
@pytest.mark.parametrize("duration", [1, 1.013])
def test_a_loops_jump_falls_between_two_shutters_live_and_baked(scene, position, duration):
    scene.render.motion_blur_position = position
    api.add_walker(obj := empty(), ten(), duration=duration, mode="LOOP")
    shutter = np.linspace(0, 0.5, 5) - {"CENTER": 0.25, "START": 0, "END": 0.5}[position]
    for _ in ("live", "baked"):
        for frame in (24, 25, 26, 49, 50):
            assert np.ptp(places(obj, *(frame + shutter))[:, 0]) < 0.25
        x = places(obj, 24.5, 25.5)[:, 0]
        assert (np.minimum(x, 10 - x) < 0.7).all()
        api.bake_walker(obj, 1, 60)


@pytest.mark.parametrize("miss", [0, 0.05])
def test_a_camera_swings_round_as_it_passes_over_its_target(miss):
    bpy.ops.object.camera_add()
    camera, target = bpy.context.object, empty("Target", location=(5, miss, -3))
    api.add_walker(camera, ten(), target=target)
    matrices = np.array([matrix_at(camera, frame) for frame in range(1, 122)])
    assert degrees_between(matrices[1:, :3, 0], matrices[:-1, :3, 0]).max() < 8
    assert degrees_between(-matrices[:, :3, 2], target.location[:] - matrices[:, :3, 3]).max() < 0.1
    assert np.abs(matrices[[0, -1], 2, 0]).max() < 1e-4


def test_physics_and_nodes_get_a_note():
    api.add_walker(obj := box(), path := api.create(Spline.line(flat((0, 0), (4, 1)))))
    select(obj)
    bpy.ops.rigidbody.object_add()
    obj.modifiers.new("Paint", "DYNAMIC_PAINT").ui_type = "BRUSH"
    bpy.ops.dpaint.type_toggle(type="BRUSH")
    path.modifiers.new("Lift", "NODES")
    said = " ".join(api.problems(obj))
    assert all(word in said for word in ("Tick Animated", "Dynamic Paint", "“Lift”"))
