"""A walk depends on the model and the settings, and on no passing state of the scene."""

import bpy
import downloads
import models
import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.scene.blender import actions, compat
from splinewalk.scene.models import reading
from splinewalk.scene.walker.reading import walks
from staging import bone_at, empty, key, overridden, places, press, reopen, select, shot

pytestmark = pytest.mark.usefixtures("scene")
needs_slots = pytest.mark.skipif(bpy.app.version < (4, 4), reason="Actions have no slots")
LINE = Spline.line([(0, 0, 0), (3, 0, 0), (30, 0, 0)])
FRAMES = (20, 41.5, 77)


def walking(spline=LINE, **settings):
    rig, skin = downloads.character()
    api.add_walker(skin, api.create(spline, "Path"), automatic=True, **settings)
    return rig, skin


def named(*names):
    return [bpy.data.objects[name] for name in names]


def set_state(state, objects, is_on):
    layers = bpy.context.view_layer.layer_collection
    if state == "excluded" and is_on:
        bpy.context.scene.collection.children.link(aside := bpy.data.collections.new("Aside"))
        for obj in objects:
            bpy.context.scene.collection.objects.unlink(obj)
            aside.objects.link(obj)
    for obj in objects:
        if state == "excluded":
            layers.children["Aside"].exclude = is_on
        elif state == "disabled":
            obj.hide_viewport = is_on
        elif state == "hidden":
            obj.hide_set(is_on)
        elif obj.pose:
            obj.data.pose_position = "REST" if is_on else "POSE"
    bpy.context.view_layer.update()


@pytest.mark.parametrize("state", ["excluded", "disabled", "hidden", "rest position"])
def test_an_edit_in_a_reopened_file_gives_the_same_walk_in_any_state(tmp_path, state):
    ground = models.terrain(count=4)
    ground.name = "Ground"
    ground.modifiers.new("Subdivision", "SUBSURF").render_levels = 1
    _, skin = walking(Spline.circle(5), ground=ground)
    skin.modifiers.new("Mirror", "MIRROR")
    expected = shot([skin], FRAMES)[1:]
    api.write(*named("Path"), Spline.circle(4))
    set_state(state, named("Figure", "Skin", "Ground"), True)
    reading.known_models.clear()
    reopen(tmp_path)
    bpy.context.scene.frame_set(33)
    api.write(*named("Path"), Spline.circle(5))
    set_state(state, named("Figure", "Skin", "Ground"), False)
    assert_allclose(shot(named("Skin"), FRAMES)[1:], expected, atol=1e-4)
    assert not api.problems(*named("Figure"))


def test_the_walk_is_found_in_rest_position():
    rig, skin = downloads.character()
    rig.data.pose_position = "REST"
    api.add_walker(skin, api.create(LINE), automatic=True)
    assert rig.splinewalk.walker.stride_length == pytest.approx(1, rel=0.02)


def test_a_full_copy_goes_on_when_its_original_is_purged(tmp_path):
    walking(ground=models.terrain(lambda x, y: 0 * x + 2))
    reopen(tmp_path)
    first = bpy.context.scene
    bpy.ops.scene.new(type="FULL_COPY")
    bpy.context.view_layer.update()
    bpy.data.scenes.remove(first)
    bpy.data.orphans_purge(do_recursive=True)
    rig, path = named("Figure.001", "Path.001")
    api.write(path, Spline.circle(3))
    assert not api.problems(rig)
    assert places(rig, 30)[0, 2] == pytest.approx(2, abs=1e-3)


def test_an_animated_ground_is_taken_on_one_frame(scene):
    ground = models.terrain(lambda x, y: 0 * x)
    key(ground, "location", {1: 1, 50: 9}, index=2)
    scene.frame_set(40)
    rig, _ = walking(ground=ground)
    assert places(rig, 30)[0, 2] == pytest.approx(1, abs=1e-3)


def test_another_frame_rate_gives_the_same_gait(scene):
    scene.render.fps = 60
    _, skin = walking()
    expected = shot([skin], 1 + 60 * np.array([1, 1.25, 2]))[1:]
    scene.render.fps = 24
    assert_allclose(shot([skin], 1 + 24 * np.array([1, 1.25, 2]))[1:], expected, atol=0.03)


