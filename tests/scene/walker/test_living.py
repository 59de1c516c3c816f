"""Characters and creatures start, turn and stop as living things do, judged by what is seen."""

import bpy
import downloads
import numpy as np
import pytest
from mathutils import Matrix
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.scene.blender import compat
from staging import (
    bone_at,
    box,
    empty,
    evaluated_points,
    inventory,
    key,
    matrix_at,
    places,
    press,
    select,
    shot,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")
LINE = Spline.line([(0, 0, 0), (60, 0, 0)])
CORNER = Spline.line([(0, 0, 0), (3, 0, 0), (3, 3, 0)])


def pressed(*chosen, spline=LINE):
    select(*chosen, api.create(spline, "Path"))
    press("add_walker")
    return bpy.context.object.splinewalk.walker


def yaw_of(matrix, axis=(0, -1, 0)):
    x, y, _ = matrix[:3, :3] @ axis
    return np.arctan2(y, x)


def yaws(obj, frames):
    return np.degrees(np.unwrap([yaw_of(matrix_at(obj, frame)) for frame in frames]))


def slide_of(skin, frames):
    """Gives how far the stillest point on the floor slides, over the distance that is walked."""
    points = shot([skin], frames)[1:]
    is_down = np.maximum(points[1:, :, 2], points[:-1, :, 2]) < 0.01
    moves = np.where(is_down, np.linalg.norm(np.diff(points, axis=0), axis=2), np.inf).min(axis=1)
    return moves.sum() / np.linalg.norm(np.diff(points.mean(axis=1), axis=0), axis=1).sum()


@pytest.mark.parametrize("timing", ["SPEED", "DURATION"])
def test_it_steps_off_slows_for_a_corner_turns_with_steps_and_comes_to_a_stand(timing):
    rig, skin = downloads.character()
    walker = pressed(skin, spline=CORNER)
    walker.duration = 6 + walker.step_off
    walker.timing = timing
    frames = np.arange(1, 175)
    way = places(rig, *frames)
    speeds = np.linalg.norm(np.diff(way, axis=0), axis=1) * 24
    assert speeds[0] < 0.02 and speeds.max() == pytest.approx(1, abs=0.01)
    assert speeds[70:95].min() == pytest.approx(np.sqrt(0.5), abs=0.02)
    assert np.abs(np.diff(speeds)).max() < 0.1
    assert_allclose(places(rig, 1 + 24 * walker.duration), [(3, 3, 0)], atol=0.01)
    turns = np.diff(yaws(rig, frames))
    assert turns.sum() == pytest.approx(90, abs=0.01) and turns.max() < 9
    assert slide_of(skin, frames) < 0.02
    assert not api.problems(rig)


@pytest.mark.parametrize("reverse", [False, True])
def test_it_turns_on_the_spot_at_a_pause(reverse):
    rig, _ = downloads.character()
    walker = pressed(rig, spline=CORNER.with_values(pause=[0, 2, 0]))
    walker.reverse = reverse
    frames = np.arange(1, 230, 0.5)
    turns = np.diff(yaws(rig, frames))
    assert turns.sum() == pytest.approx(-90 if reverse else 90, abs=0.01)
    assert np.abs(turns).max() < 5
    turning = places(rig, *frames[1:][np.abs(turns) > 0.1])
    assert_allclose(turning, [(3, 0, 0)] * len(turning), atol=2e-3)


def test_it_turns_round_with_steps_on_each_lap():
    rig, skin = downloads.character()
    walker = pressed(skin, spline=Spline.line([(0, 0, 0), (2, 0, 0)]))
    walker.mode = "PING_PONG"
    walker.turn_around = True
    frames = np.arange(1, 245)
    turned = yaws(rig, frames)
    assert turned[0] == pytest.approx(0, abs=0.01) and turned[-1] == pytest.approx(360, abs=0.1)
    assert np.abs(np.diff(turned)).max() < 11
    assert slide_of(skin, frames) < 0.05


def test_its_head_leads_into_a_bend_and_its_chest_leans():
    rig, _ = downloads.person()
    walker = pressed(rig, spline=Spline.circle(1.5))

    def mean_of(measure):
        return np.mean([measure(frame) for frame in range(48, 100)])

    def look(frame):
        head = bone_at(rig, "Head", frame) @ np.linalg.inv(rig.data.bones["Head"].matrix_local)
        return yaw_of(np.linalg.inv(matrix_at(rig, frame)) @ head) + np.pi / 2

    def lean(frame):
        ends = [np.linalg.norm(bone_at(rig, name, frame)[:2, 3]) for name in ("Spine", "Head")]
        return ends[0] - ends[1]

    assert mean_of(look) == pytest.approx(0.4 * walker.speed / 1.5, rel=0.15)
    assert mean_of(lean) > 0.03
    walker.head_lead = 0
    walker.body_lean = 0
    assert abs(mean_of(look)) < 0.01 and abs(mean_of(lean)) < 0.01


@pytest.mark.parametrize("degrees", [0, 90, 180])
def test_a_person_with_no_clip_gets_a_walk_with_arms_that_swing(degrees):
    rig, skin = downloads.person()
    rig.rotation_euler.z = np.radians(degrees)
    listed = inventory()
    walker = pressed(skin)
    assert walker.kind == "CHARACTER" and len(walker.legs) == 2 and not api.problems(rig)
    assert yaws(rig, [40]) == pytest.approx(0, abs=0.1)
    assert slide_of(skin, np.arange(30, 80, 0.5)) < 0.02
    hands, feet = (
        np.array([bone_at(rig, name, f)[:3, 3] - places(rig, f)[0] for f in range(30, 80)])
        for name in ("Hand.L", "Foot.L")
    )
    assert hands[:, 2].max() < 1.05 and np.ptp(hands[:, 0]) > 0.3
    assert np.corrcoef(hands[:, 0], feet[:, 0])[0, 1] < -0.8
    api.remove_walker(rig)
    assert inventory()["actions"] == listed["actions"]


def test_with_no_idle_it_stands_straight_and_breathes():
    rig, skin = downloads.person()
    height = evaluated_points(skin)[:, 2].max()
    pressed(rig).start_frame = 200
    points = shot([skin], range(1, 100, 8))[1:]
    assert_allclose(points[..., 2].max(axis=1), height, atol=0.015)
    assert 0.005 < np.ptp(points, axis=0).max() < 0.05


def test_clips_with_no_names_are_found_by_what_they_do(capfd):
    rig, skin = downloads.character()
    actions = {name: bpy.data.actions[name] for name in ("Run", "Idle", "Walk")}
    bpy.data.actions.remove(bpy.data.actions["Wave"])
    for action in actions.values():
        action.name = "Armature|mixamo.com|Layer0"
    walker = pressed(skin)
    assert [walker.run_action, walker.idle_action, walker.stride_action] == [*actions.values()]
    report = capfd.readouterr().out
    assert all(f"“{each.name}”" in report for each in actions.values())


def test_a_clip_of_another_rest_pose_is_retargeted_whichever_armature_is_selected():
    source, source_skin = downloads.person()
    action = pressed(source).stride_action.copy()
    for name in list(action.keys()):
        del action[name]
    api.remove_walker(source)
    bpy.data.objects.remove(source_skin)
    compat.play(source, action, compat.slots_of(action)[0].handle)
    rig, _ = downloads.person(arm_drop=50)
    walker = pressed(source)
    assert walker.id_data == rig and walker.stride_action != action
    retargeted = walker.stride_action
    api.remove_stride(rig)
    compat.play(rig, retargeted, compat.slots_of(retargeted)[0].handle)
    for frame in (3, 12):
        bpy.context.scene.frame_set(frame)
        for name in ("Arm.L", "Forearm.R", "Thigh.L"):
            assert_allclose(rig.pose.bones[name].y_axis, source.pose.bones[name].y_axis, atol=0.01)


def test_cycles_are_cut_out_of_a_long_take_and_their_frames_can_be_set():
    rig, skin = downloads.character()
    take = downloads.one_take(rig, ["Idle", "Walk", "Run"])
    walker = pressed(skin)
    cycles = walker.idle_action, walker.stride_action, walker.run_action
    assert [np.ptp(each.frame_range) for each in cycles[1:]] == [24, 16] and take not in cycles
    assert walker.speed == pytest.approx(1, abs=0.02) and slide_of(skin, range(30, 80)) < 0.02
    bpy.ops.splinewalk.cut_cycle(frame_start=50, frame_end=73)
    assert np.ptp(walker.stride_action.frame_range) == 23
    for curve in compat.channels(walker.stride_action):
        if "rotation" in curve.data_path:
            assert curve.evaluate(1) == pytest.approx(curve.evaluate(24), abs=1e-6)
    with pytest.raises(RuntimeError, match="must rise"):
        bpy.ops.splinewalk.cut_cycle(frame_start=50, frame_end=900)


def test_a_figure_of_separate_parts_walks_and_remove_gives_its_parts_back():
    top = empty("Figure")
    box("Torso", (0.5, 0.3, 0.6), location=(0, 0, 0.6), parent=top)
    legs = [box("Leg", (0.1, 0.1, 0.6), location=(x, 0, 0.6), parent=top) for x in (0.15, -0.15)]
    for leg, side in zip(legs, (1, -1), strict=True):
        leg.data.transform(Matrix.Translation((0, 0, -0.6)))
        key(leg, "rotation_euler", {1: 0.4 * side, 13: -0.4 * side, 25: 0.4 * side}, index=0)
        data = leg.animation_data
        track = data.nla_tracks.new()
        track.name = "walk"
        compat.choose_first_slot(track.strips.new("walk", 1, data.action))
    before = shot(legs)
    listed = inventory()
    walker = pressed(top)
    assert walker.kind == "CHARACTER"
    points = shot(legs, range(30, 54))[1:]
    assert_allclose(points[..., 2].min(axis=1), 0, atol=0.005)
    assert np.ptp(points[:, :8, 0].mean(axis=1) - points[:, 8:, 0].mean(axis=1)) > 0.4
    api.remove_walker(top)
    assert_allclose(shot(legs)[1:], before[1:], atol=1e-5)
    assert inventory() == listed | {
        "objects": sorted([*listed["objects"], "Path"]),
        "curves": ["Path"],
    }


def tail_beat(rig, frames):
    sways = [(np.linalg.inv(matrix_at(rig, f)) @ bone_at(rig, "Tail", f))[0, 3] for f in frames]
    return np.count_nonzero(np.diff(np.sign(sways)))


@pytest.mark.parametrize("degrees", [0, 90, 180])
def test_a_fish_goes_head_first_beats_faster_at_speed_and_never_freezes(degrees):
    rig, _ = downloads.fish()
    rig.rotation_euler.z = np.radians(degrees)
    walker = pressed(rig)
    assert walker.kind == "CREATURE" and yaws(rig, [40]) == pytest.approx(0, abs=0.1)
    frames = np.arange(30.3, 222)
    usual = tail_beat(rig, frames)
    walker.speed *= 3
    assert usual == pytest.approx(16, abs=1) and tail_beat(rig, frames) == pytest.approx(35, abs=1)
    walker.start_frame = 240
    assert tail_beat(rig, frames) == pytest.approx(6, abs=1)


def test_a_fish_bends_by_its_bones_also_baked_and_without_the_extension(tmp_path):
    rig, skin = downloads.fish()
    walker = pressed(rig, spline=Spline.circle(1.5))

    def radii():
        joints = [[bone_at(rig, b.name, f)[:2, 3] for b in rig.pose.bones] for f in range(30, 54)]
        return np.linalg.norm(joints, axis=2).mean(axis=0)

    assert_allclose(radii(), 1.5, atol=0.02)
    live = shot([skin], (33, 41.5))[1:]
    walker.bend = 0
    assert radii().max() > 1.65
    walker.bend = 1
    api.bake_walker(rig, 30, 45)
    name = skin.name
    with without_the_extension(tmp_path) as objects:
        assert_allclose(shot([objects[name]], (33, 41.5))[1:], live, atol=5e-3)


def test_a_soft_model_with_no_cycle_says_so():
    rig, _ = downloads.fish()
    rig.animation_data.action.name = "Attack"
    pressed(rig)
    assert "No cycle was found" in " ".join(api.problems(rig))


def test_a_model_with_no_bones_bends_live_baked_and_without_the_extension(tmp_path, scene):
    word = downloads.lofted("Arrow", [(y, 0, 0.01, 0.01) for y in np.linspace(-2, 2, 21)])
    listed = inventory()
    walker = pressed(word, spline=Spline.circle(2))
    straight = shot([word], (20,))

    def assert_on_the_circle(obj, frames=(20, 47.5)):
        assert_allclose(np.linalg.norm(shot([obj], frames)[1:], axis=2), 2, atol=0.015)

    walker.bend = 1
    assert_on_the_circle(word)
    walker.bend = 0
    assert_allclose(shot([word], (20,))[1], straight[1], atol=1e-5)
    assert inventory()["meshes"] == listed["meshes"] and not word.modifiers
    walker.bend = 1
    scene.frame_end = 400
    walker.duration = 3
    assert_on_the_circle(word, (390,))
    api.bake_walker(word, 1, 60)
    with without_the_extension(tmp_path) as objects:
        assert_on_the_circle(objects["Arrow"])


def test_an_idle_that_stands_elsewhere_is_moved_to_the_walk():
    _, skin = downloads.character()
    for curve in compat.channels(bpy.data.actions["Idle"]):
        if curve.data_path == 'pose.bones["Hips"].location' and curve.array_index == 1:
            for point in curve.keyframe_points:
                point.co_ui.y -= 5
    pressed(skin)
    assert_allclose(shot([skin], (1, 5, 40))[1:, :, 2].min(axis=1), 0, atol=0.02)


def test_a_creature_banks_into_a_corner_and_bends_round_a_pause_without_a_jerk():
    rig, skin = downloads.fish()
    walker = pressed(rig, spline=Spline.line([(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)]))
    walker.bank = 1
    rolls = np.array([matrix_at(rig, frame)[2, 0] for frame in np.arange(1, 120, 0.5)])
    assert rolls.min() < -0.08 and np.abs(np.diff(rolls)).max() < 0.01
    walker.path = api.create(CORNER.with_values(pause=[0, 1, 0]))
    walker.sideways = 0.3
    assert np.linalg.norm(np.diff(shot([skin], range(1, 170))[1:], axis=0), axis=2).max() < 0.25


def test_an_animal_that_replaces_a_person_tilts_with_slopes():
    walker = pressed(downloads.person()[0])
    select(downloads.character(4)[1], walker.id_data)
    bpy.ops.splinewalk.replace_model()
    assert not bpy.context.object.splinewalk.walker.level


def test_a_flipped_figure_keeps_its_cycle_when_its_kind_is_chosen_again():
    walker = pressed(downloads.character()[1])
    bpy.ops.splinewalk.flip_walker()
    walker.kind = "OBJECT"
    walker.kind = "CHARACTER"
    assert walker.stride_action.name == "Walk"


def test_a_generated_walk_moves_the_controls_of_a_rig_with_ik():
    rig, skin = downloads.person()
    select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    for side in "LR":
        foot, control = rig.data.edit_bones[f"Foot.{side}"], rig.data.edit_bones.new(f"IK.{side}")
        control.head, control.tail, control.use_deform = foot.head, foot.tail, False
    bpy.ops.object.mode_set(mode="OBJECT")
    for side in "LR":
        chain = rig.pose.bones[f"Shin.{side}"].constraints.new("IK")
        chain.target, chain.subtarget, chain.chain_count = rig, f"IK.{side}", 2
        copy = rig.pose.bones[f"Foot.{side}"].constraints.new("COPY_TRANSFORMS")
        copy.target, copy.subtarget = rig, f"IK.{side}"
    walker = pressed(skin)
    assert walker.idle_action and not api.problems(rig)
    assert slide_of(skin, np.arange(1, 80, 0.5)) < 0.02
    assert bone_at(rig, "Hand.L", 40)[2, 3] < 1.05
