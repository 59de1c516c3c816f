"""A walker's keys stay apart from the user's, and saving or exporting changes nothing."""

import bpy
import models
import numpy as np
import pytest
from numpy.testing import assert_allclose
from released import FIXTURES
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.scene.blender import compat
from staging import bone_at, empty, inventory, key, matrix_at, places, select

LINE = Spline.line([(0, 0, 0), (10, 0, 0), (100, 0, 0)])
HAS_SLOTS = "slots" in bpy.types.Action.bl_rna.properties


def striding(**settings):
    figure, cycle = models.figure()
    api.add_walker(figure, api.create(LINE), speed=1, **settings)
    api.add_stride(figure, cycle)
    return figure, cycle


@pytest.mark.parametrize("is_own", [False, True])
@pytest.mark.parametrize("exporter", ["gltf", "fbx"])
def test_an_export_leaves_the_scene_as_it_was(scene, tmp_path, is_own, exporter):
    figure, _ = striding(as_it_stands=is_own, own_motion=is_own)
    (body, wheels), (rider, cycle) = models.car(), models.figure()
    models.adopt(body, rider)
    api.add_walker(body, figure.splinewalk.walker.path, own_motion=is_own)
    api.add_wheels(body, wheels)
    api.add_stride(body, cycle)
    scene.frame_set(40)

    def state():
        return [bone_at(figure, "Left", 17), matrix_at(wheels[0], 17), matrix_at(rider, 40)]

    before, names = state(), inventory()
    getattr(bpy.ops.export_scene, exporter)(filepath=str(tmp_path / "a"))
    assert_allclose(state(), before, atol=1e-4)
    assert inventory() == names and not figure.animation_data.action
    assert not api.problems(figure)


@pytest.mark.parametrize("keys", ["speed", "arrivals"])
def test_a_walkers_keys_are_no_part_of_its_cycle(scene, keys):
    (figure, cycle), other = models.figure(), models.figure()[0]
    api.add_walker(figure, path := api.create(LINE), speed=1)
    if keys == "speed":
        key(figure.splinewalk.walker, "speed", {1: 1, 200: 3})
    else:
        api.set_arrivals(figure, {0: 1, 2: 200})
    before = places(figure, 150)
    api.add_walker(other, path, speed=1)
    for obj in (other, figure):
        api.add_stride(obj, cycle)
        assert obj.splinewalk.walker.stride_length == pytest.approx(1.6, 1e-3)
    assert_allclose(places(figure, 150), before, atol=1e-4)
    assert cycle.frame_range[:] == (1, 25)


def test_tweak_mode_rebuilds_nothing_and_loses_no_edit(scene):
    figure, cycle = striding()
    animation, walker = figure.animation_data, figure.splinewalk.walker
    animation.nla_tracks.active = track = animation.nla_tracks[0]
    track.strips[0].select = True
    select(figure)
    area = bpy.context.screen.areas[0]
    area.type = "NLA_EDITOR"
    with bpy.context.temp_override(area=area):
        bpy.ops.nla.tweakmode_enter()
        assert animation.use_tweak_mode and "Tweak Mode" in api.problems(figure)[0]
        key(figure.pose.bones["Spine"], "location", {1: 0.5}, index=0)
        walker.speed = 2
        assert animation.nla_tracks[0] == track
        bpy.ops.nla.tweakmode_exit()
    figure.pose.bones["Spine"].location.x = 0
    api.update()
    assert walker.stride_action != cycle and "Your edits" in api.problems(figure)[0]
    assert_allclose(bone_at(figure, "Spine", 25)[:3, 3], (2, 0.5, 1), atol=1e-4)


@pytest.mark.skipif(not HAS_SLOTS, reason="Actions have slots from Blender 4.4 on")
def test_a_camera_and_its_data_stay_in_one_action(scene):
    bpy.ops.object.camera_add()
    key(camera := bpy.context.object, "scale", {1: 1}, index=0)
    key(camera.data, "lens", {1: 30, 9: 40})
    assert camera.data.animation_data.action == camera.animation_data.action
    api.add_walker(camera, api.create(LINE))
    api.set_arrivals(camera, {1: 30})
    assert camera.data.animation_data.action == camera.animation_data.action


