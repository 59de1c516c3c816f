"""The add-on's preferences: the overlay's colours and sizes."""

from typing import Any

import bpy

from ..viewport import look


class Preferences(look.LookProperties, bpy.types.AddonPreferences):
    bl_idname = look.PACKAGE

    def draw(self, context: Any) -> None:
        flow = look.labels_beside(self.layout).grid_flow(columns=2, even_columns=True)
        for name in look.LookProperties.__annotations__:
            flow.prop(self, name)
