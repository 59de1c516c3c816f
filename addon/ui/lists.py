"""The rows of the panels' lists."""

from typing import Any

import bpy

from ..scene.settings.decorator_settings import ItemSettings
from ..scene.settings.walker_settings import WheelSettings


class SPLINEWALK_UL_items(bpy.types.UIList):
    """The objects and collections to copy"""

    def draw_item(  # type: ignore[override]
        self,
        context: Any,
        layout: Any,
        data: Any,
        item: ItemSettings,
        icon: Any,
        active_data: Any,
        active_property: Any,
    ) -> None:
        from ..scene.decorator import items

        icon = "OBJECT_DATA" if item.object else "OUTLINER_COLLECTION"
        icon = icon if items.piece_of(item) else "ERROR"
        source = items.source_of(item)
        layout.label(text=source.name if source else item.name or "Choose below", icon=icon)


class SPLINEWALK_UL_wheels(bpy.types.UIList):
    """The wheels that roll and steer"""

    def draw_item(  # type: ignore[override]
        self,
        context: Any,
        layout: Any,
        data: Any,
        item: WheelSettings,
        icon: Any,
        active_data: Any,
        active_property: Any,
    ) -> None:
        from ..scene.walker.vehicles import wheel_seats

        owner, icon = wheel_seats.owner_of(item), "BONE_DATA" if item.bone else "MESH_CIRCLE"
        layout.label(
            text=owner.name if owner else item.name,
            icon=icon if owner else "ERROR",
            translate=False,
        )


CLASSES = (SPLINEWALK_UL_items, SPLINEWALK_UL_wheels)
