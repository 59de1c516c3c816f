"""Makes a simple object that shows which way it faces, for trying a path out."""

import bpy
import numpy as np
from bpy.types import Object

from ...blender import context
from ...path import scaled_path
from ...session import membership

# A dart that points along -Y and stands on its origin.
_CORNERS = np.array([(0, -0.6, 0), (0.35, 0.4, 0), (-0.35, 0.4, 0), (0, 0.25, 0.3)])
_FACES = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]
# In metres.
_SHORTEST = 0.4


def new(path: Object, length: float = 0.0) -> Object:
    """Makes the object. With no length given, it is a twentieth as long as the path."""
    name = f"{path.name} Walker"
    size = length or scaled_path.read(path).spline.length / 20
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata((_CORNERS * max(size, _SHORTEST / context.unit_scale())).tolist(), [], _FACES)
    obj = bpy.data.objects.new(name, mesh)
    membership.link(obj, beside=path)
    return obj


def remove(obj: Object) -> None:
    bpy.data.batch_remove(list(filter(None, [obj, obj.data])))
