"""A user who does things at random: Splinewalk's own operations, and Blender's."""

import random
from contextlib import contextmanager

import bpy
import downloads
import models
import numpy as np
import splinewalk
from numpy.testing import assert_allclose
from samples import KINDS, random_spline
from splinewalk import api
from splinewalk.core import SplineError
from splinewalk.scene.blender import animation, compat
from splinewalk.scene.models import reading, shapes
from splinewalk.scene.session import helpers, lookup
from splinewalk.scene.sync import handlers, propagate
from staging import box, empty, key, matrix_at, press, rig, select, select_knots, shot

own, objects, curve = bpy.ops.splinewalk, bpy.ops.object, bpy.ops.curve
# As from the interface: the undo step is saved before Splinewalk hears of the change.
UNDOABLE = ("EXEC_DEFAULT", True)
SPLINE_OPERATORS = (
    *("add_curve", "weld_ends", "delete_knots", "dissolve_knots", "insert_knot"),
    *("smooth", "reverse", "set_start", "split", "unlink_objects", "round_corners", "clear_view"),
)
SPLINE_VALUES = {
    "kind": KINDS,
    "loop": [True, False],
    "up": ["UPRIGHT", "MINIMAL"],
    "ends": ["GUIDE", "THROUGH"],
    "knot_mode": ["FREE", "ALIGNED", "MIRRORED"],
    "knot_pause": [0, 0.2],
    "knot_speed": [0.5, 2],
    "knot_logical_length": [0, 2],
    "knot_radius": [0.5, 1],
    "follow_deformation": [True, False],
}
WALKER_VALUES = {
    "timing": ["DURATION", "SPEED", "PROGRESS", "ARRIVALS", "DRIVE", "GRAVITY"],
    "duration": [0, 3, 7],
    "progress": [0.3, 0.8],
    "mode": ["ONCE", "LOOP", "PING_PONG"],
    "pacing": ["DISTANCE", "PARAMETER", "LOGICAL"],
    "ease": ["NONE", "SMOOTH"],
    "forward_axis": ["AUTO", "X", "-Z"],
    **dict.fromkeys(["reverse", "turn_around", "look_forward", "enabled"], [False, True, True]),
    **dict.fromkeys(["offset", "sideways", "look_ahead", "bank", "gap"], [0, 0.5, 1]),
    **dict.fromkeys(
        ["as_it_stands", "own_motion", "level", "use_views", "on_rails"], [False, True]
    ),
    **dict.fromkeys(["stop_at_pauses", "bank_views", "drive_by_lane"], [False, True]),
    "influence": [1, 1, 0.5],
    "turn": ["NONE", "AROUND"],
    "plant_feet": [True, False],
    "suspension": [True, True, False],
    "backwards": [False, True],
    "kind": ["OBJECT", "VEHICLE", "RAIL", "BOAT", "AIRCRAFT", "CHARACTER", "CREATURE"],
    **dict.fromkeys(["step_off", "turn_time", "head_lead", "bend", "least_pace"], [0, 0.6]),
    "turn_angle": [0, np.pi],
    "follow_hills": [0, 1],
}
DECORATOR_VALUES = {
    "method": ["FREQUENCY", "SPACING", "KNOTS"],
    "frequency": [0, 3, 8],
    "spacing": [0, 1.7, 3.1],
    "order": ["SEQUENCE", "RANDOM"],
    "end": [0.6, 1],
    "as_it_stands": [True, False],
    "pacing": ["DISTANCE", "PARAMETER", "LOGICAL"],
    "speed": [0, 2],
}
SWEEP_VALUES = {
    "profile": ["ROAD", "TUBE", "WALL", "CURVE"],
    "width": [0, 0.3, 0.6],
    "end": [0.5, 1],
    **dict.fromkeys(["caps", "smooth", "drape", "enabled"], [False, True, True]),
}


