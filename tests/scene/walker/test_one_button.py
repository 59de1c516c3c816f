"""Select a model and a path, and press Add Walker: the whole model drives or walks, nose first."""

import bpy
import downloads
import models
import numpy as np
import pytest
from mathutils import Matrix
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.core import names
from staging import (
    box,
    empty,
    evaluated_points,
    instances,
    inventory,
    key,
    matrix_at,
    press,
    select,
    shot,
)

LINE = Spline.line([(10, 0, 0), (90, 0, 0)])


def pressed(*chosen, spline=LINE, **options):
    select(*chosen, api.create(spline, "Path"))
    press("add_walker", **options)
    return bpy.context.object.splinewalk.walker


def assert_rolls(tyres, frame=40.3):
    assert_allclose([models.tyre_slip(tyre, frame) for tyre in tyres], 0, atol=0.02)


@pytest.mark.parametrize("degrees", [0, 30, 90, 180, -100])
@pytest.mark.parametrize("click", ["all", "body", "tyre", "underside"])
def test_loose_parts_at_any_angle_drive_as_one(scene, degrees, click):
    body, tyres, parts = downloads.truck()
    downloads.transform(
        parts, Matrix.Translation((7, -3, 2)) @ Matrix.Rotation(np.radians(degrees), 4, "Z")
    )
    before, names_before = shot(parts, ()), inventory()["objects"]
    walker = pressed(
        *{"all": parts, "body": [body], "tyre": tyres[:1], "underside": parts[-1:]}[click],
        spline=Spline.circle(15),
    )
    assert len(walker.id_data.children) == len(parts) and len(walker.wheels) == 4
    assert walker.timing == "DRIVE" and all("a guess" in n for n in api.problems(walker.id_data))
    assert_rolls(parts[1:5])
    assert all(
        models.tyre_slip(rim, 40.3)[0] == pytest.approx(1 - 0.2 / 0.35, abs=0.02)
        for rim in parts[5:9]
    )
    assert not any(part.constraints for part in parts[9:])
    assert {each.object for each in walker.wheels if each.steers} == {*tyres[:2]}
    bpy.ops.splinewalk.remove_walker()
    assert inventory()["objects"] == sorted([*names_before, "Path"])
    assert_allclose(shot(parts, ()), before, atol=1e-5)


@pytest.mark.parametrize("exporter", ["gltf", "fbx"])
def test_a_nested_model_through_an_importer(scene, tmp_path, exporter):
    downloads.wrapped(downloads.truck()[2])
    meshes = downloads.through(exporter, tmp_path)
    tyres = [each for each in meshes if evaluated_points(each)[:, 2].min() < 0.01]
    walker = pressed(meshes[-1])
    assert walker.id_data.name == "Scene" and len(walker.wheels) == 4
    assert_rolls(tyres)


def test_a_scene_group_and_the_ground_stay_behind(scene):
    body, _, parts = downloads.truck()
    others = [
        box("Floor", (30, 30, 0.1), location=(0, 0, -0.1)),
        box("House", (6, 6, 5), location=(8, 0, 0)),
    ]
    group = empty("Level")
    for each in (*parts, *others):
        models.adopt(group, each)
    before = shot(others)
    walker = pressed(body)
    assert set(walker.id_data.children) == set(parts)
    assert_allclose(shot(others), before)
    bpy.ops.splinewalk.remove_walker()
    assert body.parent == group


def test_separate_models_make_a_convoy_without_their_ground(scene):
    first, second = downloads.truck()[2], downloads.truck()[2]
    downloads.transform(second, Matrix.Translation((2.6, 0, 0)))
    walker = pressed(*first, *second, floor := models.terrain(lambda x, y: 0 * x, count=4))
    walkers = [obj for obj in scene.objects if obj.splinewalk.walker.version]
    assert [len(each.children) for each in walkers] == [len(first)] * 2 and not floor.constraints
    assert walker.gap > 4.4
    assert_rolls([*first[1:5], *second[1:5]])


def test_the_default_cube_is_no_part_of_a_model_beside_it(scene):
    bpy.ops.mesh.primitive_cube_add()
    cube, (rig, skin) = bpy.context.object, downloads.character()
    assert pressed(skin).id_data == rig and not cube.parent
    assert pressed(cube).id_data == cube


def test_turn_corrects_the_nose_and_the_steering_follows(scene):
    _, tyres, parts = downloads.truck()
    walker = pressed(*parts, spline=Spline.circle(15))
    walker.turn = "AROUND"
    assert {each.object for each in walker.wheels if each.steers} == {*tyres[2:]}
    assert_rolls(tyres)
    walker.turn = "LEFT"
    assert "Check its Turn" in api.problems(walker.id_data)[0]


