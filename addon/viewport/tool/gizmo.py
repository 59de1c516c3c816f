"""Defines the gizmo that moves the selected control points."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context
from mathutils import Matrix

from ...scene.blender.context import required
from ...scene.blender.transforms import as_matrix
from .. import subject, toolbar
from . import point_transforms

# Handles that are too foreshortened to grab are hidden, by the cosine between their axis and the
# line of sight: an arrow above the first value, and a plane below the second.
_ARROW_END_ON = 0.98
_PLANE_EDGE_ON = 0.15


class SPLINEWALK_GGT_move(bpy.types.GizmoGroup):
    bl_idname = "SPLINEWALK_GGT_move"
    bl_label = "Move Control Points"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        edited = toolbar.is_active(context) and subject.editable(context)
        return bool(edited and edited.snapshot.selected.any())

    def setup(self, context: Context) -> None:
        theme = required(context.preferences).themes[0].user_interface
        for is_plane in (False, True):
            for axis, color in enumerate((theme.axis_x, theme.axis_y, theme.axis_z)):
                # The stubs of bpy leave out the properties of an arrow gizmo.
                handle: Any = self.gizmos.new("GIZMO_GT_arrow_3d")
                handle.color = color
                handle.color_highlight = color
                handle.alpha = 0.75
                handle.alpha_highlight = 1.0
                handle.line_width = 2
                handle.use_draw_offset_scale = True
                if is_plane:
                    handle.draw_style = "PLANE"
                    handle.length = 0.0
                    handle.matrix_offset = Matrix.Translation((0, 0, 0.5))
                    handle.draw_options = set()
                    free = [each != axis for each in range(3)]
                else:
                    handle.draw_style = "NORMAL"
                    handle.length = 0.75
                    handle.matrix_offset = Matrix.Translation((0, 0, 0.25))
                    handle.draw_options = {"STEM"}
                    free = [each == axis for each in range(3)]
                grab = handle.target_set_operator("splinewalk.select")
                grab.free = free

    def draw_prepare(self, context: Context) -> None:
        if not (edited := subject.editable(context)) or not edited.snapshot.selected.any():
            return
        axes = point_transforms.orientation(context, edited)
        matrix = np.eye(4)
        matrix[:3, 3] = point_transforms.centre(context, edited, "MOVE")
        sight = np.array(required(context.region_data).view_matrix)[2, :3]
        for index, handle in enumerate(self.gizmos):
            if handle.is_modal:
                continue  # Blender moves the handle that is being dragged.
            own, first, second = np.roll(axes, -index, axis=0)
            facing = abs(own @ sight)
            is_arrow = index < 3
            if is_arrow:
                columns = (first, second, own)
                handle.hide = facing > _ARROW_END_ON
            else:
                # A plane handle is a diamond that lies in its X and Z, and points along Z.
                columns = (second - first) / 2**0.5, own, (first + second) / 2**0.5
                handle.hide = facing < _PLANE_EDGE_ON
            matrix[:3, :3] = np.transpose(columns)
            handle.matrix_basis = as_matrix(matrix)
