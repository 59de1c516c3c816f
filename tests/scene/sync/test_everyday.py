"""The things that people do in Blender, done to a scene with a spline, a walker and a decorator."""

from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import check_scene, stored_data
from samples import random_spline
from splinewalk import api
from splinewalk.core import SplineError
from splinewalk.scene.followers import following
from staging import box, copy_places, empty, inventory, matrix_at, select, select_knots

PAUSES = np.arange(1, 7) / 16
NAMES = ("Spline", "Car", "Decorator", "Post")


@pytest.fixture
def set_(scene):
    spline = random_spline(1, modes="MIRRORED").with_values(
        pause=PAUSES, logical_length=range(1, 6)
    )
    path, car, post = api.create(spline), box("Car"), box("Post")
    api.add_walker(car, path, pacing="LOGICAL")
    decorator = api.add_decorator(path, [post], frequency=7)
    return SimpleNamespace(path=path, car=car, post=post, decorator=decorator)


def reshape(path):
    api.write(path, api.read(path).move_point(3, (3, 9, 1)))


def outcome(car="Car", decorator="Decorator"):
    objects = bpy.data.objects
    return np.vstack([matrix_at(objects[car], 40.5)[:3].T, copy_places(objects[decorator])])


def in_edit_mode(path, knots, *operations):
    select_knots(path, *knots)
    bpy.ops.object.mode_set(mode="EDIT")
    for operation in operations:
        operation()
    bpy.ops.object.mode_set(mode="OBJECT")


def shift_selected():
    for point in bpy.context.object.data.splines[0].bezier_points:
        if point.select_control_point:
            for name in ("handle_left", "co", "handle_right"):
                getattr(point, name).z += 1


def test_rename_and_purge(set_):
    for each in (*bpy.data.objects, *bpy.data.curves, *bpy.data.actions, *bpy.data.node_groups):
        each.name += " renamed"
    bpy.data.orphans_purge(do_recursive=True)
    reshape(set_.path)
    assert check_scene() == 2


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_never_writes_into_its_original(set_, linked):
    before = outcome()
    select(set_.car, set_.decorator)
    bpy.ops.object.duplicate(linked=linked)
    bpy.data.objects["Car.001"].splinewalk.walker.sideways = 2
    settings = bpy.data.objects["Decorator.001"].splinewalk.decorator
    settings.frequency, settings.items[0].object = 3, box("Other")
    assert check_scene() == 4
    assert_array_equal(outcome(), before)


@pytest.mark.parametrize("linked", [False, True])
def test_duplicating_the_whole_set(set_, linked):
    before = outcome()
    select(set_.car, set_.decorator, set_.path)
    bpy.ops.object.duplicate(linked=linked)
    twin = bpy.data.objects["Spline.001"]
    assert bpy.data.objects["Car.001"].splinewalk.walker.path == twin
    twin.scale.y = 2
    reshape(twin)
    assert check_scene() == 4
    assert np.array_equal(outcome(), before) != linked


def test_copy_and_paste(set_):
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    before = outcome()
    select(set_.car, set_.decorator, set_.path)
    with bpy.context.temp_override(area=area):
        bpy.ops.view3d.copybuffer()
        bpy.ops.view3d.pastebuffer()
    reshape(bpy.data.objects["Spline.001"])
    assert check_scene() == 4
    assert_array_equal(outcome(), before)


def test_deleting_and_purging_leaves_nothing(set_):
    select(*bpy.data.objects)
    bpy.ops.object.delete()
    bpy.data.orphans_purge(do_recursive=True)
    assert not any(inventory().values())


def test_a_full_copy_of_the_scene_has_its_own_data_and_frame_rate(set_, scene):
    before = outcome()
    bpy.ops.scene.new(type="FULL_COPY")
    assert bpy.context.scene != scene
    bpy.context.scene.render.fps = 50
    reshape(bpy.data.objects["Spline.001"])
    assert check_scene() == 2
    bpy.context.window.scene = scene
    assert_array_equal(outcome(), before)


