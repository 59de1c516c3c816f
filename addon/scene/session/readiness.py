"""Tells whether Blender has computed an object's matrix and bounds, so that they can be read.

Right after opening a file or undoing, and for objects that the view layer leaves out, Blender gives
an identity matrix and the bounds of the mesh without modifiers. Nothing may be built from those.
Evaluating the scene while it loads would run drivers before other add-ons had set them up.
"""

import numpy as np
from bpy.types import LayerCollection, Object
from mathutils import Matrix

from ...core.numeric.vectors import Array
from ..blender import context, rna, transforms
from .state import session


def is_evaluated(obj: Object) -> bool:
    """Tells whether Blender has evaluated the object, and so everything that the object uses."""
    if not session.is_evaluated:
        return False
    layers = context.view_layer().layer_collection
    return obj.visible_get() or (not obj.hide_viewport and _holds(layers, obj))


def _holds(layer: LayerCollection, obj: Object) -> bool:
    """Tells whether the object is in a part of this layer that is neither excluded nor disabled.

    A part that is only hidden counts.
    """
    if layer.collection.hide_viewport:
        return False
    is_own = not layer.exclude and layer.collection.objects.get(obj.name) == obj
    return is_own or any(_holds(child, obj) for child in layer.children)


def has_matrix(obj: Object) -> bool:
    """Tells whether transforms.world_matrix() is right for this object."""
    if transforms.follows_from_channels(obj) or is_evaluated(obj):
        return True
    return session.is_evaluated and obj.matrix_world != Matrix()


def hull(obj: Object) -> Array:
    """Gives (n, 3) points that span the object's evaluated geometry.

    They come from the evaluated object, as undo leaves the original without its bounds.
    """
    depsgraph = context.view_layer().depsgraph if session.is_evaluated else None
    shown = obj.evaluated_get(depsgraph) if depsgraph else obj
    # A curve's own bounds allow for a radius of 1 round each point, whatever its bevel.
    if obj.type in ("CURVE", "SURFACE", "FONT") and (mesh := shown.to_mesh()):
        points = rna.get(mesh.vertices, "co", 3)
        shown.to_mesh_clear()
        if len(points):
            return points.astype(np.float64)
    return np.array(shown.bound_box, np.float64)
