"""Nothing is lost, and nothing goes stale or changes by itself."""

import threading

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import check_scene, stored_data
from samples import flat, on_x, random_spline
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.core.placing import placement
from splinewalk.scene.session.state import session
from splinewalk.scene.spline import shaping
from splinewalk.scene.sync import handlers, propagate
from staging import box, copy_places, empty, key, matrix_at, places, select, select_knots

pytestmark = pytest.mark.usefixtures("scene")


def ten():
    return api.create(Spline.line(on_x(0, 10)))


def walker_on(path, **settings):
    api.add_walker(obj := empty(), path, **settings)
    return obj


def save(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "a.blend"))


def unlink(obj):
    bpy.context.view_layer.update()
    bpy.context.scene.collection.objects.unlink(obj)
    bpy.ops.object.select_all(action="DESELECT")


def link_elsewhere(obj):
    bpy.context.scene.collection.children.link(other := bpy.data.collections.new("Other"))
    other.objects.link(obj)
    bpy.context.view_layer.update()


def test_the_distance_of_the_plainest_walker():
    obj = walker_on(ten())
    for frame in np.arange(1, 121, 6.5):
        assert matrix_at(obj, frame)[0, 3] == pytest.approx((frame - 1) / 12, abs=1e-5)
        assert obj["splinewalk_distance"] == pytest.approx((frame - 1) / 12, abs=1e-5)


def test_a_script_selects_each_knot_in_turn_and_lifts_it():
    path = api.create(Spline.line(flat((0, 0), (5, 1), (10, 2))))
    for knot in range(3):
        for index, point in enumerate(path.data.splines[0].bezier_points):
            point.select_control_point = index == knot
        path.data.splinewalk.point_position.z = 1
    assert_array_equal(api.read(path).knots, [(0, 0, 1), (5, 1, 1), (10, 2, 1)])


def test_a_field_sees_a_point_that_a_script_has_just_moved():
    select_knots(path := ten(), 1)
    assert path.data.splinewalk.point_position.x == 10
    path.data.splines[0].bezier_points[1].co.x = 20
    path.data.splinewalk.point_position.z += 1
    assert_array_equal(api.read(path).knots[1], (20, 0, 1))


def pushed_down(obj):
    walker = obj.splinewalk.walker
    for frame, speed in ((100, 9), (1, 1)):
        walker.speed = speed
        walker.keyframe_insert("speed", frame=frame)
    keyed = places(obj, 49)
    animation = obj.animation_data
    strip = animation.nla_tracks.new().strips.new("Speed", 1, animation.action)
    animation.action = None
    return strip, keyed


@pytest.mark.parametrize("repeat", [1, 2])
def test_saving_changes_nothing_for_speed_keys_in_the_nla(scene, tmp_path, repeat):
    obj = walker_on(api.create(Spline.line(on_x(0, 100))), speed=1)
    strip, keyed = pushed_down(obj)
    strip.repeat = repeat
    obj.update_tag()
    expected = places(obj, 49)
    assert bool(api.problems(obj)) == (repeat == 2)
    assert repeat == 2 or np.array_equal(expected, keyed)
    for frame in (1, 100):
        scene.frame_set(frame)
        save(tmp_path)
        assert_array_equal(places(obj, 49), expected)


def test_speed_keys_follow_their_strip():
    obj = walker_on(api.create(Spline.line(on_x(0, 100))), speed=1)
    strip, keyed = pushed_down(obj)
    strip.frame_start_ui += 24
    obj.update_tag()
    assert_allclose(places(obj, 73), keyed + (1, 0, 0), atol=1e-4)


def test_renaming_a_tied_path_that_has_a_linked_duplicate(tmp_path):
    marks = [empty(location=(x, 0, 0)) for x in (0, 3, 6)]
    select(path := api.from_objects(marks, name="A"))
    bpy.ops.object.duplicate(linked=True)
    bpy.context.object.location.y = 10
    bpy.context.view_layer.update()
    path.name = "Z"
    save(tmp_path)
    for _ in range(2):
        assert_allclose(api.read(bpy.data.objects["Z"], world=True).knots, on_x(0, 3, 6))
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)


