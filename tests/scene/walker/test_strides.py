"""A cycle played by distance."""

import bpy
import numpy as np
import pytest
from models import adopt, armature, figure
from numpy.testing import assert_allclose
from oracle import stored_data
from samples import on_x
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.blender import compat
from staging import (
    bone_at,
    empty,
    inventory,
    key,
    overridden,
    reopen,
    select,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")


def ten():
    return api.create(Spline.line(on_x(0, 4, 10)).with_values(pause=[0, 1, 0]))


def slide(rig, frames=None):
    """How far planted feet move, as a share of the distance walked."""
    frames = np.arange(1, 240, 0.5) if frames is None else frames
    rows = [
        [bone_at(rig, name, frame)[:3, 3] for name in ("Left", "Right", "Spine")]
        for frame in frames
    ]
    moves, is_down = np.linalg.norm(np.diff(rows, axis=0), axis=2), np.array(rows)[:, :2, 2] < 1e-6
    planted = is_down[1:] & is_down[:-1]
    assert planted.any(axis=1).mean() > 0.7
    return (moves[:, :2] * planted).sum() / moves[:, 2].sum()


@pytest.mark.parametrize("cycle", [{}, {"root_motion": True}, {"interpolation": "BEZIER"}], ids=str)
def test_a_planted_foot_stays_through_stops_and_backing_up(cycle):
    rig, action = figure(**cycle)
    api.add_walker(rig, ten(), duration=6, mode="PING_PONG", ease="SMOOTH")
    api.add_stride(rig, action)
    assert rig.splinewalk.walker.stride_length == pytest.approx(1.6, rel=0.015)
    assert slide(rig) < 0.02 and not api.problems(rig)
    assert_allclose(bone_at(rig, "Root", 145)[:3, 3], (10, 0, 0), atol=1e-4)


def test_an_imported_figure_under_a_walking_parent():
    rig, action = figure()
    rig.scale = (0.5,) * 3
    adopt(holder := empty(rotation_euler=(np.pi / 2, 0, 0), scale=(0.01,) * 3), rig)
    api.add_walker(holder, ten(), duration=10, as_it_stands=True)
    select(rig)
    bpy.ops.splinewalk.add_stride()
    assert holder.splinewalk.walker.stride_length == pytest.approx(0.8, rel=0.01)
    assert slide(rig) < 0.02


def test_the_users_action_is_never_changed_and_is_given_back():
    rig, action = figure(root_motion=True)
    path, name = ten(), action.name
    before, keys = inventory(), stored_data()[name]
    for remove in (api.remove_stride, api.remove_walker):
        api.add_walker(rig, path)
        api.add_stride(rig, action, 2)
        remove(rig)
        assert rig.animation_data.action == action and not rig.animation_data.nla_tracks
    assert inventory() == before and stored_data()[name] == keys


def test_it_follows_keyed_speed_and_edits_to_the_cycle():
    rig, action = figure()
    api.add_walker(rig, api.create(Spline.line(on_x(0, 30))), speed=1)
    api.add_stride(rig, action)
    key(rig.splinewalk.walker, "speed", {1: 0.5, 90: 2})
    assert slide(rig) < 0.02
    lift = next(each for each in compat.channels(action) if each.array_index == 2)
    lift.keyframe_points[2].co_ui.y = 0.5
    assert max(bone_at(rig, "Left", frame)[2, 3] for frame in range(1, 60)) > 0.4


def test_it_plays_without_the_extension_and_after_a_bake(tmp_path):
    rig, action = figure()
    api.add_walker(rig, ten())
    api.add_stride(rig, action)
    live = bone_at(rig, "Left", 77)
    with without_the_extension(tmp_path) as objects:
        assert_allclose(bone_at(objects["Figure"], "Left", 77), live, atol=1e-5)
    reopen(tmp_path)
    api.bake_walker(rig := bpy.data.objects["Figure"], 70, 80)
    api.remove_walker(rig)
    assert_allclose(bone_at(rig, "Left", 77), live, atol=1e-4)


def test_a_cycle_that_cannot_be_measured_is_refused():
    rig, action = figure()
    api.add_walker(rig, ten(), forward_axis="Y")
    with pytest.raises(ValueError, match="Forward axis"):
        api.add_stride(rig, action)
    assert rig.animation_data.action == action


def test_a_linked_figure_keeps_its_stride_through_reopening(tmp_path):
    rig = overridden(tmp_path, figure()[0])
    api.add_walker(rig, ten(), duration=10)
    api.add_stride(rig, rig.animation_data.action)
    reopen(tmp_path)
    rig = bpy.data.objects["Figure", None]
    assert slide(rig) < 0.02 and not api.problems(rig)


def test_a_figure_that_is_scaled_takes_steps_to_match():
    rig, action = figure()
    api.add_walker(rig, ten(), duration=10)
    api.add_stride(rig, action)
    rig.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    assert rig.splinewalk.walker.stride_length == pytest.approx(3.2, rel=0.015)
    assert slide(rig) < 0.02


def test_a_rig_that_is_one_foot_is_measured_for_a_script():
    rig = armature("Foot", {"Foot": ((0, 0, 0), (0, 0.2, 0), "")})
    key(rig.pose.bones[0], "location", {1: -0.4, 13: 0.4, 25: -0.4}, index=1)
    key(rig.pose.bones[0], "location", {1: 0, 13: 0, 19: 0.15, 25: 0}, index=2)
    api.add_walker(rig, ten())
    api.add_stride(rig, rig.animation_data.action)
    assert rig.splinewalk.walker.stride_length == pytest.approx(1.6, rel=1e-3)
    assert not api.problems(rig)
