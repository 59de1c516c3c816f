"""A command that leaves a plain model looking the same leaves a walker's shot the same."""

import random

import bpy
import models
import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk import api
from staging import box, empty, key, matrix_at, places, press, reopen, select, shot

objects = bpy.ops.object
TRACK = api.Spline.natural([(-9, -6, 1), (0, -8, 0), (9, -4, 0), (8, 6, 2), (-9, 6, 0)], loop=True)


def applying(**which):
    return lambda: objects.transform_apply(**dict.fromkeys(CHANNELS, False) | which)


def origin_to_cursor():
    bpy.context.scene.cursor.location = (1, -2, 0.7)
    objects.origin_set(type="ORIGIN_CURSOR")


CHANNELS = ("location", "rotation", "scale")
COMMANDS = {
    **{f"apply {name}": applying(**{name: True}) for name in CHANNELS},
    "apply all": objects.transform_apply,
    "visual transform": objects.visual_transform_apply,
    "to deltas": lambda: objects.transforms_to_deltas(mode="ALL"),
    "origin to geometry": lambda: objects.origin_set(type="ORIGIN_GEOMETRY"),
    "origin to cursor": origin_to_cursor,
}


def vehicle(kind):
    """A car that is turned, scaled and away from the origin, as a download is."""
    body, wheels = (models.rigged_car if kind == "rig" else models.car)()
    if kind == "empty":
        models.adopt(root := empty("Root"), body)
        body = root
    if kind == "mesh":
        select(body)
        objects.transform_apply(location=False, rotation=False)
    body.location, body.rotation_euler.z, body.scale = (3, 2, 0.5), 0.1, (0.5, 0.5, 0.5)
    box("Lamp", parent=body, location=(0, -1, 1), rotation_euler=(0.3, 0, 0))
    return body, [each.name if kind == "rig" else each for each in wheels]


def driving(kind, **settings):
    body, wheels = vehicle(kind)
    api.add_walker(body, path := api.create(TRACK), mode="LOOP", **settings)
    api.add_wheels(body, wheels)
    bpy.context.scene.frame_set(60)
    return body, path, [body, *body.children_recursive]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("kind", ["mesh", "empty", "rig"])
@pytest.mark.parametrize("is_own", [False, True], ids=["plain", "own motion"])
def test_a_command_on_the_body_the_parts_or_all(scene, command, kind, is_own):
    body, _, model = driving(kind, as_it_stands=is_own, own_motion=is_own)
    before = shot(model)
    for chosen in (model[1:], [body], model):
        select(*chosen)
        COMMANDS[command]()
        assert_allclose(shot(model), before, atol=2e-3, err_msg=str(chosen))
        assert not api.problems(body)
        body.splinewalk.walker.start_frame = 1
    assert_allclose([each.radius for each in body.splinewalk.walker.wheels], 0.175, 2e-3)


@pytest.mark.parametrize("seed", range(24))
def test_any_commands_in_any_order_and_then_a_bake(scene, tmp_path, seed):
    pick = random.Random(seed).choice
    names = ("as_it_stands", "own_motion", "level", "look_forward")
    settings = {name: pick([True, True, False]) for name in names}
    body, _, model = driving(pick(["mesh", "empty"]), **settings)
    body.location.z += pick([0, 1])
    before, names = shot(model, (1, 17, 30)), [each.name for each in model]
    for _ in range(5):
        select(*pick([model, [body], [pick(model)], model[1:]]))
        scene.frame_set(pick([1, 33, 77]))
        COMMANDS[name := pick([*COMMANDS])]()
        scene.frame_set(60)
        assert_allclose(shot(model, (1, 17, 30)), before, atol=4e-3, err_msg=name)
    reopen(tmp_path)
    model = [bpy.data.objects[name] for name in names]
    api.bake_walker(model[0], 1, 30)
    assert_allclose(shot(model, (1, 17, 30))[1:], before[1:], atol=4e-3)


@pytest.mark.parametrize("scale", [(1, 2, 3), (-1, 1, 1), (1, -2, -1)])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_mirrored_or_stretched_walker(scene, scale, command):
    obj = box(location=(1, 2, 3), rotation_euler=(1.2, 0, 0.4), scale=scale)
    api.add_walker(obj, api.create(TRACK), as_it_stands=True, own_motion=True)
    scene.frame_set(40)
    before = shot([obj])
    select(obj)
    COMMANDS[command]()
    assert_allclose(shot([obj]), before, atol=1e-3)