def test_several_scenes_and_view_layers(set_, scene):
    other = bpy.data.scenes.new("Other")
    other.collection.objects.link(set_.path)
    bpy.context.window.scene = other
    set_.path.data.splines[0].bezier_points[1].co.z += 3
    set_.path.scale.x = 2
    bpy.context.view_layer.update()
    bpy.context.window.scene = scene
    bpy.context.window.view_layer = scene.view_layers.new("Second")
    assert check_scene() == 2


@pytest.mark.parametrize("how", ["hidden", "disabled", "excluded"])
def test_a_path_out_of_sight(set_, scene, how):
    before, aside = outcome(), bpy.data.collections.new("Aside")
    scene.collection.children.link(aside)
    aside.objects.link(set_.path)
    scene.collection.objects.unlink(set_.path)
    set_.path.hide_set(how == "hidden")
    set_.path.hide_viewport = how == "disabled"
    bpy.context.view_layer.layer_collection.children["Aside"].exclude = how == "excluded"
    assert_array_equal(outcome(), before)
    set_.path.scale.z = 2
    set_.path.data.splines[0].bezier_points[1].co.z += 3
    assert check_scene() == 2 and not np.allclose(outcome(), before)


def test_apply_transform_set_origin_and_parenting_move_nothing(set_, scene):
    set_.path.location, set_.path.rotation_euler.z, set_.path.scale = (1, 2, 3), 1, (2, 0.5, 1)
    before, parent = outcome(), empty("Parent", location=(5, 5, 5), scale=(1, 3, 2))
    scene.cursor.location = (4, 4, 4)
    for objects, operation in [
        ([set_.path], bpy.ops.object.transform_apply),
        ([set_.path], lambda: bpy.ops.object.origin_set(type="ORIGIN_CURSOR")),
        ([set_.path, set_.decorator, parent], bpy.ops.object.parent_set),
    ]:
        select(*objects)
        operation()
        assert_allclose(outcome(), before, atol=1e-3)
        assert_array_equal(api.read(set_.path).values("pause"), PAUSES)


@pytest.mark.parametrize(
    "scale", [(-1, 1, 1), (-2, -2, -2), (1, 1, 0), (0, 2, 1), (1e-3,) * 3, (0, 0, 0)]
)
def test_odd_scales(set_, scale):
    before = outcome()
    set_.path.scale, set_.path.rotation_euler.x = scale, 0.3
    assert check_scene() == (2 if any(scale) else 0)
    assert any(scale) or "no length" in api.problems(set_.car)[0]
    assert_allclose(np.linalg.norm(matrix_at(set_.car, 9)[:3, :3], axis=0), 1, atol=1e-4)
    set_.path.scale, set_.path.rotation_euler.x = (1, 1, 1), 0
    assert_array_equal(outcome(), before)


def test_other_units_a_bevel_and_a_curve_modifier_change_nothing(set_, scene):
    before = outcome()
    scene.unit_settings.system, scene.unit_settings.scale_length = "IMPERIAL", 0.01
    set_.path.data.bevel_depth = 0.2
    bent = box("Bent")
    bent.modifiers.new("Curve", "CURVE").object = set_.path
    assert_array_equal(outcome(), before)
    corner = bent.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices[0].co.copy()
    api.write(set_.path, api.read(set_.path).delete_knots(0))
    assert check_scene() == 2 and set_.path.data.bevel_depth
    assert bent.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices[0].co != corner


def test_native_join_keeps_the_path_and_separates_again_with_all_values(set_):
    before, other = outcome(), api.create(random_spline(2).with_values(pause=PAUSES * 2), "Other")
    select(other, set_.path)
    bpy.ops.object.join()
    assert_array_equal(outcome(), before)
    api.write(set_.path, api.read(set_.path).delete_knots(5))
    first, second = api.convert(set_.path)
    assert_array_equal(api.read(first).values("pause"), PAUSES[:5])
    assert_array_equal(api.read(second).values("pause"), PAUSES * 2)
    assert check_scene() == 2


def test_convert_to_mesh(set_):
    copies = copy_places(set_.decorator)
    select(set_.path)
    bpy.ops.object.convert(target="MESH")
    assert "not a Splinewalk spline" in api.problems(set_.car)[0] and not set_.car.constraints
    assert_array_equal(copy_places(set_.decorator), copies)