@pytest.mark.parametrize("start", [30, -40])
def test_another_start_frame_gives_the_same_walk(start):
    rig, skin = walking()
    frames = np.array([50, 61.5, 90])
    expected = shot([skin], frames)[1:]
    rig.splinewalk.walker.start_frame = start
    assert_allclose(shot([skin], frames + start - 1)[1:], expected, atol=2e-3)
    early = [bone_at(rig, "Foot 0", start + frame)[2, 3] for frame in range(5, 30)]
    assert np.ptp(early) > 0.1


def test_beyond_the_scenes_end_the_panel_says_that_it_glides(scene):
    rig, _ = walking()
    scene.frame_set(300)
    assert "Raise End" in api.problems(rig)[0]
    scene.frame_end = 300
    bpy.context.view_layer.update()
    assert not api.problems(rig)


def test_a_deleted_cycle_gets_a_note():
    rig, _ = walking()
    bpy.data.actions.remove(bpy.data.actions["Walk"])
    bpy.context.view_layer.update()
    assert "it glides" in api.problems(rig)[0]


def test_what_the_idle_does_not_key_has_the_rigs_own_value(scene):
    rig, skin = downloads.character()
    rig.animation_data.action = bpy.data.actions["Walk"]
    limit = rig.pose.bones["Head"].constraints.new("LIMIT_SCALE")
    rig["mood"] = 0.7
    for frame in (1, 25):
        limit.keyframe_insert("influence", frame=frame)
        rig.keyframe_insert('["mood"]', frame=frame)
    api.add_walker(skin, api.create(LINE.with_values(pause=[0, 4, 0])), automatic=True)
    scene.frame_set(130)
    assert (limit.influence, rig["mood"]) == pytest.approx((1, 0.7))


def walk_in_two_slots():
    """Gives two rigs that share an action. The second's slot has the run's keys."""
    first, _ = downloads.character()
    second, _ = downloads.character()
    walk = bpy.data.actions["Walk"]
    first.animation_data.action = walk
    first.animation_data.action_slot = walk.slots[0]
    second.animation_data.nla_tracks.new().strips.new("Stash", 1, walk).mute = True
    second.animation_data.action = walk
    second.animation_data.action_slot = walk.slots.new("OBJECT", "Other")
    for curve in compat.channels(bpy.data.actions["Run"]):
        actions.copy_into(second, curve)
    return first, second, walk


@needs_slots
def test_rigs_that_share_an_action_each_play_their_own_slot():
    first, second, walk = walk_in_two_slots()
    heights = []
    for rig, length in ((first, 1), (second, 2)):
        api.add_walker(rig, api.create(LINE), speed=1)
        api.add_stride(rig, walk)
        assert rig.splinewalk.walker.stride_length == pytest.approx(length, rel=0.03)
        heights.append([bone_at(rig, "Foot 0", frame)[2, 3] for frame in range(1, 49)])
    assert np.mean(np.array(heights) < 0.085, axis=1) == pytest.approx([0.6, 0.3], abs=0.08)
    api.remove_stride(second)
    assert second.animation_data.action_slot == walk.slots[1]


@needs_slots
def test_a_rig_that_plays_no_slot_takes_the_one_that_fits_it_best():
    rig, _ = downloads.character()
    walk = bpy.data.actions["Walk"]
    prop = empty()
    prop.animation_data_create().action = walk
    prop.animation_data.action_slot = walk.slots.new("OBJECT", "Prop")
    key(prop, "location", {1: 0, 90: 5}, index=0)
    rig.animation_data_clear()
    rig.name = "Renamed"
    api.add_walker(rig, api.create(LINE))
    api.add_stride(rig, walk)
    assert rig.splinewalk.walker.stride_length == pytest.approx(1, rel=0.03)


def test_the_users_track_stays_on_top():
    rig, _ = walking()
    tracks = rig.animation_data.nla_tracks
    tracks.new().strips.new("Wave", 300, bpy.data.actions["Wave"]).extrapolation = "NOTHING"
    walker = rig.splinewalk.walker
    walker.speed = 2
    walker.stride_action = bpy.data.actions["Run"]
    walker.plant_feet = False
    walker.plant_feet = True
    api.bake_walker(rig, 1, 3)
    walker.enabled = True
    assert [track.strips[0].name == "Wave" for track in tracks] == [False] * 4 + [True]


def test_a_key_on_a_bone_that_a_plain_stride_moves_gets_a_note():
    rig, action = models.figure()
    api.add_walker(rig, api.create(LINE))
    api.add_stride(rig, action)
    key(rig.pose.bones["Left"], "location", {1: (0, 0, 0)})
    assert "“Left”" in api.problems(rig)[0]