@pytest.mark.parametrize("saves", [False, True])
def test_a_path_that_is_unlinked_and_linked_again(tmp_path, saves):
    obj = walker_on(path := ten())
    decorator = api.add_decorator(path, [box()], frequency=2)
    unlink(path)
    assert "“Spline” was deleted or unlinked" in api.problems(obj)[0]
    if saves:
        save(tmp_path)
    link_elsewhere(path)
    api.write(path, Spline.line(on_x(0, 20)))
    assert_allclose([places(obj, 121)[0], copy_places(decorator)[1]], on_x(20, 20), atol=1e-4)
    assert not api.problems(obj) and not api.problems(decorator)


@pytest.mark.parametrize("gone", [[1], [0], [4], [1, 2], [2, 1], [0, 1, 4]])
def test_tied_objects_that_are_unlinked_and_linked_again(gone):
    marks = [empty(location=(3 * n, n % 2, 0)) for n in range(5)]
    path = api.from_objects(marks, "WAYPOINTS")
    api.write(path, api.read(path).with_values(pause=range(5), roll=np.arange(5) / 8))
    before = api.read(path).shape
    for number in gone:
        unlink(marks[number])
    assert_array_equal(api.read(path).knots, np.delete(before.knots, gone, axis=0))
    for number in gone:
        link_elsewhere(marks[number])
    assert_array_equal(api.read(path).shape.values, before.values)
    assert_allclose(api.read(path).shape.slots, before.slots, atol=1e-6)


def test_an_item_a_target_and_a_leader_come_back_too():
    cars, post, target = [empty() for _ in range(3)], box(), empty(location=(0, 9, 0))
    api.add_convoy(cars, path := ten(), target=target)
    decorator = api.add_decorator(path, [post], frequency=3)
    before = [matrix_at(car, 50) for car in cars]
    for obj in (post, target, cars[0]):
        unlink(obj)
    assert len(api.problems(cars[1])) == 2 and not len(copy_places(decorator))
    for obj in (post, target, cars[0]):
        link_elsewhere(obj)
    assert_allclose([matrix_at(car, 50) for car in cars], before, atol=1e-6)
    assert len(copy_places(decorator)) == 3


def test_what_is_missing_is_left_out_of_the_saved_file(tmp_path):
    marks = [empty(f"Mark {n}", location=(3 * n, 0, 0)) for n in range(4)]
    cars, post = [empty(f"Car {n}") for n in range(3)], box("Post")
    api.add_convoy(cars, tied := api.from_objects(marks), target=(target := empty("Target")))
    api.add_decorator(tied, [post])
    walker_on(path := ten())
    select(marks[1], cars[0], post, target, path)
    bpy.ops.object.delete()
    expected, data = matrix_at(cars[2], 50), stored_data()
    save(tmp_path)
    assert stored_data() == data
    bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
    objects = bpy.data.objects
    assert all(obj.users_collection for obj in objects) and len(objects) == 8
    assert objects["Car 2"].splinewalk.walker.leader == objects["Car 1"]
    assert len(objects["Spline"].data.splinewalk.links) == 3
    assert_allclose(matrix_at(objects["Car 2"], 50), expected, atol=1e-6)


def test_a_save_that_fails_loses_nothing_either(tmp_path):
    obj = walker_on(path := ten())
    unlink(path)
    with pytest.raises(RuntimeError):
        save(tmp_path / "no such folder")
    assert obj.splinewalk.walker.path == path


def test_undoing_an_unrelated_move_keeps_a_walkers_cloth_cache(scene):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=3, y_subdivisions=3)
    (flag := bpy.context.object).modifiers.new("Cloth", "CLOTH")
    api.add_walker(flag, ten())
    other = empty("Other")
    bpy.context.view_layer.update()
    bpy.ops.ed.undo_push()
    for frame in range(1, 21):
        scene.frame_set(frame)
    for x in (1, 2):
        other.location.x = x
        bpy.context.view_layer.update()
        bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    bpy.context.view_layer.update()
    cache = bpy.data.objects["Grid"].modifiers[0].point_cache
    assert cache.info.startswith("20 frames") and not cache.is_outdated