def test_a_decorator_whose_modifier_is_gone_keeps_its_mesh(set_):
    set_.decorator.modifiers.clear()
    mesh = stored_data()["Decorator"][-1]
    reshape(set_.path)
    assert (
        stored_data()["Decorator"][-1] == mesh
        and "modifier is gone" in api.problems(set_.decorator)[0]
    )


def test_clearing_its_constraints_switches_a_walker_off(set_):
    before = outcome()
    select(set_.car)
    bpy.ops.object.constraints_clear()
    assert not set_.car.splinewalk.walker.enabled and not set_.car.animation_data
    set_.car.splinewalk.walker.enabled = True
    assert_array_equal(outcome(), before)


def test_generated_data_that_is_taken_away_or_shifted_is_mended(set_):
    before = outcome()
    set_.car.animation_data_clear()
    assert_array_equal(outcome(), before)
    bpy.data.actions.remove(bpy.data.actions[0])
    select(set_.decorator)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert_array_equal(outcome(), before)


@pytest.mark.parametrize("command", ["Link Animation Data", "Copy Constraints"])
@pytest.mark.parametrize("enabled", [True, False])
def test_a_walker_given_another_walkers_data_keeps_its_own_motion(set_, command, enabled):
    before, other = outcome(), empty()
    api.add_walker(other, api.create(random_spline(2)), duration=2, bank=1)
    set_.car.splinewalk.walker.enabled = enabled
    select(set_.car, other)
    if command == "Link Animation Data":
        bpy.ops.object.make_links_data(type="ANIMATION")
    else:
        bpy.ops.object.constraints_copy()
    if not enabled:
        set_.car.splinewalk.walker.enabled = True
    assert check_scene() == 3 and len(set_.car.animation_data.drivers) == 2
    assert_array_equal(outcome(), before)


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_of_a_tied_spline_follows_when_the_original_moves_an_object(scene, linked):
    marks = [empty(location=(x, 0, 0)) for x in (0, 3, 6)]
    select(path := api.from_objects(marks, name="Z"))
    bpy.ops.object.duplicate(linked=linked)
    twin = bpy.context.object
    twin.name, twin.location.y = "A", 5
    decorator = api.add_decorator(twin, [box()], method="KNOTS")
    path.data.splines[0].bezier_points[1].co.z = 2
    bpy.context.view_layer.update()
    assert [mark.location[:] for mark in marks] == [(0, 0, 0), (3, 0, 2), (6, 0, 0)]
    assert_allclose(copy_places(decorator)[1], (3, 5 * linked, 2), atol=1e-5)


def test_new_objects_appear_in_the_scene_that_is_shown(set_, scene):
    other = bpy.context.window.scene = bpy.data.scenes.new("Unsorted")
    other.collection.objects.link(set_.path)
    assert api.add_decorator(set_.path, [box()]).users_scene == (other,)


curve = bpy.ops.curve
EDITS = {
    "extrude end": ([5], [curve.extrude, shift_selected], [1, 2, 3, 4, 5, 6, 0], [1, 2, 3, 4, 5]),
    "extrude start": ([0], [curve.extrude, shift_selected], [0, 1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5]),
    "extrude middle": (
        [2],
        [curve.extrude, shift_selected],
        [1, 2, 3, 0, 0, 4, 5, 6],
        [1, 2, 4, 5],
    ),
    "subdivide": ([1, 2], [curve.subdivide], [1, 2, 0, 3, 4, 5, 6], [1, 3, 4, 5]),
    "delete": ([0, 3], [curve.delete], [2, 3, 5, 6], [2, 5]),
    "switch": ([0], [curve.switch_direction], [6, 5, 4, 3, 2, 1], [5, 4, 3, 2, 1]),
    "cyclic": ([0], [curve.cyclic_toggle], [1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5]),
    "poly": (
        [0],
        [lambda: curve.spline_type_set(type="POLY")],
        [1, 2, 3, 4, 5, 6],
        [1, 2, 3, 4, 5],
    ),
    "smooth weight": (range(6), [curve.smooth_weight], [1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5]),
    "duplicate": ([0, 1], [curve.duplicate], [1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5]),
}


