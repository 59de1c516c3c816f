"""Export Shot, judged by the glTF validator, by three.js and by importing."""

import json
from pathlib import Path

import bpy
import downloads
import models
import numpy as np
import oracle
import outside
import pytest
from environment import CACHE
from splinewalk import api
from splinewalk.api import FileError, Spline, SplineError
from staging import _linked, box, inventory, key, matrix_at, press, select

FRAMES = (1, 13, 29)
ROAD = Spline.natural([(-12, -8, 0), (0, -5, 1), (8, 3, 0), (2, 12, 0)])


@pytest.fixture
def cast(scene):
    """A car with a trailer, a figure, a road, posts, moving crates and a chasing camera."""
    scene.frame_end, path = 30, api.create(ROAD)
    (car, _), (trailer, wheels) = models.car(), models.trailer()
    api.add_walker(car, path, automatic=True, timing="SPEED", speed=6, offset=9)
    api.add_trailer(car, trailer, wheels)
    api.add_walker(downloads.character()[1], path, automatic=True, sideways=3)
    api.add_sweep(path)
    api.add_decorator(path, [box("Post", location=(9, 9, 0))], 3, sideways=-3)
    api.add_decorator(path, [box("Crate", location=(9, 7, 0))], 2, upward=4, speed=2)
    select(_linked(bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")), {}), car)
    press("chase")
    scene.frame_set(7)
    return car


def boxes(frame):
    """The bounds of each mesh that is seen."""
    bpy.context.scene.frame_set(frame)
    found = []
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if each.object.type == "MESH" and each.object.data.polygons:
            points = np.array([each.matrix_world @ v.co for v in each.object.data.vertices])
            found.append([points.min(axis=0), points.max(axis=0)])
    return np.reshape(found, (-1, 6))


def assert_same(first, second, tolerance):
    gaps = np.abs(first[:, None] - second).max(axis=2)
    assert (
        len(first) == len(second)
        and max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < tolerance
    )


def state():
    chosen = bpy.context.selected_objects, bpy.context.object, bpy.context.scene.frame_current
    return (
        inventory(),
        oracle.stored_data(),
        chosen,
        [o.matrix_basis.copy() for o in bpy.data.objects],
    )


@pytest.mark.outside_reader
def test_three_js_plays_the_gltf_as_blender_does(cast, tmp_path):
    before = state()
    assert api.export_shot(tmp_path / "shot.glb") == []
    assert state() == before and [each.name for each in tmp_path.iterdir()] == ["shot.glb"]
    folder, script = CACHE / "three", Path(outside.__file__).parent / "formats/play_in_three.mjs"
    needs, seconds = folder / "node_modules/gltf-validator", np.subtract(FRAMES, 1) / 24
    result = outside.run("node", script, tmp_path / "shot.glb", *seconds, needs=needs, cwd=folder)
    assert result.stdout, result.stderr
    played = json.loads(result.stdout)
    assert played["errors"] == [] and played["clips"] == 1
    for frame, shown in zip(FRAMES, played["shots"], strict=True):
        corners = np.sort(np.array(shown["boxes"])[..., [0, 2, 1]] * (1, -1, 1), axis=1)
        assert_same(corners.reshape(-1, 6), boxes(frame), 1e-3)
        seen = np.reshape(shown["cameras"][0], (4, 4)).T[[0, 2, 1]] * [[1], [-1], [1]]
        assert np.allclose(seen, matrix_at(bpy.data.objects["Camera"], frame)[:3], atol=1e-3)


def test_the_fbx_imports_as_the_same_shot(cast, tmp_path):
    before = state()
    api.export_shot(tmp_path / "shot.fbx")
    assert state() == before
    live = [boxes(frame) for frame in FRAMES]
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.fbx(filepath=str(tmp_path / "shot.fbx"), anim_offset=0)
    assert {"Car", "Wheel 0", "Camera"} <= {*bpy.data.objects.keys()}
    assert not any("Splinewalk" in each.name for each in (*bpy.data.objects, *bpy.data.actions))
    for frame, expected in zip(FRAMES, live, strict=True):
        assert_same(boxes(frame), expected, 3e-3)


def gltf_of(file):
    data = file.read_bytes()
    return json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])


def test_the_clip_starts_at_zero_and_lasts_as_long_as_the_scene(scene, tmp_path):
    scene.frame_end, scene.frame_start = 1031, 1001
    scene.render.fps, scene.render.fps_base = 30, 1.001
    api.add_walker(box(), api.create(ROAD))
    api.export_shot(tmp_path / "a.glb")
    document = gltf_of(tmp_path / "a.glb")
    times = document["accessors"][document["animations"][0]["samplers"][0]["input"]]
    assert times["min"] + times["max"] == pytest.approx([0, 1.001], abs=1e-4)


def test_the_report_names_cuts_keyed_visibility_and_animated_copies(scene, tmp_path):
    scene.frame_end = 3
    camera = _linked(bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")), {})
    for frame in (1, 2):
        scene.timeline_markers.new("Cut", frame=frame).camera = camera
    key(box(), "hide_render", {1: True, 2: False})
    scene.frame_set(1)
    api.add_decorator(api.create(ROAD), [downloads.character()[0]], 2)
    report = " ".join(api.export_shot(tmp_path / "a.fbx"))
    assert all(word in report for word in ("cuts", "visibility", "pose"))


def test_a_selection_takes_the_whole_model_and_its_trailer(cast, tmp_path):
    select(cast.children[0])
    bpy.ops.splinewalk.export_shot(filepath=str(tmp_path / "a.glb"), use_selection=True)
    names = {node["name"].split()[0] for node in gltf_of(tmp_path / "a.glb")["nodes"]}
    assert names == {"Car", "Wheel", "Trailer", "Drawbar"}


def test_a_failed_export_changes_nothing(cast, tmp_path):
    (tmp_path / "taken.glb").mkdir()
    before = state()
    for name in ("taken.glb", "missing/a.fbx", "a.obj"):
        with pytest.raises(FileError):
            api.export_shot(tmp_path / name)
    with pytest.raises(SplineError, match="nothing"):
        api.export_shot(tmp_path / "a.glb", [])
    assert state() == before and len([*tmp_path.iterdir()]) == 1


def test_the_report_names_a_zoom_that_gltf_cannot_hold(scene, tmp_path):
    scene.frame_end = 5
    camera = _linked(bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")), {})
    key(camera.data, "lens", {1: 25, 5: 100})
    assert "zoom" in api.export_shot(tmp_path / "a.glb")[0]
    assert api.export_shot(tmp_path / "a.fbx") == []


def test_no_hidden_action_gets_into_an_ordinary_gltf(scene, tmp_path):
    rig = api.add_walker(downloads.character()[1], api.create(ROAD), automatic=True)
    key(rig.pose.bones["Head"], "scale", {1: (1, 1, 1), 9: (2, 2, 2)})
    for is_baked in (False, True):
        if is_baked:
            api.bake_walker(rig, 1, 10)
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"))
        names = [each["name"] for each in gltf_of(tmp_path / "a.glb")["animations"]]
        assert "Walk" in names and not any(n.startswith((".", "Splinewalk")) for n in names)
