"""Real copies do all that the instances did."""

import random

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import random_spline
from scipy.spatial import KDTree
from splinewalk import api
from staging import box, empty, evaluated_points, key, rig

pytestmark = pytest.mark.usefixtures("scene")


def moving_path(path, item):
    key(path, "location", {1: (0, 0, 0), 20: (3, 1, 2)})
    key(path, "rotation_euler", {1: (0, 0, 0), 20: (0.3, 0, 1)})


def scaled_path(path, item):
    path.scale = (2, 1, -1)


def walking_path(path, item):
    api.add_walker(path, api.create(random_spline(9)), duration=1)


def hooked_path(path, item):
    modifier = path.modifiers.new("Hook", "HOOK")
    modifier.object = empty("Hook")
    modifier.vertex_indices_set([3, 4, 5])
    key(modifier.object, "location", {1: (0, 0, 0), 20: (0, 0, 2)})
    path.data.splinewalk.follow_deformation = True


def tracking_child(path, item):
    aim = box("Aim", parent=item)
    key(aim, "location", {1: (1, 0, 0), 20: (0, 2, 1)})
    box("Eye", parent=item, location=(0, 0, 1)).constraints.new("DAMPED_TRACK").target = aim


def child_that_tracks_outside(path, item):
    eye = box("Eye", parent=item, location=(0, 1, 1))
    eye.constraints.new("TRACK_TO").target = empty("Outside", location=(5, 5, 5))


def keyed_item(path, item):
    key(item, "location", {1: (0, 0, 0), 20: (0, 0, 9)})


def rigged_child(path, item):
    bones = rig(parent=item)
    key(bones.pose.bones["Root"], "location", {1: (0, 0, 0), 20: (1, 0, 0)})
    skin = box("Skin", parent=bones)
    skin.vertex_groups.new(name="Root").add(range(8), 1, "ADD")
    skin.modifiers.new("Armature", "ARMATURE").object = bones


def mirrored_about_another(path, item):
    item.modifiers.new("Mirror", "MIRROR").mirror_object = empty("Mirror", location=(2, 0, 0))


STATES = [moving_path, scaled_path, walking_path, hooked_path, tracking_child]
STATES += [child_that_tracks_outside, keyed_item, rigged_child, mirrored_about_another]


def shown_by(decorator):
    found = []
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if each.is_instance and each.parent.original == decorator and each.object.type == "MESH":
            found += [each.matrix_world @ vertex.co for vertex in each.object.data.vertices]
    return np.array(found)


def assert_real_is_as_shown(scene, states, **settings):
    path, item = api.create(random_spline(1)), box("Item", rotation_euler=(0.5, 0, 0))
    for add_state in states:
        add_state(path, item)
    decorator, shown = api.add_decorator(path, [item], frequency=3, **settings), {}
    for frame in (15, 4):
        scene.frame_set(frame)
        shown[frame] = shown_by(decorator)
    collection = api.make_real(decorator)[0].users_collection[0]
    meshes = [obj for obj in collection.objects if obj.type == "MESH" and not obj.hide_render]
    for frame, expected in shown.items():
        scene.frame_set(frame)
        real = np.vstack([evaluated_points(obj) for obj in meshes])
        assert len(real) == len(expected)
        assert_allclose(KDTree(real).query(expected)[0], 0, atol=1e-3)


@pytest.mark.parametrize("state", STATES)
def test_each_state_alone(scene, state):
    assert_real_is_as_shown(scene, [state])


@pytest.mark.parametrize("seed", range(12))
def test_states_together(scene, seed):
    rng = random.Random(seed)
    flags = ("as_it_stands", "look_forward", "vertical", "both_sides")
    settings = {name: rng.random() < 0.5 for name in flags}
    assert_real_is_as_shown(scene, rng.sample(STATES, 3), sideways=1, **settings)