@pytest.mark.parametrize("kind", ["BEZIER", "CATMULL_ROM"])
@pytest.mark.parametrize("name", EDITS)
def test_values_stay_with_their_knots_in_edit_mode(set_, name, kind):
    knots, operations, pauses, logical = EDITS[name]
    set_.path.data.splinewalk.kind = kind
    length = api.read(set_.path).length
    in_edit_mode(set_.path, knots, *operations)
    spline = api.read(set_.path)
    assert_array_equal(spline.values("pause") * 16, pauses)
    assert [each for each in spline.logical_lengths.tolist() if each.is_integer() and each > 1] == [
        each for each in logical if each > 1
    ]
    if (name, kind) == ("subdivide", "BEZIER"):
        assert (spline.length, spline.logical_lengths.sum()) == pytest.approx((length, 15))
    assert check_scene() == 2


def test_separate(set_):
    in_edit_mode(set_.path, [4, 5], curve.separate)
    assert_array_equal(api.read(bpy.data.objects["Spline.001"]).values("pause"), PAUSES[4:])
    assert_array_equal(api.read(set_.path).values("pause")[:4], PAUSES[:4])
    assert check_scene() == 2


def test_nurbs_and_nothing_at_all_are_explained(set_):
    in_edit_mode(set_.path, [0], lambda: curve.spline_type_set(type="NURBS"))
    assert "NURBS" in api.problems(set_.path)[0] and "NURBS" in api.problems(set_.car)[0]
    api.convert(set_.path)
    assert check_scene() == 2
    bpy.ops.object.mode_set(mode="EDIT")
    curve.select_all(action="SELECT")
    curve.delete()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "no points" in api.problems(set_.car)[0]
    api.write(set_.path, random_spline(4))
    assert check_scene() == 2


def saved(tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "set.blend")))
    return file


def test_opening_selecting_and_playing_change_no_data(set_, tmp_path):
    set_.path.parent = parent = empty("Parent", scale=(1, 2, 3))
    for frame in (1, 50):
        parent.rotation_euler = (frame / 30, frame / 20, 0)
        parent.keyframe_insert("rotation_euler", frame=frame)
    expected, data = outcome(), stored_data()
    bpy.ops.wm.open_mainfile(filepath=saved(tmp_path))
    for frame, name in enumerate(NAMES):
        select(bpy.data.objects[name])
        bpy.context.scene.frame_set(frame * 11)
        api.update()
    assert stored_data() == data
    assert_array_equal(outcome(), expected)


def test_a_file_plays_and_can_be_edited_without_the_extension(set_, tmp_path):
    import splinewalk

    set_.car.splinewalk.walker.bank = 1
    expected, file = outcome(), saved(tmp_path)
    splinewalk.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=file, use_scripts=False)
        assert_array_equal(outcome(), expected)
        assert all(
            each.driver.is_simple_expression
            for each in bpy.data.objects["Car"].animation_data.drivers
        )
        in_edit_mode(bpy.data.objects["Spline"], [1], curve.switch_direction, curve.delete)
        bpy.ops.wm.save_mainfile()
    finally:
        splinewalk.register()
    bpy.ops.wm.open_mainfile(filepath=file)
    assert_array_equal(api.read(bpy.data.objects["Spline"]).values("pause") * 16, [6, 5, 4, 3, 1])
    assert check_scene() == 2


