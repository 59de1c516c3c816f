"""Draws the decorator's panel."""

from typing import TYPE_CHECKING

from bpy.types import Context, UILayout

from ...scene.blender.context import required
from ...scene.session import lookup
from ...scene.settings.decorator_settings import DecoratorSettings, ItemSettings
from ..widgets import (
    deformation_button,
    fields,
    ground_field,
    message,
    messages,
    path_field,
    readout,
    section,
    several_selected_hint,
)

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

_LIST_BUTTONS: dict[str, "IconItems"] = {
    "ADD": "ADD",
    "REMOVE": "REMOVE",
    "UP": "TRIA_UP",
    "DOWN": "TRIA_DOWN",
}

_METHOD_FIELDS = {
    "FREQUENCY": ("frequency", "pacing"),
    "SPACING": ("spacing", "pacing", "fit"),
    "END_TO_END": ("gap", "fit", "bend"),
}


def _draw_source(layout: UILayout, item: ItemSettings) -> None:
    if item.object or not item.collection:
        layout.prop(item, "object")
    if not item.object:
        layout.prop(item, "collection")


def _draw_components(
    layout: UILayout, decorator: DecoratorSettings, name: str, *labels: str
) -> None:
    """Draws each component of a vector property with its own label."""
    column = layout.column(align=True)
    for index, label in enumerate(labels):
        column.prop(decorator, name, index=index, text=label)


def draw(layout: UILayout, context: Context) -> None:
    obj = required(context.active_object)
    decorator = lookup.require_decorator(obj)
    messages(layout, obj, "DECORATOR")
    deformation_button(layout, decorator.path)
    if not decorator.enabled:
        message(layout, "Switched off, as after Make Real. Tick Decorator to place copies", "INFO")
    elif not decorator.items:
        message(layout, "Press + to add an object or a collection to copy", "INFO")
    layout.enabled = not lookup.locked_message(decorator)
    several_selected_hint(layout, obj, "DECORATOR")
    path_field(layout, decorator)
    row = layout.row()
    row.template_list(
        "SPLINEWALK_UL_items", "", decorator, "items", decorator, "active_item", rows=3
    )
    buttons = row.column(align=True)
    for action, icon in _LIST_BUTTONS.items():
        buttons.operator("splinewalk.edit_items", text="", icon=icon).action = action
    if 0 <= decorator.active_item < len(decorator.items):
        item = decorator.items[decorator.active_item]
        _draw_source(layout, item)
        if decorator.order == "RANDOM":
            layout.prop(item, "weight")

    fields(layout, decorator, "method", *_METHOD_FIELDS.get(decorator.method, ()))
    fields(layout, decorator, "look_forward", active=decorator.method != "END_TO_END")
    readout(
        layout, "Copies", f"{len(lookup.mesh_of(obj).vertices):,}" if obj.type == "MESH" else ""
    )

    if body := section(layout, "Ends", "decorator"):
        fields(body, decorator, "start", "end")
        for title, item in (("Start Item", decorator.start_item), ("End Item", decorator.end_item)):
            body.label(text=title)
            _draw_source(body, item)
    if body := section(layout, "Orientation", "decorator"):
        fields(body, decorator, "as_it_stands", "forward_axis", "up_axis", "vertical")
        fields(body, decorator, "rotation", "scale")
    if body := section(layout, "Offset and Ground", "decorator"):
        fields(body, decorator, "sideways", "upward", "both_sides")
        fields(body, decorator, "turn_other_side", active=decorator.both_sides)
        ground_field(body, decorator)
    if body := section(layout, "Motion", "decorator"):
        fields(body, decorator, "speed", "geared_to")
        if decorator.geared_to:
            fields(body, decorator, "gear_ratio")
    if body := section(layout, "Random", "decorator"):
        fields(body, decorator, "order", "seed")
        _draw_components(body, decorator, "random_offset", "Along", "Sideways", "Upward")
        fields(body, decorator, "random_rotation")
        _draw_components(body, decorator, "random_scale", "Scale Min", "Max")
    column = layout.column(align=True)
    column.operator("splinewalk.make_real", icon="DUPLICATE")
    column.operator("splinewalk.remove_decorator", icon="X")