def test_a_decorator_mends_an_attribute_of_the_wrong_type():
    path, post = ten(), box()
    first, _ = (api.add_decorator(path, [post], frequency=3) for _ in range(2))
    first.data.attributes.remove(first.data.attributes["scale"])
    first.data.attributes.new("scale", "INT", "POINT")
    api.write(path, Spline.line(on_x(0, 20)))
    assert check_scene() == 2 and first.data.attributes["scale"].data_type == "FLOAT_VECTOR"


def test_an_unexpected_error_shows_in_its_own_panel_and_stops_no_other(monkeypatch, capfd):
    path, post, place = ten(), box(), placement.place
    faulty, sound = (api.add_decorator(path, [post], frequency=count) for count in (3, 2))

    def place_or_fail(lanes):
        return place(lanes) if lanes.options.frequency == 2 else 1 / 0

    with monkeypatch.context() as patch:
        patch.setattr(placement, "place", place_or_fail)
        api.write(path, Spline.line(on_x(0, 20)))
        assert copy_places(sound)[1, 0] == 20 and not api.problems(sound)
        assert "ZeroDivisionError" in api.problems(faulty)[0]
        assert capfd.readouterr().err.count("Traceback") == 1
    sound.splinewalk.decorator.seed = 1
    assert copy_places(faulty)[2, 0] == 20 and not api.problems(faulty)


@pytest.mark.parametrize("trigger", ["on_update", "before_render", "before_save", "on_stop"])
def test_nothing_is_written_or_evaluated_on_another_thread(scene, trigger, monkeypatch):
    walker_on(path := ten())
    depsgraph = bpy.context.evaluated_depsgraph_get()
    path.data.splines[0].bezier_points[1].co.x = 20
    session.needs_survey, data, evaluated = True, stored_data(), []
    bpy.app.handlers.depsgraph_update_pre.append(lambda *_: evaluated.append(True))
    monkeypatch.setattr(handlers.detect, "mark_reported", lambda *_: evaluated.append(True))
    worker = threading.Thread(target=getattr(handlers, trigger), args=(scene, depsgraph))
    worker.start()
    worker.join()
    bpy.app.handlers.depsgraph_update_pre.pop()
    assert stored_data() == data and not evaluated


def test_nothing_is_written_for_a_renders_own_evaluation(scene):
    walker_on(path := ten())
    set_up_render(scene)
    bpy.context.view_layer.update()
    modes, data = [], []

    def make_stale(_, depsgraph):
        modes.append(depsgraph.mode)
        path.data.splines[0].bezier_points[1].co.x = 20
        session.needs_survey = True
        data.append(stored_data())
        handlers.on_update(scene, depsgraph)
        data.append(stored_data())

    bpy.app.handlers.frame_change_post.append(make_stale)
    try:
        bpy.ops.render.render()
    finally:
        bpy.app.handlers.frame_change_post.remove(make_stale)
    assert modes[0] == "RENDER" and data[0] == data[1]


def set_up_render(scene):
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.render.engine, scene.render.resolution_percentage = "CYCLES", 1
    scene.cycles.samples, scene.cycles.use_denoising = 1, False


@pytest.mark.parametrize("then", ["render", "save", "stop playback"])
def test_an_edit_that_blender_never_reports_is_caught_up_on(scene, tmp_path, then):
    decorator = api.add_decorator(path := ten(), [box()], spacing=1)
    set_up_render(scene)
    bpy.context.view_layer.update()
    path.data.splines[0].bezier_points[1].co.x = 20
    scene.frame_set(2)
    assert len(decorator.data.vertices) == 11
    if then == "render":
        counts = []
        bpy.app.handlers.render_pre.append(lambda *_: counts.append(len(decorator.data.vertices)))
        bpy.ops.render.render()
        bpy.app.handlers.render_pre.pop()
        assert counts == [21]
    elif then == "save":
        save(tmp_path)
    else:
        for handler in bpy.app.handlers.animation_playback_post:
            handler(scene, None)
    assert len(decorator.data.vertices) == 21


