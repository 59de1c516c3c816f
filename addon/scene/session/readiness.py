"""Whether an object's matrix and bounds, which Blender works out, are ready to be read.

Right after opening a file or undoing, and for what the view layer leaves out, Blender gives an
identity matrix and the bare mesh's bounds. Nothing may be made from those. Evaluating the scene
while it loads would run drivers before other add-ons had set them up.
"""

import numpy as np
from bpy.types import LayerCollection, Object
from mathutils import Matrix

from ...core.numeric.vectors import Array
from ..blender import context, rna, transforms
from .state import session


def is_evaluated(obj: Object) -> bool:
    """Whether Blender has evaluated it, and so all that it uses."""
    if not session.is_evaluated:
        return False
    layers = context.view_layer().layer_collection
    return obj.visible_get() or (not obj.hide_viewport and _holds(layers, obj))


def _holds(layer: LayerCollection, obj: Object) -> bool:
    """Whether the layer holds it, perhaps hidden, but neither excluded nor disabled."""
    if layer.collection.hide_viewport:
        return False
    is_own = not layer.exclude and layer.collection.objects.get(obj.name) == obj
    return is_own or any(_holds(child, obj) for child in layer.children)


def has_matrix(obj: Object) -> bool:
    """Whether transforms.world_matrix() can be trusted."""
    if transforms.follows_from_channels(obj) or is_evaluated(obj):
        return True
    return session.is_evaluated and obj.matrix_world != Matrix()


def hull(obj: Object) -> Array:
    """(n, 3) points that span what it shows. Undo leaves the object itself without its bounds."""
    depsgraph = context.view_layer().depsgraph if session.is_evaluated else None
    shown = obj.evaluated_get(depsgraph) if depsgraph else obj
    # A curve's own bounds allow for a radius of 1 round each point, whatever its bevel.
    if obj.type in ("CURVE", "SURFACE", "FONT") and (mesh := shown.to_mesh()):
        points = rna.get(mesh.vertices, "co", 3)
        shown.to_mesh_clear()
        if len(points):
            return points.astype(np.float64)
    return np.array(shown.bound_box, np.float64)
