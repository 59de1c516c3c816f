"""Whether what Blender works out for an object, its matrix and its bounds, is there to be read.

Right after opening a file or undoing, and for what the view layer leaves out, Blender gives an
identity matrix and the bare mesh's bounds. Nothing may be made from those. Evaluating the scene
while it loads would run drivers before other add-ons had set them up.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..core.arrays import Array
from . import rna, spaces

_state = {"is_due": False, "has_put_off_work": False}


def note_due() -> None:
    _state.update(is_due=True, has_put_off_work=False)


def note_done() -> bool:
    """Says whether anything was waiting for it."""
    was_awaited = _state["has_put_off_work"]
    _state.update(is_due=False, has_put_off_work=False)
    return was_awaited


def _is_due() -> bool:
    _state["has_put_off_work"] |= _state["is_due"]
    return _state["is_due"]


def is_shown(obj: Object) -> bool:
    """If so, it has been evaluated, and so has all that it uses."""
    layers = bpy.context.view_layer.layer_collection
    return not _is_due() and (obj.visible_get() or (not obj.hide_viewport and _holds(layers, obj)))


def _holds(layer: Any, obj: Object) -> bool:
    """What is merely hidden is still evaluated, unlike what is excluded or disabled."""
    if layer.collection.hide_viewport:
        return False
    is_own = not layer.exclude and layer.collection.objects.get(obj.name) == obj
    return is_own or any(_holds(child, obj) for child in layer.children)


def has_matrix(obj: Object) -> bool:
    if spaces.follows_from_channels(obj) or is_shown(obj):
        return True
    return not _is_due() and obj.matrix_world != Matrix()


def hull(obj: Object) -> Array:
    """(n, 3) points that span what it shows. Undo leaves the object itself without its bounds."""
    depsgraph = None if _state["is_due"] else bpy.context.view_layer.depsgraph
    shown = obj.evaluated_get(depsgraph) if depsgraph else obj
    # A curve's own bounds allow for a radius of 1 round each point, whatever its bevel.
    if obj.type in ("CURVE", "SURFACE", "FONT") and (mesh := shown.to_mesh()):
        points = rna.get(mesh.vertices, "co", 3)
        shown.to_mesh_clear()
        if len(points):
            return points.astype(np.float64)
    return np.array(shown.bound_box, np.float64)
