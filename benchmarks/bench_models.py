"""Downloaded models: the button, planted feet, and a vehicle with weight."""

from time import perf_counter

import bpy
import downloads
import models
import numpy as np
from bench_playback import frame_times, in_new_scene
from measure import Row, editor, growth, ms, seconds
from models import curves_of
from splinewalk import api
from splinewalk.scene.models import reading
from splinewalk.scene.spline import shaping
from splinewalk.scene.sync import propagate
from staging import press, select

TRACK = api.Spline.natural([(-9, -6, 1), (0, -8, 0), (9, -4, 0), (8, 6, 2), (-9, 6, 0)], loop=True)


def rows():
    for vertices, clips in ((5000, 4), (50_000, 20), (500_000, 80)):
        yield the_button(vertices, clips)
    yield from map(a_car_in_one_mesh, (5000, 50_000, 500_000))
    yield from many_figures()
    yield from planted_feet()
    for count in (50, 160, 500):
        yield from with_weight(count)


def figure(bone_count=65):
    """It has keys on every channel of every bone, as an imported rig has."""
    rig, skin = downloads.character()
    select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    for number in range(bone_count - len(rig.data.edit_bones)):
        bone = rig.data.edit_bones.new(f"Finger {number}")
        bone.head, bone.tail, bone.parent = (0, 0, 1), (0, 0.1, 1), rig.data.edit_bones["Hips"]
    bpy.ops.object.mode_set(mode="OBJECT")
    for action in [each for each in bpy.data.actions if not each.name.startswith(".")][-4:]:
        rig.animation_data.action = action
        for frame in np.linspace(*action.frame_range, 13):
            for bone in rig.pose.bones:
                bone.keyframe_insert("scale", frame=frame)
                if bone.name.startswith("Finger"):
                    bone.rotation_quaternion.x = 0.1 * np.sin(frame)
                    bone.keyframe_insert("location", frame=frame)
                    bone.keyframe_insert("rotation_quaternion", frame=frame)
    return rig, skin


