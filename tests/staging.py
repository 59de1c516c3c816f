"""Sets Blender scenes up for tests, and reads back what Blender evaluates."""

from contextlib import contextmanager

import bpy
import numpy as np
import splinewalk
from splinewalk.scene.blender import compat, rna
from splinewalk.scene.sync import propagate


def empty(name="Walker", **values):
    obj = bpy.data.objects.new(name, None)
    return _linked(obj, values)


def box(name="Box", size=(0.2, 1, 0.5), **values):
    mesh = bpy.data.meshes.new(name)
    corners = [(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (0, 1)]
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    mesh.from_pydata((np.array(corners) * size).tolist(), [], faces)
    return _linked(bpy.data.objects.new(name, mesh), values)


def _linked(obj, values):
    bpy.context.scene.collection.objects.link(obj)
    for name, value in values.items():
        setattr(obj, name, value)
    return obj


def select(*objects):
    """Only these, with the last one active."""
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]


def select_knots(path, *knots):
    for index, point in enumerate(
        point for each in path.data.splines[:1] for point in each.bezier_points
    ):
        point.select_control_point = index in knots
        point.select_left_handle = point.select_right_handle = False
    select(path)


def matrix_at(obj, frame):
    bpy.context.view_layer.update()
    bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
    return np.array(obj.matrix_world, float)


def places(obj, *frames):
    return np.array([matrix_at(obj, frame)[:3, 3] for frame in frames])


def instances(decorator):
    """The name and matrix of everything that the decorator shows, in order."""
    found = [
        (
            list(each.persistent_id)[::-1],
            each.instance_object.original.name,
            np.array(each.matrix_world),
        )
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.is_instance and each.parent.original == decorator
    ]
    found.sort(key=lambda row: [part for part in row[0] if part != 2**31 - 1])
    return [name for _, name, _ in found], np.array([m for *_, m in found], float).reshape(-1, 4, 4)


def copy_places(decorator):
    return instances(decorator)[1][:, :3, 3]


def inventory():
    kinds = ("objects", "meshes", "curves", "actions", "node_groups", "collections")
    return {kind: sorted(each.name for each in getattr(bpy.data, kind)) for kind in kinds}


def key(owner, name, values, interpolation="LINEAR", index=-1):
    """Keys a property, with values by frame."""
    for frame, value in values.items():
        if index < 0:
            setattr(owner, name, value)
        else:
            getattr(owner, name)[index] = value
        owner.keyframe_insert(name, frame=frame, index=index)
    for curve in compat.keyed_curves(owner.id_data):
        if curve.data_path == owner.path_from_id(name):
            for point in curve.keyframe_points:
                point.interpolation = interpolation
    owner.id_data.update_tag()
    bpy.context.view_layer.update()


def rig(name="Rig", **values):
    """An armature with a Root, a Hip above it, and an Arm connected to that."""
    obj = _linked(bpy.data.objects.new(name, bpy.data.armatures.new(name)), values)
    select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    root, hip, arm = (obj.data.edit_bones.new(each) for each in ("Root", "Hip", "Arm"))
    root.tail, hip.head, hip.tail, arm.tail = (0, 1, 0), (0, 0, 1), (0, 0, 2), (1, 0, 2)
    hip.parent, arm.parent, arm.use_connect = root, hip, True
    bpy.ops.object.mode_set(mode="OBJECT")
    return obj


def bone_at(obj, name, frame):
    return matrix_at(obj, frame) @ np.array(obj.pose.bones[name].matrix, float)


def press(name, **options):
    """Runs an operator as its button does."""
    getattr(bpy.ops.splinewalk, name)(automatic=True, **options)


def reopen(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
    propagate.catch_up()  # Timers run only where there is a window.


@contextmanager
def without_the_extension(folder):
    """The saved file, opened as a render farm would: with no Splinewalk and no auto-run."""
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "farm.blend"))
    splinewalk.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath, use_scripts=False)
        yield bpy.data.objects
    finally:
        splinewalk.register()


def evaluated_points(obj):
    """The vertices of what an object shows, in the world."""
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = rna.get(shown.to_mesh().vertices, "co", 3).astype(float)
    matrix = np.array(shown.matrix_world, float)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def overridden(folder, *objects):
    """Moves the objects to a library, links them as the collection Set, and overrides that."""
    whole, file = bpy.data.collections.new("Set"), str(folder / "library.blend")
    for obj in objects:
        whole.objects.link(obj)
    bpy.data.libraries.write(file, {whole}, fake_user=True)
    name = objects[0].name
    bpy.data.batch_remove([whole, *objects])
    with bpy.data.libraries.load(file, link=True) as (_, wanted):
        wanted.collections = ["Set"]
    scene = bpy.context.scene
    wanted.collections[0].override_hierarchy_create(
        scene, bpy.context.view_layer, do_fully_editable=True
    )
    bpy.context.view_layer.update()
    return bpy.data.objects[name, None]


def shot(objects, frames=(1, 17.3, 60, 101)):
    """The vertices that these objects show on some frames. The present frame comes first."""
    scene, found = bpy.context.scene, []
    bpy.context.view_layer.update()
    now, part = scene.frame_current, scene.frame_subframe
    for frame in (None, *frames):
        if frame:
            scene.frame_set(int(frame // 1), subframe=frame % 1)
        found.append(np.vstack([evaluated_points(obj) for obj in objects if obj.type == "MESH"]))
    scene.frame_set(now, subframe=part)
    return np.array(found)
