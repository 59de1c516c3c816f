"""Walkers and copies follow a path that deforms, with no Python."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import Reference, degrees_between, random_spline, wander
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.deformation import deformation
from staging import (
    box,
    copy_places,
    empty,
    inventory,
    key,
    matrix_at,
    places,
    reopen,
    rig,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")

SPLINE = random_spline(3, "CATMULL_ROM").to_kind("BEZIER")
LIFT = np.array([0.5, 1, 3])
FIELDS = ("handle_left", "co", "handle_right")


def lifted(share, knots=2):
    slots = SPLINE.shape.slots.copy()
    slots[knots] += share * LIFT
    return Spline(SPLINE.shape.but(slots=slots))


def hook(path):
    modifier = path.modifiers.new("Hook", "HOOK")
    modifier.object = empty("Hook")
    modifier.vertex_indices_set([6, 7, 8])
    key(modifier.object, "location", {1: (0, 0, 0), 121: LIFT})
    return lifted


def shape_key(path):
    path.shape_key_add()
    block = path.shape_key_add()
    for name in FIELDS:
        setattr(block.data[2], name, getattr(block.data[2], name)[:] + LIFT)
    key(block, "value", {1: 0, 121: 1})
    return lifted


def keyed_points(path):
    point = path.data.splines[0].bezier_points[2]
    point.handle_left_type = point.handle_right_type = "FREE"
    for name, start in zip(FIELDS, SPLINE.shape.slots[2], strict=True):
        key(point, name, {121: start + LIFT, 1: start})
    return lifted


def armature(path):
    modifier = path.modifiers.new("Armature", "ARMATURE")
    modifier.object, modifier.use_bone_envelopes = rig(), True
    for bone in modifier.object.data.bones:
        bone.envelope_distance = 999
    key(modifier.object.pose.bones["Root"], "location", {1: (0, 0, 0), 121: LIFT})
    return lambda share: lifted(share, slice(None))


def shrinkwrap(path):
    modifier = path.modifiers.new("Shrinkwrap", "SHRINKWRAP")
    modifier.target = box("Floor", size=(60, 60, -1))
    key(modifier.target, "location", {1: (0, 0, -20), 121: (0, 0, -17)})
    return lambda share: Spline(
        SPLINE.shape.but(slots=SPLINE.shape.slots * (1, 1, 0) + (0, 0, 3 * share - 20))
    )


def assert_follows(walker, decorator, shape_at):
    for frame in (1, 40.5, 100):
        share = (frame - 1) / 120
        truth, matrix = Reference(shape_at(share).control_points), matrix_at(walker, frame)
        t = truth.t_at(share * truth.length)
        assert np.linalg.norm(matrix[:3, 3] - truth.position(t)) < 1e-4 * truth.length
        assert degrees_between(-matrix[:3, 1], truth.direction(t)) < 0.5
        assert abs(matrix[2, 0]) < 0.01
        expected = truth.position([truth.t_at(n / 4 * truth.length) for n in range(5)])
        assert_allclose(copy_places(decorator), expected, atol=1e-4 * truth.length)


@pytest.mark.parametrize("bevel", [0, 0.1])
@pytest.mark.parametrize("deform", [hook, shape_key, keyed_points, armature, shrinkwrap])
def test_followers_ride_a_deforming_path(tmp_path, deform, bevel):
    path = api.create(SPLINE)
    path.data.bevel_depth = bevel
    api.add_walker(walker := empty(), path)
    api.add_decorator(path, [box()], frequency=5).name = "Row"
    shape_at = deform(path)
    assert api.problems(walker) and deformation.can_be_followed(path)
    path.data.splinewalk.follow_deformation = True
    assert not api.problems(walker)
    assert_follows(walker, bpy.data.objects["Row"], shape_at)
    with without_the_extension(tmp_path) as objects:
        assert_follows(objects["Walker"], objects["Row"], shape_at)


@pytest.mark.parametrize("loop", [False, True])
def test_a_catmull_rom_through_animated_objects_is_the_true_one(tmp_path, loop):
    start = wander(np.random.default_rng(2), 5)
    marks = [empty(f"Mark {n}", location=place) for n, place in enumerate(start)]
    path = api.from_objects(marks, loop=loop)
    for n in (0, 2):
        key(marks[n], "location", {121: start[n] + LIFT, 1: start[n]})
    path.data.splinewalk.follow_deformation = True
    api.add_walker(empty(), path)
    row = api.add_decorator(path, [box()], frequency=5, end=0.99999 if loop else 1)
    row.name, moves = "Row", np.outer([1, 0, 1, 0, 0], LIFT)
    with without_the_extension(tmp_path) as objects:
        assert_follows(
            objects["Walker"],
            objects["Row"],
            lambda share: Spline.catmull_rom(start + share * moves, loop=loop),
        )


def test_it_bakes_makes_real_and_leaves_nothing_behind(tmp_path):
    path, walker, item = api.create(SPLINE), empty(), box()
    path.location, path.scale, path.data.bevel_depth = (1, 2, 3), (2, 2, 2), 0.1
    hook(path)
    before = inventory()
    path.data.splinewalk.follow_deformation = True
    api.add_walker(walker, path, sideways=1)
    decorator = api.add_decorator(path, [item], frequency=3, sideways=1)
    live, copies = places(walker, 60), copy_places(decorator)
    assert_allclose(matrix_at(walker, 61)[:3, 3], copy_places(decorator)[1], atol=1e-3)
    assert np.linalg.det(matrix_at(walker, 60)) == pytest.approx(1, abs=1e-4)
    api.remove_decorator(decorator)
    api.remove_walker(walker)
    path.data.splinewalk.follow_deformation = False
    assert inventory() == before

    path.data.splinewalk.follow_deformation = True
    api.add_walker(walker, path, sideways=1)
    api.bake_walker(walker, 55, 65)
    made = api.make_real(api.add_decorator(path, [item], frequency=3, sideways=1))
    names = [each.name for each in made]
    reopen(tmp_path)
    assert_allclose(places(bpy.data.objects["Walker"], 60), live, atol=1e-4)
    assert_allclose([places(bpy.data.objects[n], 60)[0] for n in names], copies, atol=1e-4)


def test_a_walker_cannot_deform_its_own_path():
    hook(path := api.create(SPLINE))
    path.data.splinewalk.follow_deformation = True
    with pytest.raises(ValueError, match="deforms itself"):
        api.add_walker(bpy.data.objects["Hook"], path)