def the_button(vertex_count, clip_count):
    bpy.ops.wm.read_homefile(use_empty=True)
    rig, skin = figure()
    for number in range(clip_count - 4):
        copy = bpy.data.actions["Wave"].copy()
        copy.name = f"Attack {number}"
    for action in bpy.data.actions:
        track = rig.animation_data.nla_tracks.new()
        track.mute = bool(track.strips.new(action.name, 1, action))
    select(skin)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide(number_cuts=round((vertex_count / 48) ** 0.5) - 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    path = api.create(TRACK)

    def add():
        api.remove_walker(api.add_walker(skin, path, automatic=True))
        reading.known_models.clear()

    (time,) = seconds(add, rounds=3)
    most = {4: 0.5, 80: 2}.get(clip_count)
    target = (f"≤ {most} s", time <= most) if most else ("", None)
    return Row(
        f"Add Walker: {len(skin.data.vertices):,} vertices, {clip_count} clips", ms(time), *target
    )


def a_car_in_one_mesh(vertex_count):
    bpy.ops.wm.read_homefile(use_empty=True)
    car = downloads.one_mesh_truck()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide(number_cuts=round((vertex_count / 215) ** 0.5) - 2)
    bpy.ops.object.mode_set(mode="OBJECT")
    path = api.create(TRACK)
    times = []
    for _ in range(3):
        reading.known_models.clear()
        started = perf_counter()
        api.add_walker(car, path, automatic=True)
        times.append(perf_counter() - started)
        assert len(car.splinewalk.walker.wheels) == 4
        api.remove_walker(car)
    time = np.median(times)
    work = f"Add Walker: a car of {len(car.data.vertices):,} vertices in one mesh"
    return Row(work, ms(time), "≤ 2 s", time <= 2)


def drag_step(path):
    spline, steps = api.read(path), iter(range(1, 9999))

    def job():
        moved = spline.move_point(3, spline.points[3] + (0, 0, next(steps) / 99))
        shaping.write(path.data, moved, dragging=True)
        bpy.context.view_layer.update()

    return job


def line_up(count):
    """Presses the button on copies of one figure. Gives the seconds that it took, and the path."""
    bpy.ops.wm.read_homefile(use_empty=True)
    reading.known_models.clear()
    select(*figure())
    for _ in range(count - 1):
        bpy.ops.object.duplicate_move_linked(TRANSFORM_OT_translate={"value": (2, 0, 0)})
    path = api.create(TRACK.transformed(np.diag([3, 3, 1, 1])))
    select(*(obj for obj in bpy.data.objects if obj.pose), path)
    started = perf_counter()
    press("add_walker")
    bpy.context.view_layer.update()
    assert sum(len(obj.splinewalk.walker.legs) for obj in bpy.data.objects) == 2 * count
    return perf_counter() - started, path


def many_figures():
    few, _ = line_up(5)
    many, path = line_up(50)
    yield Row(
        "Add Walker on 5 and on 50 copies of a figure of 65 bones",
        f"{ms(few)} and {ms(many)}, {many / few:.1f}×",
        "≤ 10×, and ≤ 8 s",
        many <= min(10 * few, 8),
    )
    (step,) = seconds(drag_step(path))
    propagate.finish_drag()
    yield Row("The path of those 50: a drag step", ms(step), "≤ 33 ms", step <= 0.033)
    (exact,) = seconds(editor(path), rounds=3)
    yield Row("The same, until all are exact", ms(exact), "≤ 2 s", exact <= 2)


def planted_feet():
    bpy.ops.wm.read_homefile(use_empty=True)
    peer, (rig, _) = in_new_scene(), figure()
    rig.animation_data.action = None
    rig.animation_data.nla_tracks.new().strips.new("Walk", 1, bpy.data.actions["Walk"]).repeat = 30
    assert len(curves_of(bpy.data.actions["Walk"])) == 650
    for action in bpy.data.actions:
        action.name = f".{action.name}"
    scene, (rig, _) = in_new_scene(), figure()
    scene.frame_end = 500
    api.add_walker(rig, path := api.create(TRACK), automatic=True)
    theirs, ours = frame_times(peer, scene)
    yield Row(
        "Planted feet, 65 bones: one frame",
        f"{ms(ours)}, {ours / theirs:.2f}×",
        "≤ 1.5×",
        ours <= 1.5 * theirs,
        f"One NLA strip {ms(theirs)}",
    )
    (step,) = seconds(drag_step(path))
    propagate.finish_drag()
    yield Row("The same over 500 frames: a drag step", ms(step), "≤ 33 ms", step <= 0.033)
    (exact,) = seconds(edit := editor(path), rounds=5)
    yield Row("The same, until it is exact", ms(exact), "≤ 0.5 s", exact <= 0.5)

    def over(frames):
        scene.frame_end = frames
        edit()

    time, memory = growth(lambda: over(500), lambda: over(5000))
    yield Row(
        "Ten times the frames",
        f"{time:.1f}× time, {memory:.1f}× memory",
        "≤ 12×",
        max(time, memory) <= 12,
    )


def with_weight(count):
    bpy.ops.wm.read_homefile(use_empty=True)
    (car, own), (trailer, wheels) = models.car(), models.trailer()
    ground, path = models.terrain(count=count), api.create(TRACK.transformed(np.diag([2, 2, 1, 1])))
    api.add_walker(car, path, automatic=True, ground=ground)
    api.add_trailer(car, trailer, wheels)
    assert len(own) == len(car.splinewalk.walker.wheels) and trailer.splinewalk.walker.suspension

    drag = drag_step(path)

    def job():
        propagate.session.slow_steps = 0  # It must not be left waiting for the release.
        drag()

    (step,) = seconds(job)
    propagate.finish_drag()
    (exact,) = seconds(editor(path), rounds=5)
    label = f"Suspension and a trailer on {count**2:,} faces"
    yield Row(f"{label}: a drag step", ms(step), "≤ 33 ms", step <= 0.033)
    yield Row("The same, until it is exact", ms(exact), "≤ 0.5 s", exact <= 0.5)