@pytest.mark.parametrize("how", ["append", "link", "override"])
def test_libraries(set_, scene, tmp_path, how):
    whole = bpy.data.collections.new("Set")
    scene.collection.children.link(whole)
    for obj in scene.collection.objects[:]:
        whole.objects.link(obj)
    expected, file = outcome(), saved(tmp_path)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(file, link=how != "append") as (_, wanted):
        wanted.collections = ["Set"]
    scene = bpy.context.scene
    if how == "override":
        wanted.collections[0].override_hierarchy_create(
            scene, bpy.context.view_layer, do_fully_editable=True
        )
    else:
        scene.collection.children.link(wanted.collections[0])
    path, car, decorator = (scene.objects[name] for name in NAMES[:3])
    assert_array_equal(np.vstack([matrix_at(car, 40.5)[:3].T, copy_places(decorator)]), expected)
    if how == "append":
        reshape(path)
        assert check_scene() == 2
        return
    data = stored_data()
    for refused in (
        lambda: reshape(path),
        lambda: api.remove_walker(car),
        lambda: api.make_real(decorator),
    ):
        with pytest.raises(SplineError, match="library"):
            refused()
    api.update()
    assert stored_data() == data
    api.add_walker(empty("Local"), path)
    if how == "override":
        path.location.z = 5
    assert check_scene() == 3


def test_data_from_a_newer_version_is_left_untouched(set_, tmp_path):
    set_.path.data.splinewalk.version = set_.decorator.splinewalk.decorator.version = 99
    set_.path.data.splines[0].bezier_points[1].co.z += 1
    data = stored_data()
    bpy.ops.wm.open_mainfile(filepath=saved(tmp_path))
    path = bpy.data.objects["Spline"]
    path.data.splinewalk.loop = True
    with pytest.raises(SplineError, match="newer Splinewalk"):
        api.write(path, random_spline(0))
    assert stored_data() == data
    assert all("newer Splinewalk" in api.problems(bpy.data.objects[name])[0] for name in NAMES[:3])


def test_animated_points_are_noted(set_):
    assert not following.notes(set_.path)
    point = set_.path.data.splines[0].bezier_points[0]
    for frame in (1, 9):
        point.co.z = frame
        point.keyframe_insert("co", frame=frame)
    assert "points are animated" in following.notes(set_.path)[0]


def test_a_modifier_that_bends_the_path_is_noted(set_):
    set_.path.modifiers.new("Wrap", "SHRINKWRAP")
    for obj in (set_.car, set_.decorator):
        assert api.problems(obj) == [
            "Walkers and copies follow the path without its “Wrap” modifier"
        ]


def test_wheels_roll_again_after_their_walker_was_off(set_):
    wheel = empty("Wheel", parent=set_.car)
    driver = wheel.driver_add("rotation_euler", 0).driver
    target, driver.expression = driver.variables.new().targets[0], "var"
    target.id, target.data_path = set_.car, '["splinewalk_distance"]'
    for enabled, frame in ((False, 20), (True, 30)):
        set_.car.splinewalk.walker.enabled = enabled
        matrix_at(wheel, frame)
    assert wheel.rotation_euler.x == set_.car["splinewalk_distance"] > 0
    api.remove_walker(set_.car)
    assert "splinewalk_distance" not in set_.car


def test_a_motion_blurred_render_matches_the_viewport(scene, tmp_path):
    car, camera = (
        box("Car", size=(1, 1, 1)),
        bpy.data.objects.new("Camera", bpy.data.cameras.new("C")),
    )
    api.add_walker(car, api.create(random_spline(1, "LINE")), duration=1)
    scene.collection.objects.link(camera)
    place = matrix_at(car, 12)[:3, 3]
    camera.location, camera.data.type, camera.data.ortho_scale = place + (1, 0, 9), "ORTHO", 8
    scene.camera, render = camera, scene.render
    render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 16, False
    render.use_motion_blur = render.film_transparent = True
    render.use_lock_interface, render.motion_blur_shutter = False, 1
    render.resolution_x = render.resolution_y = 64
    render.filepath = str(tmp_path / "frame.png")
    bpy.ops.render.render(write_still=True)
    alpha = np.array(bpy.data.images.load(render.filepath).pixels).reshape(64, 64, 4)[..., 3]
    centres = [matrix_at(car, frame) @ (0, 0, 0.5, 1) for frame in np.linspace(11.5, 12.5, 21)]
    seen = [(alpha.sum(axis) * (np.arange(64) - 31.5)).sum() / alpha.sum() / 8 for axis in (0, 1)]
    assert_allclose(seen, np.mean(centres, axis=0)[:2] - camera.location[:2], atol=0.08)
    assert ((alpha > 0.05) & (alpha < 0.95)).sum() > 60