@pytest.mark.parametrize("part", ["Location", "Rotation", "Walk", "Path"])
def test_renaming_or_copying_a_constraint_changes_nothing(part):
    (path := api.create(random_spline(1))).location = (1, 2, 3)
    obj = walker_on(path, bank=1)
    before, names = matrix_at(obj, 40), obj.constraints.keys()
    obj.constraints[f"Splinewalk {part}"].name = "Mine"
    assert_array_equal(matrix_at(obj, 40), before)
    obj.constraints.copy(obj.constraints["Mine"])
    assert_array_equal(matrix_at(obj, 40), before)
    assert len(obj.constraints) == len(names)
    api.write(path, random_spline(2))
    assert check_scene() == 1
    api.remove_walker(obj)
    assert not obj.constraints and not obj.animation_data


def test_marking_arrivals_again_replaces_that_walkers_markers_alone(scene):
    select(obj := walker_on(ten()))
    obj.name = "道" * 20
    for _ in range(2):
        bpy.ops.splinewalk.mark_arrivals()
    obj.name = "Renamed"
    bpy.ops.splinewalk.mark_arrivals()
    assert [each.name for each in scene.timeline_markers] == ["Renamed knot 0", "Renamed knot 1"]
    bpy.ops.object.duplicate()
    bpy.ops.splinewalk.mark_arrivals()
    assert len(scene.timeline_markers) == 4


def test_a_follower_that_blender_does_not_evaluate_is_found():
    decorator = api.add_decorator(path := ten(), [box()], spacing=1)
    twin = decorator.copy()
    twin.hide_viewport = True
    link_elsewhere(twin)
    api.write(path, Spline.line(on_x(0, 20)))
    assert len(twin.data.vertices) == 21 and twin.data != decorator.data


def test_a_follower_that_the_redo_panel_makes_is_found():
    """That panel undoes and runs its operator again, and Blender reports both at once."""
    api.add_decorator(ten(), [box()], spacing=1)
    for _ in range(2):
        bpy.ops.ed.undo_push()
    handlers.after_undo()
    bpy.context.scene.collection.objects.link(twin := bpy.data.objects["Decorator"].copy())
    bpy.context.view_layer.objects.active = twin
    bpy.context.view_layer.update()
    assert twin.data.users == 1


def test_undoing_the_removal_of_a_walker_makes_it_follow_again():
    select(walker_on(ten()))
    bpy.ops.ed.undo_push()
    bpy.ops.splinewalk.remove_walker("EXEC_DEFAULT", True)
    select(bpy.data.objects["Spline"])
    bpy.ops.ed.undo_push()
    for _ in range(2):
        bpy.ops.ed.undo()
    api.write(bpy.data.objects["Spline"], Spline.line(on_x(0, 20)))
    assert check_scene() == 1


def test_the_oracle_fails_when_nothing_keeps_a_tied_spline_up_to_date():
    marks = [empty(location=(x, 0, 0)) for x in (0, 3, 6)]
    walker_on(api.from_objects(marks))
    assert check_scene() == 1
    with session.refresh_suspended():
        marks[1].location.y = 2
        bpy.context.view_layer.update()
    for _ in range(2):
        with pytest.raises(AssertionError):
            check_scene()
    propagate.refresh_everything()
    assert check_scene() == 1


def test_the_next_in_a_convoy_inherits_the_keys_that_set_the_pace():
    leader, second = empty("Leader"), empty("Second")
    api.add_convoy([leader, second], api.create(Spline.line(on_x(0, 100))), speed=1)
    key(leader.splinewalk.walker, "speed", {1: 0, 49: 4})
    api.remove_walker(leader)
    assert_allclose(places(second, 49)[0], (4, 0, 0), atol=1e-4)


def test_a_parked_knot_returns_to_its_place_after_the_spline_is_reversed():
    marks = [empty(location=(x, 0, 0)) for x in (0, 3, 6, 9)]
    path = api.from_objects(marks)
    unlink(marks[1])
    assert "deleted or unlinked" in api.problems(path)[0]
    api.write(path, api.read(path).reverse())
    link_elsewhere(marks[1])
    assert_array_equal(api.read(path).knots, on_x(9, 6, 3, 0))


def test_a_redo_in_the_middle_of_a_drag_leaves_no_draft():
    walker_on(ten())
    for _ in range(2):
        bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    shaping.write(bpy.data.curves[0], random_spline(1), dragging=True)
    bpy.ops.ed.redo()
    assert not session.is_dragging and not session.drafts
