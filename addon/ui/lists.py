"""Draws the rows of the lists in the panels."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, UILayout

from ..scene.settings.decorator_settings import ItemSettings
from ..scene.settings.stride_settings import LegSettings
from ..scene.settings.wheel_settings import PartSettings, WheelPartSettings, WheelSettings
from ..scene.walker.reading import wheel_lists

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


class SPLINEWALK_UL_items(bpy.types.UIList):
    """The objects and collections to copy"""

    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: object,
        item: ItemSettings,
        icon: int,
        active_data: object,
        active_property: str,
    ) -> None:
        from ..scene.decorator import items

        symbol: IconItems = "OBJECT_DATA" if item.object else "OUTLINER_COLLECTION"
        if not items.piece_of(item):
            symbol = "ERROR"
        source = items.source_of(item)
        layout.label(text=source.name if source else item.name or "Choose below", icon=symbol)


class SPLINEWALK_UL_wheels(bpy.types.UIList):
    """The wheels that roll and steer"""

    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: object,
        item: WheelSettings,
        icon: int,
        active_data: object,
        active_property: str,
    ) -> None:
        _draw_part(layout, item)


class SPLINEWALK_UL_wheel_parts(bpy.types.UIList):
    """The parts that roll or steer with a wheel"""

    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: object,
        item: WheelPartSettings,
        icon: int,
        active_data: object,
        active_property: str,
    ) -> None:
        _draw_part(layout, item)
        layout.prop(item, "rolls")


class SPLINEWALK_UL_legs(bpy.types.UIList):
    """The legs whose feet are planted"""

    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: object,
        item: LegSettings,
        icon: int,
        active_data: object,
        active_property: str,
    ) -> None:
        layout.label(text=item.foot, icon="BONE_DATA" if item.foot else "ERROR", translate=False)


def _draw_part(layout: UILayout, item: PartSettings) -> None:
    owner = wheel_lists.owner_of(item)
    symbol: IconItems = "BONE_DATA" if item.bone else "MESH_CIRCLE"
    name = owner.name if owner else item.name
    layout.label(text=name, icon=symbol if owner else "ERROR", translate=False)


CLASSES = (SPLINEWALK_UL_items, SPLINEWALK_UL_wheels, SPLINEWALK_UL_wheel_parts, SPLINEWALK_UL_legs)