@pytest.mark.parametrize("is_keyed", [False, True])
def test_moving_or_duplicating_a_walker_with_its_path(scene, is_keyed):
    body, path, model = driving("mesh", as_it_stands=True, own_motion=True)
    if is_keyed:
        key(body, "location", {1: 0.5, 90: 2}, index=2)
    before = shot(model)
    select(path, body)
    bpy.ops.transform.translate(value=(10, 0, 0))
    assert_allclose(shot(model), before + (10, 0, 0), atol=1e-3)
    select(path, *model)
    objects.duplicate_move(TRANSFORM_OT_translate={"value": (0, 7, 0)})
    copies = [bpy.data.objects[f"{each.name}.001"] for each in model]
    assert_allclose(shot(copies), before + (10, 7, 0), atol=1e-3)
    assert_allclose(shot(model), before + (10, 0, 0), atol=1e-3)


def test_rotating_and_scaling_a_walker_with_its_path(scene):
    body, path, model = driving("mesh", as_it_stands=True, own_motion=True)
    before = shot(model)
    select(path, body)
    bpy.ops.transform.resize(value=(2, 2, 2), center_override=(0, 0, 0))
    assert_allclose(shot(model), 2 * before, atol=5e-3)
    for obj in (path, body):
        obj.location = -obj.location.y, obj.location.x, obj.location.z
        obj.rotation_euler.z += np.pi / 2
    assert_allclose(shot(model), 2 * before[..., [1, 0, 2]] * (-1, 1, 1), atol=5e-3)


@pytest.mark.parametrize("is_keyed", [False, True])
@pytest.mark.parametrize("keeps", [False, True])
@pytest.mark.parametrize("with_path", [False, True])
def test_parenting_and_clearing_the_parent(scene, is_keyed, keeps, with_path):
    body, path, model = driving("mesh", as_it_stands=True, own_motion=True)
    if is_keyed:
        key(body, "location", {1: 0.5, 90: 2}, index=2)
    group = empty("Group", location=(4, 1, 2), rotation_euler=(0.2, 0, 1), scale=(2, 2, 2))
    before, chosen = shot(model), [body, path][: 1 + with_path]
    select(*chosen, group)
    objects.parent_set(keep_transform=keeps)
    assert_allclose(shot(model), before, atol=2e-3)
    select(group)
    objects.transform_apply()
    assert_allclose(shot(model), before, atol=2e-3)
    select(*chosen)
    objects.parent_clear(type="CLEAR_KEEP_TRANSFORM")
    assert_allclose(shot(model), before, atol=2e-3)


@pytest.mark.parametrize("keeps", [False, True])
def test_parenting_the_wheels_again(scene, keeps):
    body, _, model = driving("mesh", as_it_stands=True, own_motion=True)
    before = shot(model)
    select(*model[::-1])
    objects.parent_set(keep_transform=keeps)
    assert_allclose(shot(model), before, atol=2e-3)


def test_moving_the_walker_alone_is_still_its_own_motion(scene):
    select(api.create(api.Spline.line([(0, 0, 0), (9, 0, 0)])), obj := box())
    press("add_walker")
    objects.origin_set(type="ORIGIN_GEOMETRY")
    before = shot([obj])
    bpy.ops.transform.translate(value=(0, 0, 2))
    assert_allclose(shot([obj]), before + (0, 0, 2), atol=1e-4)
    obj.scale = (2, 2, 2)
    assert shot([obj])[..., 2].min() == pytest.approx(2, abs=1e-4)


def test_undo_and_redo_of_a_command(scene):
    _, _, model = driving("mesh", as_it_stands=True)
    before, names = shot(model), [each.name for each in model]
    for chosen in (model[:1], model[1:]):
        select(*chosen)
        bpy.ops.ed.undo_push()
        objects.transform_apply("EXEC_DEFAULT", True)
    for step in (bpy.ops.ed.undo,) * 3 + (bpy.ops.ed.redo,) * 3:
        step()
        assert_allclose(shot([bpy.data.objects[name] for name in names]), before, atol=2e-3)


def test_a_wheel_is_measured_again_unless_its_radius_was_typed(scene):
    body, wheels = models.car()
    api.add_walker(body, api.create(api.Spline.circle(8)), duration=9)
    api.add_wheels(body, wheels)
    listed = body.splinewalk.walker.wheels
    listed[1].radius = 0.3
    for wheel in wheels[:2]:
        for vertex in wheel.data.vertices:
            vertex.co.xy = vertex.co.xy * 1.2
        wheel.data.update()
    bpy.context.view_layer.update()
    assert_allclose([each.radius for each in listed], [0.42, 0.3, 0.35, 0.35], 1e-4)
    body.scale *= 2
    bpy.context.view_layer.update()
    assert_allclose([each.radius for each in listed], [0.84, 0.6, 0.7, 0.7], 1e-4)


