"""Draws the sweep's panel."""

from bpy.types import Context, UILayout

from ...scene.blender.context import required
from ...scene.session import lookup
from ..widgets import (
    deformation_button,
    fields,
    ground_field,
    keyed_fields,
    messages,
    path_field,
    readout,
    section,
    several_selected_hint,
)

_PROFILE_FIELDS = {
    "ROAD": ("width", "thickness"),
    "TUBE": ("width",),
    "WALL": ("width", "height"),
    "CURVE": ("profile_object",),
}


def draw(layout: UILayout, context: Context) -> None:
    obj = required(context.active_object)
    sweep = lookup.require_sweep(obj)
    messages(layout, obj, "SWEEP")
    deformation_button(layout, sweep.path)
    layout.enabled = not lookup.locked_message(sweep)
    several_selected_hint(layout, obj, "SWEEP")
    path_field(layout, sweep)
    fields(layout, sweep, "profile", *_PROFILE_FIELDS[sweep.profile], "material", "tile_size")

    if body := section(layout, "Ends", "sweep"):
        keyed_fields(body, sweep, "start")
        keyed_fields(body, sweep, "end", active=not sweep.end_walker)
        fields(body, sweep, "end_walker")
        if sweep.profile != "ROAD" or sweep.thickness:
            fields(body, sweep, "caps")
    if body := section(layout, "Offset and Ground", "sweep"):
        fields(body, sweep, "sideways", "upward")
        ground_field(body, sweep, "drape")
    if body := section(layout, "Mesh", "sweep"):
        fields(body, sweep, "tolerance", "mitre_limit", "smooth")
        readout(
            body, "Vertices", f"{len(lookup.mesh_of(obj).vertices):,}" if obj.type == "MESH" else ""
        )

    column = layout.column(align=True)
    column.operator("splinewalk.make_real", icon="MESH_DATA")
    column.operator("splinewalk.remove_sweep", icon="X")
