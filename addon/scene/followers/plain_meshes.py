"""Turns what a follower shows into a mesh that does not depend on Splinewalk."""

import bpy
from bpy.types import Mesh, Object
from mathutils import Matrix

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import animation, constraints, transforms
from ..path.scaled_path import ScaledPath
from ..session import readiness


def as_shown(obj: Object) -> Mesh:
    """Gives a new mesh of the object as evaluated on this frame, with its materials and UVs."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    if not readiness.is_evaluated(obj):
        raise SplineError(
            rpt_("“{}” is disabled in this view layer, so it cannot be made real").format(obj.name)
        )
    shown = obj.evaluated_get(depsgraph)
    return bpy.data.meshes.new_from_object(
        shown, preserve_all_data_layers=True, depsgraph=depsgraph
    )


def place(obj: Object, path: Object, scaled: ScaledPath) -> None:
    """Puts an object in the scaled spline's space, with a constraint if the path moves."""
    if not animation.moves(path) or scaled.inverse is None:
        obj.matrix_world = transforms.as_matrix(scaled.to_world(path))
    else:
        obj.matrix_basis = Matrix()
        constraints.anchor(obj.constraints.new("CHILD_OF"), path, scaled.inverse_matrix)
