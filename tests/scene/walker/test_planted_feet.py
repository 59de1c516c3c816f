"""A foot that is down stays where it landed and lies on the ground, judged by the skin."""

import bpy
import downloads
import models
import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.scene.blender import compat
from staging import bone_at, key, reopen, select, shot, without_the_extension

LINE = Spline.line([(-8, 0, 0), (-5, 0, 0), (20, 0, 0)])
RIGS = {
    "FK": downloads.character,
    "free feet": lambda: downloads.character(has_free_feet=True),
    "IK": downloads.with_ik,
    "four legs": lambda: downloads.character(4),
}


def flat(x, y):
    return 0 * x


def slope(x, y):
    return x * np.tan(np.radians(20))


def stairs(x, y):
    return 0.15 * np.floor(x / 0.32 + 1e-4)


def staircase():
    edges = np.repeat(np.arange(-40, 70) * 0.32, 2)
    corners = [(x, y, 0.15 * ((n - 1) // 2 - 40)) for n, x in enumerate(edges) for y in (-9, 9)]
    obj = models.terrain(count=1)
    obj.data.clear_geometry()
    obj.data.from_pydata(
        corners, [], [(n, n + 2, n + 3, n + 1) for n in range(0, len(corners) - 2, 2)]
    )
    return obj


def walking(kind="FK", spline=LINE, **settings):
    rig, skin = RIGS[kind]()
    api.add_walker(skin, api.create(spline), automatic=True, **settings)
    return rig, skin


def feet_of(skin, frames, floor=flat):
    """The soles' (frame, foot, 4, 3) corners, and their heights over the floor."""
    groups = [group.index for group in skin.vertex_groups if group.name.startswith("Foot")]
    soles = [[v.index for v in skin.data.vertices if v.groups[0].group == g][::2] for g in groups]
    corners = shot([skin], frames)[1:, soles]
    return corners, corners[..., 2] - floor(corners[..., 0], corners[..., 1])


def slide_of(skin, frames, floor=flat):
    """How far each foot's stillest corner slides while it is down, in all."""
    corners, heights = feet_of(skin, frames, floor)
    moves = np.linalg.norm(np.diff(corners, axis=0), axis=-1)
    is_down = np.maximum(heights[1:], heights[:-1]) < 0.006
    assert is_down.any(axis=2).mean() > 0.2 and heights.min() > -0.02
    return np.where(is_down, moves, np.inf).min(axis=2)[is_down.any(axis=2)].sum()


FRAMES = np.arange(20, 92, 0.5) + 0.13


@pytest.mark.parametrize("kind", RIGS)
@pytest.mark.parametrize("way", ["straight", "bend", "lane", "slope", "stairs", "backing up"])
def test_feet_stay_where_they_landed(scene, kind, way):
    floor = {"slope": slope, "stairs": stairs}.get(way, flat)
    ground = staircase() if way == "stairs" else models.terrain(floor, count=2)
    spline = Spline.circle(3.5) if way in ("bend", "lane") else LINE
    settings = {"lane": {"sideways": -1}, "backing up": {"mode": "PING_PONG", "offset": 27}}
    rig, skin = walking(kind, spline, ground=ground, **settings.get(way, {}))
    assert len(rig.splinewalk.walker.legs) == 2 + 2 * (kind == "four legs")
    assert not api.problems(rig)
    assert slide_of(skin, FRAMES, floor) < 0.02 * 3 * len(rig.splinewalk.walker.legs) / 2


@pytest.mark.parametrize("floor", [flat, slope, lambda x, y: -slope(x, y)])
def test_hips_stay_high_and_knees_bend_forward_without_a_pop(scene, floor):
    rig, _ = walking(ground=models.terrain(floor, count=2))
    hips, knees, ankles = (
        np.array([bone_at(rig, name, frame)[:3, 3] for frame in FRAMES[:80]])
        for name in ("Thigh 0", "Shin 0", "Foot 0")
    )
    assert (hips[:, 2] - floor(hips[:, 0], 0)).min() > 0.88 - 0.09
    bends = np.arcsin(np.cross(knees - hips, ankles - knees)[:, 1] / downloads.THIGH**2)
    assert bends.min() > 0.1 and np.abs(np.diff(bends, 2)).max() < 0.3


@pytest.mark.parametrize("has_idle", [True, False])
@pytest.mark.parametrize("place", [-5, -4.8, -4.65, -4.4])
def test_at_a_stop_it_finishes_its_step_and_stands(scene, has_idle, place):
    spline = Spline.line([(-8, 0, 0), (place, 0, 0), (9, 0, 0)]).with_values(pause=[0, 4, 0])
    rig, skin = walking(spline=spline)
    if not has_idle:
        rig.splinewalk.walker.idle_action = None
    corners, heights = feet_of(skin, np.arange(135, 150))
    assert (
        np.abs(heights.min(axis=2)).max() < 0.003 and np.ptp(corners[..., :2], axis=0).max() < 0.01
    )
    assert_allclose(corners[0].mean(axis=1)[:, 0], place + 0.06, atol=0.06)
    assert slide_of(skin, np.arange(60, 230, 0.5)) < 0.05


def test_it_runs_at_speed_and_blends_in_step(scene):
    rig, skin = walking()
    assert rig.splinewalk.walker.run_action.name == "Run"
    key(rig.splinewalk.walker, "speed", {20: 1, 80: 3})
    assert slide_of(skin, np.arange(10, 120, 0.5)) < 0.02 * 9
    heights = feet_of(skin, np.arange(90, 122, 0.5))[1].min(axis=(1, 2))
    assert (heights > 0.02).mean() > 0.15


def test_clips_with_other_signs_and_fewer_channels_blend(scene):
    rig, skin = downloads.character()
    (idle,) = compat.all_channels(bpy.data.actions["Idle"])
    for curve in list(idle):
        if "Head" in curve.data_path:
            idle.remove(curve)
        elif "Hips" in curve.data_path and "quaternion" in curve.data_path:
            for point in curve.keyframe_points:
                point.co.y = point.handle_left.y = point.handle_right.y = -point.co.y
    api.add_walker(rig, api.create(LINE), speed=1, start_frame=30)
    api.add_stride(rig, bpy.data.actions["Walk"], idle=bpy.data.actions["Idle"], plant_feet=True)
    assert min(bone_at(rig, "Head", frame)[2, 1] for frame in np.arange(10, 50, 0.5)) > 0.99
    assert slide_of(skin, np.arange(1, 70, 0.5)) < 0.03


def test_it_holds_through_the_jumps_of_a_loop(scene):
    scene.frame_end = 400
    _, skin = walking(spline=Spline.line([(0, 0, 0), (5, 0, 0)]), mode="LOOP")
    assert slide_of(skin, np.arange(245, 355, 0.5)) < 0.1


def test_the_users_keys_play_on_top_and_those_on_a_leg_get_a_note(scene):
    rig, skin = walking()
    before = feet_of(skin, (30, 40))[0]
    key(rig.pose.bones["Head"], "rotation_quaternion", {1: (0.8, 0, 0.6, 0)})
    assert not api.problems(rig) and abs(bone_at(rig, "Head", 30)[0, 0]) > 0.9
    assert_allclose(feet_of(skin, (30, 40))[0], before, atol=1e-5)
    key(rig.pose.bones["Shin 1"], "rotation_quaternion", {1: (1, 0, 0, 0)})
    assert "“Shin 1”" in api.problems(rig)[0] and "Clear Keyframes" in api.problems(rig)[0]


def test_the_timeline_shows_none_of_the_strides_keys(scene):
    rig, _ = walking()
    strips = [strip for track in rig.animation_data.nla_tracks for strip in track.strips]
    controls = [curve for strip in strips for curve in strip.fcurves]
    assert controls and not any(curve.keyframe_points for curve in controls)
    assert not rig.animation_data.action


def test_legs_can_be_corrected_and_without_them_the_plain_stride_plays(scene):
    rig, skin = walking()
    walker = rig.splinewalk.walker
    walker.legs[0].shin = "Nothing"
    assert "lacks a bone" in api.problems(rig)[0]
    select(rig)
    for _ in range(2):
        bpy.ops.splinewalk.edit_legs(action="REMOVE")
    assert "No legs" in api.problems(rig)[0]
    assert np.ptp(feet_of(skin, np.arange(30, 54))[1]) > 0.1
    bpy.ops.splinewalk.edit_legs(action="FIND")
    assert [leg.thigh for leg in walker.legs] == ["Thigh 0", "Thigh 1"] and not api.problems(rig)


def test_it_follows_edits_plays_without_the_extension_and_bakes(scene, tmp_path):
    rig, skin = walking(spline=Spline.circle(4))
    rig.scale, rig.splinewalk.walker.path.location.x = (1.3,) * 3, 2
    api.write(rig.splinewalk.walker.path, Spline.circle(5))
    assert slide_of(skin, FRAMES) < 0.06
    live = shot([skin], (9, 20.5, 41))[1:]
    with without_the_extension(tmp_path) as objects:
        assert_allclose(shot([objects["Skin"]], (9, 20.5, 41))[1:], live, atol=1e-5)
    reopen(tmp_path)
    rig, skin = bpy.data.objects["Figure"], bpy.data.objects["Skin"]
    api.bake_walker(rig, 1, 50)
    assert not rig.animation_data.nla_tracks
    assert_allclose(shot([skin], (9, 20.5, 41))[1:], live, atol=2e-3)
    rig.splinewalk.walker.enabled = True
    assert not api.problems(rig)
    assert_allclose(shot([skin], (9, 20.5, 41))[1:], live, atol=1e-4)
    api.remove_walker(rig)
    assert rig.animation_data.action.name == "Idle"
    assert not [each for each in bpy.data.actions if each.name.startswith(".")]


def test_it_steers_into_a_change_of_lane(scene):
    rig, skin = walking()
    key(rig.splinewalk.walker, "sideways", {30: 0, 70: 1}, "BEZIER")
    assert slide_of(skin, FRAMES) < 0.06
    assert feet_of(skin, FRAMES)[1].min(axis=(1, 2)).max() < 0.01


@pytest.mark.parametrize("kind", RIGS)
def test_removing_it_gives_back_the_pose_of_bones_that_have_no_keys(scene, kind):
    rig, skin = RIGS[kind]()
    rig.animation_data.action = None
    rig.pose.bones["Foot 0"].rotation_quaternion = (0.9, 0.2, 0, 0)
    before = shot([skin])
    api.add_walker(skin, api.create(LINE), automatic=True)
    scene.frame_set(31)
    api.remove_walker(rig)
    assert_allclose(shot([skin]), before, atol=1e-5)


def test_a_rig_with_tweak_bones_is_planted_by_its_ik_controls(scene):
    rig, skin = downloads.with_tweak_bones()
    api.add_walker(skin, api.create(LINE), automatic=True, ground=models.terrain(slope))
    assert slide_of(skin, FRAMES, slope) < 0.06
    feet = rig.animation_data.nla_tracks["Splinewalk Feet"].strips[0]
    assert {c.data_path.split('"')[1] for c in compat.curves_in(feet) if not c.mute} == {
        "Head",
        "Hips",
        "IK 0",
        "IK 1",
    }