class User:
    """Each do_ method is one operation. It raises SplineError or RuntimeError if it is refused."""

    def __init__(self, seed, folder):
        self.rng, self.folder, self.libraries = random.Random(seed), folder, 0

    def one_of(self, *choices):
        return self.rng.choice(choices)

    def triple(self, *choices):
        return [self.one_of(*choices) for _ in range(3)]

    def some(self, test=lambda obj: True):
        """Selects a local object that passes the test."""
        bpy.context.view_layer.update()
        found = [obj for obj in bpy.context.view_layer.objects if test(obj) and obj.visible_get()]
        if not (found := [obj for obj in found if not lookup.linked_message(obj)]):
            raise SplineError("There is nothing to do that to")
        select(obj := self.one_of(*sorted(found, key=lambda each: each.name)))
        return obj

    def path(self):
        path = self.some(lambda obj: lookup.spline_of(obj) and not obj.data.library)
        for spline in path.data.splines:
            for point in spline.bezier_points:
                point.select_control_point = self.rng.random() < 0.3
                point.select_left_handle = False
                point.select_right_handle = self.rng.random() < 0.15
        return path

    def walker(self):
        return self.some(lookup.walker_of).splinewalk.walker

    def set_one(self, settings, values):
        name = self.one_of(*values)
        setattr(settings, name, self.one_of(*values[name]))

    def populate(self, path):
        api.add_convoy([box("Car") for _ in range(self.one_of(1, 2, 3))], path, gap=1)
        api.add_decorator(path, [box("Post") for _ in range(self.one_of(1, 2))], frequency=3)

    # Splinewalk's own.

    def do_add(self):
        self.populate(api.create(random_spline(self.rng.randrange(99), self.one_of(*KINDS))))

    def do_add_tied(self):
        marks = [empty("Mark", location=(4 * n, self.one_of(0, 2), 0)) for n in range(3)]
        self.populate(api.from_objects(marks, self.one_of("CATMULL_ROM", "WAYPOINTS")))

    def do_own_operator(self):
        self.path()
        getattr(own, self.one_of(*SPLINE_OPERATORS))(*UNDOABLE)

    def do_transform_points(self):
        self.path()
        mode = self.one_of("MOVE", "ROTATE", "SCALE", "ROLL")
        amounts = {"offset": self.triple(0, 1), "angle": 0.5, "scale": self.triple(0.5, 1.5)}
        own.transform(*UNDOABLE, mode=mode, **amounts)

    def do_spline_setting(self):
        self.set_one(self.path().data.splinewalk, SPLINE_VALUES)

    def do_walker_setting(self):
        self.set_one(self.walker(), WALKER_VALUES)

    def do_decorator_setting(self):
        self.set_one(self.some(lookup.decorator_of).splinewalk.decorator, DECORATOR_VALUES)

    def do_key_speed(self):
        walker = self.walker()
        walker.timing, walker.speed = "SPEED", self.rng.uniform(1, 5)
        walker.keyframe_insert("speed", frame=self.rng.randrange(60))
        compat.keyed_curves(walker.id_data)[-1].keyframe_points[0].co.y += 0.5

    def do_key_lane(self):
        walker = self.walker()
        key(walker, self.one_of("sideways", "upward"), {5: 0, self.rng.randrange(9, 60): 1})

    def do_add_to_native_curve(self):
        self.one_of(curve.primitive_bezier_circle_add, curve.primitive_nurbs_path_add)(radius=3)
        select(bpy.context.view_layer.objects.active, box("Model", rotation_euler=(1.5, 0, 0)))
        press(self.one_of("add_walker", "add_decorator"))

    def do_walk_a_bone(self):
        path = self.path()
        api.add_walker(rig(), path, bone=self.one_of("Root", "Hip"), as_it_stands=True)

    def do_pin(self):
        walker = self.walker()
        knots = self.rng.sample(range(3), 2)
        api.set_arrivals(walker.id_data, dict(zip(knots, (5, 90), strict=True)))

    def do_film(self):
        cameras = []
        for number in range(3):
            objects.camera_add(location=(3 * number, self.one_of(0, 2), 1))
            cameras.append(bpy.context.object)
            cameras[-1].rotation_euler, cameras[-1].data.lens = (1.4, 0, number), 30 + 9 * number
        select(*cameras)
        own.path_from_cameras(*UNDOABLE)

    def do_chase(self):
        obj = self.walker().id_data
        objects.camera_add()
        select(bpy.context.object, obj)
        press("chase")

    def do_hold(self):
        obj = self.walker().id_data
        api.set_arrivals(obj, {0: 5, 1: 60})
        api.hold(obj, 0, 0.5)

    def do_add_to_several(self):
        select(self.path(), self.path())
        press("add_sweep")

    def do_add_car(self):
        path, (body, wheels) = self.path(), models.car()
        api.add_walker(body, path, as_it_stands=True)
        api.add_wheels(body, wheels)

    def do_add_trailer(self):
        tractor, (trailer, wheels) = self.walker().id_data, models.trailer()
        api.add_trailer(tractor, trailer, wheels)

    def do_make_turning_point(self):
        select_knots(self.path(), 1)
        bpy.ops.splinewalk.turning_point()

    def do_add_figure(self):
        path, (figure, cycle) = self.path(), models.figure(self.one_of(True, False))
        api.add_walker(figure, path, level=True)
        api.add_stride(figure, cycle)

    def do_press_on_a_download(self):
        path = self.path()
        select(self.download(), path)
        press("add_walker")

    def download(self):
        truck, figure = lambda: downloads.truck()[0], lambda: downloads.character()[1]
        living = figure, lambda: downloads.person()[1], lambda: downloads.fish()[1]
        return self.one_of(truck, downloads.one_mesh_truck, downloads.boat, *living)()

    def do_replace_model(self):
        obj = self.walker().id_data
        select(self.download(), obj)
        own.replace_model(*UNDOABLE)

    def do_correct_a_model(self):
        obj = self.walker().id_data
        select(self.some(), obj)
        self.one_of(own.flip_walker, own.copy_walker_settings, own.add_parts)(*UNDOABLE)

    def do_take_parts_off(self):
        self.walker()
        self.one_of(own.remove_wheel, own.remove_stride, own.remove_arrival)(*UNDOABLE)

    def do_lay_on_ground(self):
        lookup.follower_of(self.some(lookup.follower_of)).ground = models.terrain(count=8)

    def do_add_sweep(self):
        api.add_sweep(self.path(), self.one_of("ROAD", "TUBE"), 0.4)

    def do_sweep_setting(self):
        self.set_one(self.some(lookup.sweep_of).splinewalk.sweep, SWEEP_VALUES)

    def do_bend(self):
        api.add_decorator(self.path(), [box("Kerb")], bend=True)

    def do_gear_to_a_walker(self):
        obj = self.some(lambda obj: lookup.sweep_of(obj) or lookup.decorator_of(obj))
        name = "end_walker" if lookup.sweep_of(obj) else "geared_to"
        setattr(lookup.follower_of(obj), name, self.walker().id_data)

    def do_bake(self):
        walker = self.walker()
        model = [each for each in (walker.id_data, *walker.id_data.children) if each.visible_get()]
        live = [matrix_at(each, 4) for each in model] if walker.enabled else None
        api.bake_walker(walker.id_data, 3, 5)
        if live and not walker.bake_note:
            assert_allclose([matrix_at(each, 4) for each in model], live, atol=5e-3)

    def do_point_walker_elsewhere(self):
        walker, name = self.walker(), self.one_of("path", "leader", "target")
        test = {"path": lookup.spline_of, "leader": lookup.walker_of, "target": bool}[name]
        setattr(walker, name, self.some(lambda obj: test(obj) and obj != walker.id_data))

    def do_remove(self):
        self.some(lookup.follower_of)
        removers = own.remove_walker, own.remove_decorator, own.remove_sweep, own.make_real
        self.one_of(*removers)(*UNDOABLE)

    def do_convert(self):
        self.path()
        own.convert(*UNDOABLE)

    # Blender's, on curves.

    def edit(self, path):
        objects.mode_set(mode="EDIT")
        try:
            self.one_of(
                *(curve.extrude, curve.subdivide, curve.delete, curve.separate),
                *(curve.switch_direction, curve.cyclic_toggle),
                lambda: curve.spline_type_set(type=self.one_of("POLY", "BEZIER", "NURBS")),
                lambda: curve.select_all(action=self.one_of("SELECT", "INVERT")) and curve.delete(),
            )()
            if points := [point for each in path.data.splines for point in each.bezier_points]:
                self.one_of(*points).handle_right.z += 0.5
        finally:
            objects.mode_set(*UNDOABLE, mode="OBJECT")

    def do_edit_mode(self):
        self.edit(self.path())

    def do_apply(self):
        self.path()
        if self.one_of(True, False):
            objects.transform_apply(*UNDOABLE)
        else:
            objects.origin_set(*UNDOABLE, type="ORIGIN_GEOMETRY")

    def do_join(self):
        other, path = self.path(), self.path()
        select(other, path)
        self.one_of(own.join, objects.join)(*UNDOABLE)

    def do_use_as_curve(self):
        path = self.path()
        path.data.bevel_depth = self.one_of(0, 0.1)
        box("Bent").modifiers.new("Curve", "CURVE").object = path

    def do_convert_to_mesh(self):
        self.path()
        objects.convert(*UNDOABLE, target="MESH", keep_original=self.one_of(True, True, False))

    # Blender's, on objects.

    def do_move_object(self):
        obj = self.some()
        scales = (1, 1, 2, -1, 0.5) if lookup.spline_of(obj) or lookup.walker_of(obj) else (1, 2)
        obj.location, obj.rotation_euler = self.triple(0, 2), self.triple(0, 0.4)
        obj.scale = self.triple(*scales)

    def do_everyday_command(self):
        """Those that leave a plain model looking the same must leave the shot the same."""
        body = self.walker().id_data
        model = [each for each in (body, *body.children_recursive) if each.visible_get()]
        others = [obj for obj in bpy.data.objects if obj.data and obj not in model]
        is_shared = any(obj.data == each.data for obj in others for each in model)
        if is_shared or any(animation.transform_channels(each) for each in model):
            raise SplineError("That would change a plain model too")
        meshes = [each for each in model if each.type == "MESH"]
        before = shot(meshes, (9,)) if meshes else None
        select(*self.one_of(model, model[:1], model[-1:]))
        self.one_of(
            lambda: objects.transform_apply(*UNDOABLE),
            lambda: objects.origin_set(*UNDOABLE, type="ORIGIN_GEOMETRY"),
            lambda: objects.transforms_to_deltas(*UNDOABLE, mode="LOC"),
        )()
        if meshes and body.splinewalk.walker.influence == 1:
            assert_allclose(shot(meshes, (9,)), before, atol=0.01)

    def do_move_with_the_path(self):
        walker = self.walker()
        if not (walker.path and walker.path.visible_get()):
            raise SplineError("Its path cannot be selected")
        select(walker.path, walker.id_data)
        bpy.ops.transform.translate(*UNDOABLE, value=self.triple(0, 1))

    def do_flatten(self):
        self.path().scale[self.one_of(0, 1, 2)] = self.one_of(0, 1)

    def do_parent(self):
        child = self.path()
        child.parent = empty("Parent", scale=self.triple(1, 2), rotation_euler=self.triple(0, 1))

    def do_constrain(self):
        self.path().constraints.new("LIMIT_LOCATION")

    def do_add_child(self):
        box("Child", parent=self.some(lambda obj: obj.type == "MESH"), location=(0, 0, 1))

    def do_duplicate(self):
        select(*[self.some() for _ in range(3)])
        objects.duplicate(*UNDOABLE, linked=self.one_of(True, False))

    def do_copy_and_paste(self):
        select(*[self.some() for _ in range(2)])
        area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
        with bpy.context.temp_override(area=area):
            bpy.ops.view3d.copybuffer()
            bpy.ops.view3d.pastebuffer()

    def do_copy_to_selected(self):
        select(self.walker().id_data, self.walker().id_data)
        if self.one_of(True, False):
            objects.make_links_data(*UNDOABLE, type="ANIMATION")
        else:
            objects.constraints_copy(*UNDOABLE)

    def do_link_curve_data(self):
        select(self.path(), self.path())
        objects.make_links_data(*UNDOABLE, type="OBDATA")

    def do_delete(self):
        self.some()
        objects.delete(*UNDOABLE)

    def do_unlink_or_link_again(self):
        missing = [obj for obj in bpy.data.objects if not (obj.users_collection or obj.library)]
        missing = [obj for obj in missing if not helpers.is_helper(obj)]
        for obj in missing:
            bpy.context.scene.collection.objects.link(obj)
        if not missing:
            for collection in (obj := self.some()).users_collection:
                collection.objects.unlink(obj)

    def do_rename_constraints(self):
        for constraint in self.some(lambda obj: obj.constraints).constraints:
            constraint.name = "Renamed"

    def do_edit_out_of_sight(self):
        path, aside = self.path(), bpy.data.collections.new("Aside")
        for collection in path.users_collection:
            collection.objects.unlink(path)
        aside.objects.link(path)
        bpy.context.scene.collection.children.link(aside)
        layer = bpy.context.view_layer.layer_collection.children[aside.name]
        owner, name = self.one_of(
            (layer, "exclude"), (layer, "hide_viewport"), (path, "hide_viewport")
        )
        setattr(owner, name, True)
        bpy.context.view_layer.update()
        path.scale.y *= 1.5
        bpy.context.view_layer.update()
        setattr(owner, name, False)

    def do_edit_while_a_model_is_out_of_sight(self):
        """A change and its reverse, on another frame, leave the shot as it was."""
        walker = self.some(lambda obj: (w := lookup.walker_of(obj)) and (w.legs or w.wheels))
        walker = walker.splinewalk.walker
        model = [obj for obj in shapes.family(walker.id_data) if obj.visible_get()]
        if any(map(lookup.linked_message, model)) or compat.action_of(walker.id_data):
            raise SplineError("It cannot be changed, or its keys would undo the change")
        before = shot(model, (9, 30))[1:] if any(obj.type == "MESH" for obj in model) else None
        aside = bpy.data.collections.new("Aside")
        bpy.context.scene.collection.children.link(aside)
        for obj in model:
            for collection in obj.users_collection:
                if collection.name in bpy.context.scene.collection.children or (
                    collection == bpy.context.scene.collection
                ):
                    collection.objects.unlink(obj)
            aside.objects.link(obj)
        layer = bpy.context.view_layer.layer_collection.children[aside.name]
        rigs = [obj.data for obj in model if obj.pose and not obj.data.library]
        switches = self.one_of(
            [(layer, "exclude", True, False)],
            [(layer, "hide_viewport", True, False)],
            [(obj, "hide_viewport", True, False) for obj in model],
            [(data, "pose_position", "REST", "POSE") for data in rigs],
        )
        for owner, name, away, _ in switches:
            setattr(owner, name, away)
        reading.known_models.clear()
        bpy.context.scene.frame_set(self.rng.randrange(1, 90))
        for _ in range(2):
            walker.level = not walker.level
        for owner, name, _, back in switches:
            setattr(owner, name, back)
        if before is not None:
            assert_allclose(shot(model, (9, 30))[1:], before, atol=1e-3)

    # Blender's, on the whole file.

    def do_housekeeping(self):
        self.some().name = self.one_of(*"ABC")
        bpy.context.scene.render.fps = self.one_of(24, 30, 60)
        bpy.context.scene.unit_settings.scale_length = self.one_of(1, 0.01)
        bpy.data.orphans_purge(do_recursive=True)

    def do_change_scene(self):
        window = bpy.context.window
        if len(bpy.data.scenes) < 2:
            bpy.ops.scene.new(*UNDOABLE, type=self.one_of("FULL_COPY", "LINK_COPY"))
        elif self.one_of(True, False):
            bpy.ops.scene.delete(*UNDOABLE)
            # With no window, shared objects would keep their places in the deleted scene.
            window.view_layer = window.scene.view_layers.new("Layer")
        else:
            window.scene = self.one_of(*bpy.data.scenes)
            window.view_layer = window.scene.view_layers.new("Layer")
        self.some()

    def do_undo(self):
        for _ in range(self.one_of(1, 2, 4)):
            bpy.ops.ed.undo()
            # Without this, plain Blender crashes on the next frame if a redo brings a rig back.
            for layer in bpy.context.scene.view_layers:
                if layer != bpy.context.view_layer:
                    layer.update()
        if self.one_of(True, False):
            bpy.ops.ed.redo()
        bpy.context.view_layer.update()
        handlers.catch_up_after_undo()  # Timers run only where there is a window.

    def do_use_library(self):
        chosen = dict.fromkeys([self.some(), self.walker().id_data])
        whole = bpy.data.collections.new("Set")
        for obj in chosen:
            whole.objects.link(obj)
        self.libraries += 1
        file, name = str(self.folder / f"library {self.libraries}.blend"), whole.name
        bpy.data.libraries.write(file, {whole})
        bpy.data.collections.remove(whole)
        how, scene = self.one_of("append", "link", "override"), bpy.context.scene
        place = {"directory": f"{file}/Collection", "filename": name, "instance_collections": False}
        bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection
        (bpy.ops.wm.append if how == "append" else bpy.ops.wm.link)(*UNDOABLE, **place)
        if how == "override":
            linked = scene.collection.children[-1]
            linked.override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)

    def do_make_local(self):
        objects.make_local(*UNDOABLE, type="ALL")

    @contextmanager
    def reloading(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "a.blend"))
        try:
            yield
        finally:
            bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
            propagate.catch_up()  # Timers run only where there is a window.

    def do_reload(self):
        """The opened file, built afresh, shows what the live one did."""
        bpy.context.view_layer.update()
        walkers = [obj for obj in bpy.context.scene.objects if lookup.walker_of(obj)]
        shown = [each for obj in walkers for each in shapes.family(obj) if each.visible_get()]
        names = [obj.name for obj in shown if obj.type == "MESH" and not obj.library]
        live = shot([bpy.data.objects[name, None] for name in names], (9, 30))[1:] if names else 0
        with self.reloading():
            reading.known_models.clear()
        api.update()
        if names:
            opened = shot([bpy.data.objects[name, None] for name in names], (9, 30))[1:]
            assert_allclose(opened, live, rtol=1e-4, atol=1e-3)

    def do_edit_without_the_extension(self):
        name = self.path().name
        with self.reloading():
            splinewalk.unregister()
            try:
                self.edit(bpy.data.objects[name, None])
                bpy.ops.wm.save_mainfile()
            finally:
                splinewalk.register()
