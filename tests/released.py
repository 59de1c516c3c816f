"""Saves the files that later releases must open, from a scene that uses every feature.

`make fixtures` runs this in Blender 4.2. Files of a format version that exists are never replaced.
"""

import json
import sys
from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"
sys.path += [str(FIXTURES.parent), str(FIXTURES.parent.parent / "tools")]

if __name__ == "__main__":
    import checkout

    checkout.import_as_splinewalk()

import bpy  # noqa: E402
import models  # noqa: E402
import numpy as np  # noqa: E402
import splinewalk  # noqa: E402
from public_names import public_names  # noqa: E402
from samples import KINDS, random_spline  # noqa: E402
from splinewalk import api  # noqa: E402
from splinewalk.scene.session import lookup  # noqa: E402
from staging import box, empty, evaluated_points, instances, key, matrix_at, rig  # noqa: E402

WALKERS = [
    {"duration": 9, "mode": "PING_PONG", "turn_around": True, "ease": "SMOOTH", "ease_amount": 0.5},
    {"speed": 3, "mode": "LOOP", "offset": 2, "reverse": True, "start_frame": 5, "braking": 0.2},
    {"pacing": "LOGICAL", "bank": 0.5, "bank_limit": 0.3, "look_ahead": 1, "ease": "SMOOTHER"},
    {"pacing": "PARAMETER", "look_forward": False, "sideways": 1, "upward": 0.5},
    {"speed": 1, "forward_axis": "X", "up_axis": "Y"},
    {"timing": "PROGRESS"},
]
DECORATORS = [
    {"frequency": 3, "pacing": "LOGICAL", "start": 0.1, "end": 0.9, "look_forward": False},
    {"spacing": 4, "fit": True, "both_sides": True, "turn_other_side": False, "sideways": 1},
    {"method": "KNOTS", "vertical": True, "upward": 1, "rotation": (0, 0, 1), "scale": (1, 2, 1)},
    {"method": "END_TO_END", "gap": 2, "forward_axis": "X", "up_axis": "-Z"},
    {"frequency": 3, "order": "RANDOM", "seed": 4, "random_offset": (1, 1, 1)},
    {"frequency": 2, "random_rotation": (1, 0, 1), "random_scale": (0.5, 2), "pacing": "PARAMETER"},
]


def build_scene():
    post, group = box("Post", scale=(1, 2, 1)), bpy.data.collections.new("Group")
    box("Lamp", parent=post, location=(0, 0, 1))
    bpy.context.scene.collection.children.link(group)
    group.objects.link(box("Rock"))
    own = {
        "BEZIER": {"modes": ["FREE", "ALIGNED", "MIRRORED"] * 2},
        "CATMULL_ROM": {"alpha": 0.25, "ends": "GUIDE"},
    }
    for number, kind in enumerate(KINDS[:6]):
        up = "MINIMAL" if number > 3 else "UPRIGHT"
        spline = random_spline(number, kind, loop=number == 2, up=up, **own.get(kind, {}))
        spline = spline.weld_ends() if kind == "WAYPOINTS" else spline
        ramp = np.arange(len(spline.knots)) / 8
        spline = spline.with_values(roll=ramp, radius=1 + ramp, speed=1 + ramp, pause=ramp % 0.25)
        path = api.create(spline.with_values(logical_length=range(spline.curve_count)), kind)
        path.location, path.rotation_euler.z, path.scale = (
            (0, 9 * number, 0),
            number / 4,
            (1, 1.5, 1),
        )
        api.add_walker(empty(f"Walker {number}"), path, **WALKERS[number])
        ends = {"start_item": post, "end_item": group} if number == 0 else {}
        api.add_decorator(path, [post, group], **DECORATORS[number], **ends)
    bpy.data.objects["Decorator.004"].splinewalk.decorator.items[0].weight = 3
    for name, field in (("Walker 4", "speed"), ("Walker 5", "progress")):
        for frame, value in ((1, 0.2), (60, 1)):
            setattr(bpy.data.objects[name].splinewalk.walker, field, value)
            bpy.data.objects[name].splinewalk.walker.keyframe_insert(field, frame=frame)
    marks = [
        empty(f"Mark {n}", location=(4 * n, n % 2, 0), rotation_euler=(0, 0, 1.5)) for n in range(4)
    ]
    tied = api.from_objects(marks, "WAYPOINTS", name="Tied")
    api.add_convoy([empty(f"Car {n}") for n in range(3)], tied, gap=1.5, wheelbase=1)
    api.add_walker(empty("Watcher"), tied, target=post)
    api.add_walker(baked := empty("Baked"), tied)
    api.bake_walker(baked, 1, 41, 10)
    add_cameras()
    add_vehicles_and_figures()
    add_surfaces()


def circuit(name):
    bends = [(-20, -12, 3), (0, -16, 1), (18, -8, 0), (16, 12, 2), (-18, 12, 0)]
    return api.create(api.Spline.natural(bends, loop=True), name)


def add_cameras():
    flight = api.Spline.natural([(0, 0, 2), (5, 3, 3), (9, -1, 2), (14, 2, 4)])
    for knot, lens in ((0, 24), (1, 50), (3, 35)):
        flight = flight.with_view(knot, (1, knot - 1, -0.3), (0, 0.1, 1), lens, 3 + knot)
    bpy.ops.object.camera_add()
    camera, path = bpy.context.object, api.create(flight, "Flight")
    api.add_walker(camera, path, use_views=True, own_motion=True, end_at_rest=False)
    api.set_arrivals(camera, {0: 5, 2: 60, 3: 120})
    key(camera, "location", {1: 0, 80: 1}, index=2)

    api.add_walker(drifter := empty("Drifter"), path, bank=0.5)
    for name in ("sideways", "upward", "bank", "influence"):
        key(drifter.splinewalk.walker, name, {10: 0.2, 70: 1})