def test_each_guess_can_be_overruled(scene):
    body, _, parts = downloads.truck()
    walker = pressed(*parts, use_wheels=False, speed=3, turn="AROUND")
    assert not walker.wheels and (walker.speed, walker.turn) == (3, "AROUND")
    bpy.ops.splinewalk.remove_walker()
    assert pressed(body, whole_model=False).id_data == body and not body.children


def test_own_spin_keys_are_set_aside_and_given_back(scene):
    body, wheels = models.car()
    for wheel in wheels:
        key(wheel, "rotation_euler", {1: 0, 99: 40}, index=0)
    scene.frame_set(1)
    before = shot(wheels)
    pressed(body)
    assert_rolls(wheels)
    bpy.ops.splinewalk.remove_walker()
    assert_allclose(shot(wheels)[1:], before[1:], atol=1e-5)


def test_a_rigged_car_and_add_wheels_with_nothing_chosen(scene):
    rig, _ = models.rigged_car()
    models.adopt(rig, body := box("Body", (1.5, 4, 0.8), location=(0, 0, 0.4)))
    walker = pressed(body, use_wheels=False)
    press("add_wheels")
    assert sorted(each.bone for each in walker.wheels) == [f"Wheel {n}" for n in range(4)]
    assert_rolls([each for each in rig.children if each != body])


@pytest.mark.parametrize("exporter", [None, "gltf", "fbx"])
@pytest.mark.parametrize("legs", [2, 4])
def test_a_click_on_a_characters_skin(scene, tmp_path, exporter, legs):
    rig, skin = downloads.character(legs)
    rig.rotation_euler.z = 2
    if exporter:
        (skin,) = downloads.through(exporter, tmp_path)
    walker = pressed(skin)
    assert "Walk" in walker.stride_action.name and walker.level == (legs == 2)
    assert walker.stride_length == pytest.approx(1, abs=0.02)
    assert walker.speed == pytest.approx(1, abs=0.02) and not api.problems(walker.id_data)
    clouds = shot([skin], np.arange(30, 54))[1:]
    assert_allclose(clouds[..., 2].min(axis=1), 0, atol=0.01)
    assert np.abs(np.diff(clouds[..., 0], axis=0)).min(axis=1).max() < 0.003


def test_a_walk_is_found_by_its_motion_and_only_the_button_refuses_an_idle(scene):
    rig, _ = downloads.character()
    walk, idle = bpy.data.actions["Walk"], bpy.data.actions["Idle"]
    for action in list(bpy.data.actions):
        action.name = "Take"
    idle.name = "Walk"
    assert pressed(rig).stride_action == walk
    select(rig)
    with pytest.raises(RuntimeError, match="“Walk” does not walk"):
        press("add_stride", action=idle.name)
    api.add_stride(rig, idle)
    assert "“Walk” does not walk" in api.problems(rig)[0]


def test_a_cycle_of_shape_keys_plays_by_distance(scene):
    walker = pressed(skin := downloads.morphing())
    walker.speed = walker.stride_length / 2
    first, half, second = shot([skin], (31, 55, 79))[1:]
    assert_allclose(second - first, [(walker.stride_length, 0, 0)] * len(first), atol=1e-3)
    assert np.ptp((half - first)[:, 0]) > 0.3


def test_the_panel_offers_to_lengthen_the_scene(scene):
    walker = pressed(downloads.character()[1], speed=2)
    walker.step_off = 0
    bpy.ops.splinewalk.lengthen_scene()
    assert scene.frame_end == 961
    assert matrix_at(walker.id_data, 961)[0, 3] == pytest.approx(90, abs=0.01)


def test_a_decorator_takes_the_whole_model_and_lays_it_lengthwise(scene):
    panel, post = box("Panel", (4, 0.2, 2)), box("Post", (0.3, 0.3, 2.2), location=(1.8, 0, 0))
    downloads.wrapped([panel, post])
    select(post, api.create(Spline.line([(0, 0, 0), (100, 0, 0)])))
    press("add_decorator")
    bpy.context.object.splinewalk.decorator.method = "END_TO_END"
    assert instances(bpy.context.object)[0].count("Panel") == 25


def test_clips_are_ranked_by_name():
    listed = ["Walk_Backwards", "Crouch Walk", "Armature|WalkingSlow", "walk", "Sidewalk", "Idle"]
    ranks = [names.rank(name, "walk") for name in listed]
    assert ranks[3] < ranks[2] < min(ranks[:2]) and ranks[4:] == [None, None]