def test_a_linked_figure_that_was_baked_walks_again_after_reopening(tmp_path):
    rig = overridden(tmp_path, *downloads.character())
    api.add_walker(rig, api.create(LINE), automatic=True)
    expected = bone_at(rig, "Foot 0", 43)
    api.bake_walker(rig, 1, 5)
    reopen(tmp_path)
    rig = bpy.data.objects["Figure", None]
    rig.splinewalk.walker.enabled = True
    assert_allclose(bone_at(rig, "Foot 0", 43), expected, atol=1e-4)


def test_a_linked_duplicate_plays_shape_keys_of_its_own():
    skin = downloads.morphing()
    api.add_walker(skin, api.create(LINE), automatic=True, step_off=0, turn_time=0)
    expected = shot([skin], FRAMES)[1:]
    select(skin)
    bpy.ops.object.duplicate(linked=True)
    bpy.context.view_layer.update()
    copy = bpy.context.object
    copy.splinewalk.walker.speed *= 2
    assert_allclose(shot([skin], FRAMES)[1:], expected, atol=1e-5)
    assert_allclose(shot([copy], (np.array(FRAMES) + 1) / 2)[1:], expected, atol=2e-3)


def test_keys_that_became_samples_play_as_the_keys_did(scene):
    api.add_walker(obj := empty(), api.create(LINE))
    key(obj.splinewalk.walker, "upward", {1: 0, 41: 2})
    compat.keyed_curves(obj)[0].convert_to_samples(1, 42)
    scene.frame_set(11)
    obj.splinewalk.walker.duration = 9
    assert_allclose(places(obj, 1, 21, 41)[:, 2], [0, 1, 2], atol=1e-3)


def test_no_frame_handler_is_called_and_each_walker_is_built_alone(monkeypatch):
    rigs = [downloads.character()[0] for _ in range(4)]
    for number, rig in enumerate(rigs):
        rig.location.x = 3 * number
    select(*rigs, api.create(LINE))
    calls = []
    built = []
    monkeypatch.setattr(walks, "keep", lambda walk: built.append(walk.walker.id_data))
    bpy.app.handlers.frame_change_post.append(handler := lambda *_: calls.append(1))
    press("add_walker")
    bpy.app.handlers.frame_change_post.remove(handler)
    assert not calls
    # Before it is fitted to its model, after that, and a check when Blender reports the change.
    assert [built.count(rig) for rig in rigs] == [3] * 4


def test_a_bake_leaves_nothing_in_the_channels_that_the_idle_does_not_key(scene):
    rig, skin = downloads.character()
    (idle,) = compat.all_channels(bpy.data.actions["Idle"])
    for curve in [each for each in idle if "Head" in each.data_path]:
        idle.remove(curve)
    api.add_walker(skin, api.create(LINE), automatic=True, start_frame=50)
    expected = shot([skin], FRAMES)[1:]
    scene.frame_set(80)
    api.bake_walker(rig, 75, 85)
    rig.splinewalk.walker.enabled = True
    assert_allclose(shot([skin], FRAMES)[1:], expected, atol=1e-4)


@pytest.mark.parametrize("state", ["excluded", "disabled"])
def test_wheels_that_are_out_of_sight_are_baked_too(state):
    body, wheels = models.car()
    api.add_walker(body, api.create(Spline.circle(9)), automatic=True)
    expected = shot(wheels, (20, 30))[1:]
    set_state(state, wheels, True)
    api.bake_walker(body, 15, 35)
    assert not any(wheel.visible_get() for wheel in wheels)
    set_state(state, wheels, False)
    assert_allclose(shot(wheels, (20, 30))[1:], expected, atol=2e-3)


@pytest.mark.parametrize("state", ["hidden", "disabled"])
def test_the_button_takes_parts_that_are_out_of_sight(state):
    body, tyres, _ = downloads.truck()
    set_state(state, tyres, True)
    root = api.add_walker(body, api.create(LINE), automatic=True)
    assert {each.object for each in root.splinewalk.walker.wheels} == set(tyres)


def test_a_figure_that_was_scaled_is_exact_at_once():
    rig, skin = walking(ground=models.terrain())
    rig.scale *= 1.5
    at_once = shot([skin], FRAMES)
    api.update()
    assert_allclose(shot([skin], FRAMES), at_once, atol=1e-5)