def add_vehicles_and_figures():
    path, ground = circuit("Circuit"), models.terrain(count=10)
    body, wheels = models.car()
    body.name = "Driver"
    driving = {"speed": 9, "grip": 3, "acceleration": 4, "deceleration": 6, "steering_limit": 0.9}
    api.add_walker(body, path, timing="DRIVE", ground=ground, ground_smoothing=1, **driving)
    api.add_wheels(body, wheels)
    cart, bones = models.rigged_car()
    api.add_walker(cart, path, timing="GRAVITY", friction=0.01, least_speed=2, on_rails=True)
    api.add_wheels(cart, [bone.name for bone in bones])
    figure, cycle = models.figure(root_motion=True)
    api.add_walker(figure, path, speed=1, level=True)
    api.add_stride(figure, cycle)
    api.add_walker(rig(rotation_euler=(1.5, 0, 0)), path, bone="Root", as_it_stands=True)
    api.add_decorator(path, [box("Tread")], 4, geared_to=body, gear_ratio=-0.5, name="Treads")
    api.add_sweep(path, "TUBE", 0.3, end_walker=body, tolerance=0.2).name = "Trail"


def add_surfaces():
    path, ground = circuit("Lane"), bpy.data.objects["Ground"]
    laid = {"ground": ground, "drape": True, "sideways": 1, "upward": 0.1, "tile_size": 3}
    api.add_sweep(path, "ROAD", 3, thickness=0.2, tolerance=0.5, **laid)
    corners = api.create(api.Spline.rectangle(8, 5).round_corners(1, [0]), "Yard")
    api.add_sweep(corners, "WALL", 0.2, height=2, start=0.1, end=0.7, caps=False, mitre_limit=2)
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.2)
    bpy.context.object.data.resolution_u = 1
    api.add_sweep(corners, bpy.context.object, smooth=False, tolerance=0.1)
    api.add_decorator(corners, [box("Kerb", size=(0.2, 2, 0.2))], bend=True, name="Kerbs")
    crate = box("Crate", rotation_euler=(1.5, 0, 0))
    api.add_decorator(path, [crate], 4, speed=2, ground=ground, as_it_stands=True, name="Crates")

    rope = api.create(api.Spline.bezier([(x, x % 2, 0) for x in range(7)]), "Rope")
    key(rope.data.splines[0].bezier_points[1], "co", {1: 0, 80: 1}, index=2)
    rope.data.splinewalk.follow_deformation = True
    api.add_walker(empty("Bead"), rope)
    bpy.context.view_layer.update()


def describe(obj):
    """What a spline is, or what a follower or a wheel shows, as flat numbers."""
    frames, parts = (1, 30.5, 77, 400), [[]]
    walker, decorator = lookup.walker_of(obj), lookup.decorator_of(obj)
    bpy.context.scene.frame_set(50)
    if lookup.spline_of(obj):
        spline = api.read(obj, world=True)
        values = [spline.values(name) for name in ("roll", "radius", "speed", "pause", "bias")]
        parts = [api.read(obj).points, spline.frames([0.13, 0.61]), spline.logical_lengths, *values]
        parts.append([len(api.read(obj).kind), spline.loop, *map(len, api.read(obj).modes)])
        parts += [np.hstack(view) for view in map(spline.view, range(len(spline.knots))) if view]
    elif walker or obj.name.startswith("Wheel"):
        parts = []
        for frame in frames:
            parts.append(matrix_at(obj, frame))
            parts += [np.array(bone.matrix) for bone in (obj.pose.bones if obj.pose else ())]
            parts += [obj.data.lens, obj.data.dof.focus_distance] if obj.type == "CAMERA" else []
    elif lookup.sweep_of(obj) or (decorator and decorator.bend):
        points = evaluated_points(obj)
        parts = [len(points), points[:: len(points) // 20 + 1]]
    elif decorator:
        parts = [instances(obj)[1][:, :3]]
    return np.concatenate([np.ravel(part) for part in parts])


if __name__ == "__main__":
    splinewalk.register()
    pinned = FIXTURES / "public_names.txt"
    earlier = set(pinned.read_text().splitlines()) if pinned.exists() else set()
    pinned.write_text("".join(f"{name}\n" for name in sorted(earlier | public_names())))
    if not (folder := FIXTURES / f"format_{lookup.FORMAT_VERSION}").exists():
        folder.mkdir()
        bpy.ops.wm.read_homefile(use_empty=True)
        build_scene()
        expected = {obj.name: describe(obj).round(4).tolist() for obj in bpy.data.objects}
        (folder / "expected.txt").write_text(json.dumps(expected))
        api.export_file(
            filter(lookup.spline_of, bpy.data.objects), folder / "paths.json", axes="UNITY", scale=2
        )
        # A .blend records where it was saved, so that is somewhere that says nothing.
        bpy.ops.wm.save_as_mainfile(filepath=f"{bpy.app.tempdir}/scene.blend", compress=True)
        (folder / "scene.blend").write_bytes(Path(bpy.data.filepath).read_bytes())
