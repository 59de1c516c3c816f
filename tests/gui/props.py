"""What the scenarios set up and look at. Objects are found anew, as undo replaces them."""

import bpy
import numpy as np
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.path import selection, storage

BENT = [(0, 0, 0), (1, 0, 0), (2, -1, 0), (3, -1, 0), (4, -1, 0), (5, 1, 0), (5, 2, 0)]
WHITE, YELLOW, CYAN, GREEN = (255, 255, 255), (255, 255, 0), (0, 255, 255), (0, 255, 0)
ORANGE = (255, 115, 0)


def bent(modes="FREE"):
    return Spline.bezier(BENT, modes)


def edit(ui, spline, *slots, **values):
    """Makes "Spline" with these flat slots selected, and takes up the tool."""
    obj = api.create(spline)
    for name, value in values.items():
        setattr(obj, name, value)
    selected = np.zeros((len(spline.knots), 3), bool)
    selected.flat[list(slots)] = True
    selection.select(obj.data, selected)
    choose(obj)
    with ui.in_view():
        bpy.ops.wm.tool_set_by_id(name="splinewalk.edit")
    yield from ui.checkpoint()


def choose(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]


def cube(ui, name="Cube", **options):
    with ui.in_view():
        bpy.ops.mesh.primitive_cube_add(**options)
    obj = bpy.context.view_layer.objects.active
    obj.name = name
    return obj


def named(name="Spline"):
    return bpy.data.objects[name]


def spline(world=False):
    return api.read(named(), world)


def points():
    return spline(world=True).points


def selected():
    return np.flatnonzero(storage.read(named().data).selected).tolist()


def near(actual, expected, tolerance=0.03):
    """By default, to within a couple of pixels."""
    assert_allclose(np.array(actual), expected, rtol=0, atol=tolerance)


def copies():
    depsgraph = bpy.context.evaluated_depsgraph_get()
    shown = (each for each in depsgraph.object_instances if each.is_instance)
    return np.array([each.matrix_world.translation[:] for each in shown])