@pytest.mark.parametrize("how", ["muted group", "no slot"][: 1 + HAS_SLOTS])
def test_keys_are_followed_only_as_blender_plays_them(scene, how):
    api.add_walker(obj := empty(), api.create(LINE))
    walker, animation = obj.splinewalk.walker, obj.animation_data
    for frame, walker.sideways in ((1, 3), (9, 3.5)):
        walker.keyframe_insert("sideways", frame=frame, group="Lane")
    if how == "muted group":
        compat.keyed_curves(obj)[0].group.mute = True
    else:
        strip = animation.nla_tracks.new().strips.new("Lane", 1, animation.action)
        animation.action = strip.action_slot = None
    obj.update_tag()
    walker.sideways = 0
    assert places(obj, 30)[0, 1] == pytest.approx(walker.sideways)


def test_a_soft_body_curve_is_refused(scene):
    bpy.ops.curve.primitive_bezier_curve_add()
    (curve := bpy.context.object).modifiers.new("Soft", "SOFT_BODY")
    weights = [point.weight_softbody for point in curve.data.splines[0].bezier_points]
    with pytest.raises(ValueError, match="soft body"):
        api.add_walker(empty(), curve)
    assert [point.weight_softbody for point in curve.data.splines[0].bezier_points] == weights


def test_a_file_from_blender_4_keeps_no_copy_of_its_settings(scene):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "format_2/scene.blend"))
    api.update()
    api.remove_walker(bpy.data.objects["Walker 0"])
    api.remove_decorator(bpy.data.objects["Decorator"])
    select(bpy.data.objects["LINE"])
    bpy.ops.object.delete()
    bpy.data.orphans_purge(do_recursive=True)
    assert "LINE" not in bpy.data.objects


def test_saving_changes_nothing_on_a_path_that_a_keyed_constraint_moves(scene, tmp_path):
    copying = (path := api.create(LINE)).constraints.new("COPY_LOCATION")
    copying.target = empty("High", location=(0, 0, 4))
    key(copying, "influence", {1: 0, 100: 1})
    api.add_walker(obj := empty(), path, ground=models.terrain(count=9))
    before = places(obj, 20, 100)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    assert_allclose(places(obj, 20, 100), before, atol=1e-6)


@pytest.mark.parametrize("is_pushed_down", [False, True])
def test_a_walkers_keys_go_with_it(scene, is_pushed_down):
    api.add_walker(obj := empty(), path := api.create(LINE))
    key(obj.splinewalk.walker, "sideways", {1: 3, 50: 4})
    if is_pushed_down:
        obj.animation_data.nla_tracks.new().strips.new("Lane", 1, obj.animation_data.action)
        obj.animation_data.action = None
    api.remove_walker(obj)
    api.add_walker(obj, path)
    assert places(obj, 30)[0, 1] == 0


@pytest.mark.parametrize("is_own", [False, True])
def test_a_second_bake_keeps_the_first(scene, is_own):
    body, wheels = models.car()
    api.add_walker(body, api.create(LINE), own_motion=is_own)
    api.add_wheels(body, wheels)
    first = [matrix_at(obj, 20) for obj in (body, wheels[0])]
    api.bake_walker(body, 1, 49)
    walker = body.splinewalk.walker
    walker.enabled, walker.path = True, api.create(Spline.circle(9))
    second = [matrix_at(obj, 80) for obj in (body, wheels[0])]
    api.bake_walker(body, 60, 110)
    for frame, expected in ((20, first), (80, second)):
        assert_allclose([matrix_at(obj, frame) for obj in (body, wheels[0])], expected, atol=1e-4)


def test_pins_stay_when_a_script_writes_the_spline_that_it_made(scene):
    api.add_walker(obj := empty(), path := api.create(LINE))
    api.set_arrivals(obj, {0: 1, 1: 50, 2: 100})
    api.write(path, LINE.insert_knot(0.1))
    assert not api.problems(obj)
    assert_allclose(places(obj, 50), np.array([(10, 0, 0)]), atol=1e-4)
