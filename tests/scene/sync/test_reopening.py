"""Saving, opening and undoing happen before Blender has evaluated anything, or at any frame."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracle import check_scene, stored_data
from samples import on_x, random_spline
from splinewalk import api
from staging import box, copy_places, empty, matrix_at, select

pytestmark = pytest.mark.usefixtures("scene")


def furnish(path, item=None, **settings):
    api.add_convoy([empty("Car"), empty("Trailer")], path, gap=1, speed=1)
    return api.add_decorator(path, [item or box("Post")], **settings or {"spacing": 2})


def key_scale(obj):
    for frame, scale in ((100, 2), (1, 1)):
        obj.scale = [scale] * 3
        obj.keyframe_insert("scale", frame=frame)


def item_with_a_modifier():
    (item := box("Post")).modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 1, 0)
    furnish(api.create(random_spline(1)), item, method="END_TO_END")


def item_with_a_bevel():
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.3)
    (item := bpy.context.object).data.bevel_depth = 0.1
    decorator = furnish(api.create(api.Spline.line(on_x(0, 8.1))), item, method="END_TO_END")
    assert len(decorator.data.vertices) == 10


def item_with_animated_scale():
    key_scale(item := box("Post"))
    furnish(api.create(random_spline(1)), item, method="END_TO_END")


def item_with_an_animated_child():
    item = box("Post")
    key_scale(box("Flag", parent=item))
    furnish(api.create(random_spline(1)), item, method="END_TO_END")


def scaled_path_with_a_constraint():
    (path := api.create(random_spline(1))).constraints.new("LIMIT_LOCATION")
    path.scale = (2, 2, 2)
    furnish(path)


def path_with_animated_scale():
    key_scale(path := api.create(random_spline(1)))
    furnish(path)


def path_on_a_bone_with_animated_scale():
    bpy.ops.object.armature_add()
    path, armature = api.create(random_spline(1)), bpy.context.object
    path.parent, path.parent_type, path.parent_bone = armature, "BONE", "Bone"
    key_scale(armature.pose.bones[0])
    furnish(path)


def tied_path_on_a_walker():
    api.add_walker(ship := empty("Ship"), api.create(random_spline(2), "Sea"))
    path = api.from_objects([empty(location=(3 * n, n % 2, 0), parent=ship) for n in range(4)])
    path.parent, path.matrix_parent_inverse = ship, ship.matrix_world.inverted()
    furnish(path)


SETS = pytest.mark.parametrize(
    "build",
    [
        item_with_a_modifier,
        item_with_a_bevel,
        item_with_animated_scale,
        item_with_an_animated_child,
        scaled_path_with_a_constraint,
        path_with_animated_scale,
        path_on_a_bone_with_animated_scale,
        tied_path_on_a_walker,
    ],
)


def outcome():
    objects = bpy.data.objects
    return np.vstack([matrix_at(objects["Trailer"], 50)[:3, 3], copy_places(objects["Decorator"])])


def reopen(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "set.blend"))
    bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)


@SETS
@pytest.mark.parametrize("from_another_scene", [False, True])
def test_saving_opening_and_selecting_change_nothing(tmp_path, build, from_another_scene):
    build()
    expected, data = outcome(), stored_data()
    bpy.context.scene.frame_set(90)
    if from_another_scene:
        bpy.context.window.scene = bpy.data.scenes.new("Second")
    for _ in range(2):
        reopen(tmp_path)
        assert stored_data() == data
        bpy.context.view_layer.update()
        api.update()
        assert stored_data() == data
    bpy.context.window.scene = bpy.data.scenes["Scene"]
    select(bpy.data.objects["Spline"])
    assert_allclose(outcome(), expected, atol=1e-5)
    assert stored_data() == data


@SETS
def test_undoing_a_selection_changes_nothing(build):
    build()
    expected = outcome()
    for objects in ([], bpy.data.objects, [bpy.data.objects["Car"]], bpy.data.objects):
        select(*objects, bpy.data.objects["Car"])
        bpy.ops.ed.undo_push()
    for _ in range(2):
        bpy.ops.ed.undo()
        assert_allclose(outcome(), expected, atol=1e-5)


@pytest.mark.parametrize("then", ["select", "render"])
def test_what_was_changed_without_the_extension_is_measured_once_it_is_evaluated(tmp_path, then):
    import splinewalk

    item = box("Post")
    item.modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 1, 0)
    (path := api.create(api.Spline.line(on_x(0, 12)))).constraints.new("LIMIT_LOCATION")
    assert len(copy_places(furnish(path, item, method="END_TO_END"))) == 6
    splinewalk.unregister()
    try:
        item.modifiers[0].count, path.scale.x = 3, 2
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "set.blend"))
    finally:
        splinewalk.register()
    bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
    if then == "select":
        select(bpy.data.objects["Car"])
        bpy.context.view_layer.update()
    else:
        scene = bpy.context.scene
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        scene.render.engine, scene.render.resolution_percentage = "CYCLES", 1
        scene.cycles.samples, scene.cycles.use_denoising = 1, False
        bpy.ops.render.render()
    assert len(bpy.data.objects["Decorator"].data.vertices) == 8 and check_scene() == 3


def test_an_item_with_a_driven_modifier_is_followed_unless_that_reads_the_frame(scene, tmp_path):
    item = box("Post")
    item.modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 1, 0)
    driver = item.modifiers[0].driver_add("count").driver
    driver.expression = "2"
    decorator = furnish(api.create(api.Spline.line(on_x(0, 12))), item, method="END_TO_END")
    driver.expression = "3"
    assert len(copy_places(decorator)) == 4 and not api.problems(decorator)
    driver.expression = "frame"
    scene.frame_set(6)
    reopen(tmp_path)
    assert len(copy_places(decorator := bpy.data.objects["Decorator"])) == 4
    assert "size of “Post” is animated" in api.problems(decorator)[0]
    decorator.splinewalk.decorator.seed = 1
    assert len(copy_places(decorator)) == 2


def test_an_edit_takes_an_animated_scale_as_it_is_on_that_frame(scene):
    key_scale(path := api.create(api.Spline.line(on_x(0, 10))))
    key_scale(item := box("Post"))
    decorator = furnish(path, item, method="END_TO_END")
    scene.frame_set(100)
    assert len(copy_places(decorator)) == 10
    api.write(path, api.Spline.line(on_x(0, 12)))
    assert len(copy_places(decorator)) == 24
    decorator.splinewalk.decorator.seed = 1
    assert len(copy_places(decorator)) == 12


@pytest.mark.parametrize("name", ["Trailer", "Decorator"])
def test_make_local_keeps_what_came_along_unseen(tmp_path, name):
    furnish(api.from_objects([empty(location=(3 * n, n % 2, 0)) for n in range(4)]))

    def shown():
        obj = bpy.data.objects[name]
        return copy_places(obj) if name == "Decorator" else matrix_at(obj, 50)

    expected = shown()
    bpy.ops.wm.save_as_mainfile(filepath=(library := str(tmp_path / "library.blend")))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=f"{library}/Object", filename=name)
    bpy.ops.object.make_local(type="ALL")
    assert bpy.context.scene.objects.keys() == [name]
    for step in (api.update, lambda: reopen(tmp_path), api.update):
        step()
        (note,) = api.problems(bpy.data.objects[name])
        assert "“Spline” is in no scene" in note
        assert_allclose(shown(), expected, atol=1e-5)


def test_undoing_make_local_says_again_that_it_comes_from_a_library(tmp_path):
    api.add_walker(empty("Car"), api.create(api.Spline.line(on_x(0, 10))))
    bpy.ops.wm.save_as_mainfile(filepath=(library := str(tmp_path / "library.blend")))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=f"{library}/Object", files=[{"name": "Car"}, {"name": "Spline"}])
    bpy.context.view_layer.update()
    bpy.ops.ed.undo_push()
    bpy.ops.object.make_local("EXEC_DEFAULT", True, type="ALL")
    bpy.context.view_layer.update()
    assert not api.problems(bpy.data.objects["Car"])
    bpy.ops.ed.undo()
    assert "comes from a library" in api.problems(bpy.data.objects["Car"])[0]


def test_items_that_are_put_aside_are_not_taken_for_deleted(scene, tmp_path):
    kit, post, lamp = bpy.data.collections.new("Kit"), box("Post"), box("Lamp")
    scene.collection.children.link(kit)
    kit.objects.link(post)
    decorator = api.add_decorator(api.create(random_spline(1)), [kit, lamp], frequency=2)
    lamp.use_fake_user = True
    scene.collection.children.unlink(kit)
    for obj in (post, lamp):
        scene.collection.objects.unlink(obj)
    assert len(copy_places(decorator)) == 4
    reopen(tmp_path)
    assert len(copy_places(decorator := bpy.data.objects["Decorator"])) == 4
    bpy.data.collections.remove(bpy.data.collections["Kit"])
    assert len(copy_places(decorator)) == 2 and "“Kit” was deleted" in api.problems(decorator)[0]
