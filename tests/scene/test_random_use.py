"""Hundreds of operations in a random order, with the whole scene checked after each."""

import os
import random

import bpy
import pytest
from oracle import check_scene
from samples import KINDS, random_spline
from splinewalk import api
from splinewalk.core import SplineError
from splinewalk.scene import access, compat, paths
from staging import box, empty, select

own, objects, curve = bpy.ops.splinewalk, bpy.ops.object, bpy.ops.curve
WALKER_VALUES = {
    "timing": ["DURATION", "SPEED", "PROGRESS"],
    "duration": [0, 3, 7],
    "progress": [0.3, 0.8],
    "mode": ["ONCE", "LOOP", "PING_PONG"],
    "pacing": ["DISTANCE", "PARAMETER", "LOGICAL"],
    "ease": ["NONE", "SMOOTH"],
    "forward_axis": ["AUTO", "X", "-Z"],
    **dict.fromkeys(["reverse", "turn_around", "look_forward", "enabled"], [False, True, True]),
    **dict.fromkeys(["offset", "sideways", "look_ahead", "bank", "gap"], [0, 0.5, 1]),
}
DECORATOR_VALUES = {
    "method": ["FREQUENCY", "SPACING", "KNOTS"],
    "frequency": [0, 3, 8],
    "spacing": [0, 1.7, 3.1],
    "order": ["SEQUENCE", "RANDOM"],
    "end": [0.6, 1],
    "pacing": ["DISTANCE", "PARAMETER", "LOGICAL"],
}


class User:
    def __init__(self, seed, folder):
        self.rng, self.folder = random.Random(seed), folder

    def some(self, test=lambda obj: True):
        found = [obj for obj in bpy.context.view_layer.objects if test(obj) and obj.visible_get()]
        if not found:
            raise SplineError("There is nothing to do that to")
        obj = self.rng.choice(sorted(found, key=lambda each: each.name))
        select(obj)
        return obj

    def path(self):
        path = self.some(access.spline_of)
        for spline in path.data.splines:
            for point in spline.bezier_points:
                point.select_control_point = self.rng.random() < 0.3
                point.select_left_handle, point.select_right_handle = (
                    False,
                    self.rng.random() < 0.15,
                )
        return path

    def triple(self, *choices):
        return [self.rng.choice(choices) for _ in range(3)]

    def do_add(self):
        path = api.create(random_spline(self.rng.randrange(99), self.rng.choice(KINDS)))
        api.add_convoy([box("Car") for _ in range(self.rng.randint(1, 2))], path, gap=1)
        api.add_decorator(path, [box("Post") for _ in range(self.rng.randint(1, 2))], frequency=3)

    def do_own_operator(self):
        self.path()
        name = self.rng.choice(
            [
                "add_curve",
                "weld_ends",
                "delete_knots",
                "dissolve_knots",
                "insert_knot",
                "smooth",
                "reverse",
                "set_start",
                "split",
            ]
        )
        getattr(own, name)()

    def do_transform_points(self):
        self.path()
        own.transform(
            mode=self.rng.choice(["MOVE", "ROTATE", "SCALE", "ROLL"]),
            offset=self.triple(0, 1),
            angle=0.5,
            scale=self.triple(0.5, 1.5),
        )

    def do_spline_setting(self):
        values = {
            "kind": KINDS,
            "loop": [True, False],
            "up": ["UPRIGHT", "MINIMAL"],
            "ends": ["GUIDE", "THROUGH"],
        }
        values |= {
            "knot_mode": ["FREE", "ALIGNED", "MIRRORED"],
            "knot_pause": [0, 0.2],
            "knot_speed": [0.5, 2],
        }
        self.set_one(self.path().data.splinewalk, values | {"knot_logical_length": [0, 2]})

    def set_one(self, settings, values):
        name = self.rng.choice(list(values))
        setattr(settings, name, self.rng.choice(values[name]))

    def do_walker_setting(self):
        self.set_one(self.some(access.walker_of).splinewalk.walker, WALKER_VALUES)

    def do_decorator_setting(self):
        self.set_one(self.some(access.decorator_of).splinewalk.decorator, DECORATOR_VALUES)

    def do_key_speed(self):
        walker = self.some(access.walker_of).splinewalk.walker
        walker.timing, walker.speed = "SPEED", self.rng.uniform(1, 5)
        walker.keyframe_insert("speed", frame=self.rng.randrange(60))
        compat.keyed_curves(walker.id_data)[-1].keyframe_points[0].co.y += 0.5

    def do_change_path(self):
        walker = self.some(access.walker_of).splinewalk.walker
        walker.path = self.path()

    def do_edit_mode(self):
        path = self.path()
        objects.mode_set(mode="EDIT")
        try:
            operations = [
                curve.extrude,
                curve.subdivide,
                curve.delete,
                curve.switch_direction,
                curve.cyclic_toggle,
            ]
            self.rng.choice(
                [*operations, curve.separate, lambda: curve.spline_type_set(type="POLY")]
            )()
            native = paths.main_spline(path.data)
            if native and native.bezier_points:
                self.rng.choice(native.bezier_points[:]).handle_right.z += 0.5
        finally:
            objects.mode_set(mode="OBJECT")

    def do_move_object(self):
        obj = self.some()
        scales = (1, 1, 2, -1, 0.5) if access.spline_of(obj) or access.walker_of(obj) else (1, 2)
        obj.location, obj.rotation_euler, obj.scale = (
            self.triple(0, 2),
            self.triple(0, 0.4),
            self.triple(*scales),
        )

    def do_apply(self):
        self.path()
        objects.transform_apply() if self.rng.random() < 0.5 else objects.origin_set(
            type="ORIGIN_GEOMETRY"
        )

    def do_parent(self):
        self.path().parent = empty(
            "Parent", scale=self.triple(1, 2), rotation_euler=self.triple(0, 1)
        )

    def do_duplicate(self):
        select(*{self.some() for _ in range(3)})
        objects.duplicate(linked=self.rng.random() < 0.5)

    def do_delete(self):
        self.some()
        objects.delete()

    def do_join(self):
        other, path = self.path(), self.path()
        select(other, path)
        self.rng.choice([own.join, objects.join])()

    def do_remove(self):
        self.some(lambda obj: access.walker_of(obj) or access.decorator_of(obj))
        self.rng.choice([own.remove_walker, own.remove_decorator, own.make_real])()

    def do_housekeeping(self):
        self.some().name = self.rng.choice("ABC")
        bpy.context.scene.render.fps = self.rng.choice([24, 30])
        bpy.data.orphans_purge(do_recursive=True)

    def do_reload(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "a.blend"))
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)


@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_USE_SEEDS", 6))))
def test_random_use(scene, tmp_path, seed):
    user, checked, done = User(seed, tmp_path), 0, 0
    names = [name for name in dir(user) if name.startswith("do_")]
    names += [name for name in names if name.endswith(("setting", "operator", "mode"))] * 2
    user.do_add()
    user.do_add()
    for step in range(100):
        name = user.rng.choice(names)
        print(step, name)
        try:
            getattr(user, name)()
            done += 1
        except (SplineError, RuntimeError) as refusal:
            assert "Traceback" not in str(refusal)
        checked += check_scene(user.rng.uniform(1, 150))
    assert done > 50 and checked > 100