def test_wheels_roll_about_their_hubs_wherever_their_origins_are(scene):
    body, wheels = models.car()
    select(body, *wheels)
    objects.transform_apply()
    api.add_walker(body, api.create(api.Spline.circle(8)), duration=9)
    api.add_wheels(body, wheels)
    assert_allclose([models.tyre_slip(each, 33.3) for each in wheels], 0, atol=0.01)


def test_a_stride_is_measured_again_unless_its_length_was_typed(scene):
    figure, cycle = models.figure()
    api.add_walker(figure, api.create(TRACK))
    api.add_stride(figure, cycle)
    walker = figure.splinewalk.walker
    for expected in (3.2, 2.5):
        for curve in models.curves_of(cycle):
            for point in curve.keyframe_points:
                point.co.y *= 2
        cycle.update_tag()
        api.update()
        assert walker.stride_length == pytest.approx(expected, 1e-3)
        walker.stride_length = 2.5
    figure.scale *= 2
    select(figure)
    assert walker.stride_length == pytest.approx(5)
    objects.transform_apply()
    assert walker.stride_length == pytest.approx(5)


@pytest.mark.parametrize("is_level", [False, True])
def test_a_camera_that_is_moved_still_aims_at_its_target(scene, is_level):
    objects.camera_add()
    camera, target = bpy.context.object, empty("Target", location=(1, 1, 0))
    api.add_walker(camera, api.create(TRACK), target=target, own_motion=True, level=is_level)
    on_path = places(camera, 20, 70)
    camera.location.yz = 2, 1
    for frame, before in zip((20, 70), on_path, strict=True):
        matrix = matrix_at(camera, frame)
        sight = ((1, 1, 0) - matrix[:3, 3]) * (1, 1, not is_level)
        assert_allclose(-matrix[:3, 2], sight / np.linalg.norm(sight), atol=1e-4)
        assert np.linalg.norm(matrix[:3, 3] - before) == pytest.approx(5**0.5, 1e-4)
    aimed = matrix_at(camera, 20)
    camera.rotation_euler.z = 0.3
    assert_allclose(
        matrix_at(camera, 20)[:3, 0] @ aimed[:3, :3], (np.cos(0.3), np.sin(0.3), 0), atol=1e-4
    )
    key(camera, "rotation_euler", {1: 0, 9: 1}, index=2)
    assert "aims from the path" in api.problems(camera)[0]


def test_the_duplicate_of_a_wheel_is_a_wheel(scene):
    body, wheels = models.car()
    api.add_walker(body, api.create(api.Spline.circle(8)), duration=9)
    api.add_wheels(body, wheels)
    select(wheels[2])
    objects.duplicate()
    (twin := bpy.context.object).location.x += 0.5
    assert models.tyre_slip(twin, 33.3)[0] < 0.01
    api.remove_walker(body)
    assert not twin.constraints


@pytest.mark.parametrize("case", ["keyed", "aimed", "blended"])
def test_a_visual_transform_or_a_parent_with_keys_a_target_or_an_influence(scene, case):
    settings = {"aimed": {"target": empty("Target")}, "blended": {"influence": 0.5}}.get(case, {})
    api.add_walker(obj := box(location=(1, 2, 0)), api.create(TRACK), own_motion=True, **settings)
    obj.location.z = 2
    bpy.context.view_layer.update()
    if case == "keyed":
        key(obj, "location", {1: (1, 2, 0), 90: (1, 2, 3)})
    scene.frame_set(30)
    before = shot([obj])
    select(obj, empty("Group", location=(4, 0, 0)))
    objects.parent_set(keep_transform=True)
    select(obj)
    for command in (
        lambda: objects.parent_clear(type="CLEAR_KEEP_TRANSFORM"),
        COMMANDS["visual transform"],
    ):
        assert_allclose(obj.location.xy, (1, 2), atol=1e-4)
        command()
        assert_allclose(shot([obj]), before, atol=2e-3)


def test_applying_wheels_that_share_a_mesh(scene):
    body, _, model = driving("mesh")
    for wheel in model[3:]:
        wheel.data = model[2].data
    before = shot(model)
    select(*model[2:])
    objects.transform_apply(location=False, scale=False)
    assert_allclose(shot(model), before, atol=2e-3)


def test_a_wheel_in_edit_mode_is_no_problem(scene):
    body, _, model = driving("mesh")
    select(model[-1])
    objects.mode_set(mode="EDIT")
    api.update()
    assert not api.problems(body)
    objects.mode_set(mode="OBJECT")
