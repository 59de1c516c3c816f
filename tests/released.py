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
import numpy as np  # noqa: E402
import splinewalk  # noqa: E402
from public_names import public_names  # noqa: E402
from samples import KINDS, random_spline  # noqa: E402
from splinewalk import api  # noqa: E402
from splinewalk.scene.session import lookup  # noqa: E402
from staging import box, empty, instances, matrix_at  # noqa: E402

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


def describe(obj):
    """What a spline is, or what a walker or a decorator shows, as flat numbers."""
    if lookup.spline_of(obj):
        spline = api.read(obj, world=True)
        values = [spline.values(name) for name in ("roll", "radius", "speed", "pause", "bias")]
        parts = [api.read(obj).points, spline.frames([0.13, 0.61]), spline.logical_lengths, *values]
        parts.append([len(api.read(obj).kind), spline.loop, *map(len, api.read(obj).modes)])
    elif lookup.walker_of(obj):
        parts = [matrix_at(obj, frame) for frame in (1, 30.5, 77, 400)]
    else:
        parts = [instances(obj)[1][:, :3]] if lookup.decorator_of(obj) else [[]]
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
