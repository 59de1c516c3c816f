"""Defines the add-on's preferences, which are the overlay's colours and sizes."""

import bpy
from bpy.types import Context

from ..viewport import appearance


class Preferences(appearance.LookProperties, bpy.types.AddonPreferences):
    bl_idname = appearance.PACKAGE

    def draw(self, context: Context) -> None:
        flow = appearance.labels_beside(self.layout).grid_flow(columns=2, even_columns=True)
        for name in appearance.LookProperties.__annotations__:
            flow.prop(self, name)
