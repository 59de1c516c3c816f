"""Draws the pieces of layout that several panels share."""

import textwrap
from typing import TYPE_CHECKING

import bpy
from bpy.types import Collection, Object, PropertyGroup, UILayout

from ..core.translation import rpt_
from ..scene.blender.context import required
from ..scene.deformation import deformation
from ..scene.session import lookup
from ..scene.session.notes import Note
from ..scene.session.state import session
from ..scene.settings.follower_settings import FollowerSettings
from ..scene.sync import problems
from ..viewport import appearance

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

_MOST_ASKED = 64


def message(layout: UILayout, text: str | None, icon: "IconItems" = "ERROR") -> None:
    """Draws wrapped text in a box. Draws nothing if there is no text."""
    if text:
        box = layout.box()
        _draw_wrapped(box, text, icon)
        if isinstance(text, Note):
            box.operator(text.cure)


def hint(layout: UILayout, text: str) -> None:
    """Draws greyed-out text, for information that needs no action."""
    column = layout.column()
    column.active = False
    _draw_wrapped(column, text, "NONE")


def _draw_wrapped(layout: UILayout, text: str, icon: "IconItems") -> None:
    """Draws text as one label for each line, because Blender's labels do not wrap."""
    region = required(bpy.context.region)
    column = layout.column(align=True)
    column.scale_y = 0.8
    margin = 60 if icon == "NONE" else 100
    indent: IconItems = "NONE" if icon == "NONE" else "BLANK1"
    width = max(int((region.width / appearance.ui_scale() - margin) / 6.2), 12)
    for number, line in enumerate(textwrap.wrap(rpt_(text), width)):
        column.label(text=line, icon=indent if number else icon, translate=False)


def messages(layout: UILayout, obj: Object, kind: str) -> None:
    """Draws a follower's errors, and then its notes."""
    for error in problems.errors(obj, kind):
        message(layout, error)
    for note in problems.notes_for_redraw(obj, kind):
        message(layout, note, "INFO")
    if kind != "SPLINE":
        message(layout, session.problem(obj, "CONVERSION"), "INFO")


def deformation_button(layout: UILayout, path: Object | None) -> None:
    """Draws the Follow Deformation toggle, if the path has a deformation that can be followed."""
    if path and deformation.can_be_followed(path):
        row = layout.row()
        row.use_property_split = False
        row.prop(lookup.require_spline(path), "follow_deformation", toggle=True, icon="MOD_CURVE")


def convert_button(layout: UILayout, reason: str) -> None:
    """Offers Convert to Spline for a NURBS path, with the reason why the user may want it."""
    hint(layout, reason)
    layout.operator("splinewalk.convert", icon="OUTLINER_OB_CURVE")


def is_another_selected(obj: Object, kind: str) -> bool:
    """Tells whether a second follower of this kind is selected.

    Blender goes through every object to list the selection, so a few followers are asked instead.
    """
    uids = {key.uid for key in session.inputs if key.kind == kind} - {obj.session_uid}
    if len(uids) > _MOST_ASKED:
        return any(each.session_uid in uids for each in bpy.context.selected_objects)
    return any(each.select_get() for each in session.objects.find_all(uids))


def several_selected_hint(layout: UILayout, obj: Object, kind: str) -> None:
    """Says how to change a setting on all the selected followers, if several are selected."""
    if is_another_selected(obj, kind):
        hint(layout, "Hold Alt as you change a setting, to change it on all that are selected")


def path_field(layout: UILayout, follower: FollowerSettings) -> None:
    row = layout.row(align=True)
    # A library's follower may be older than picked_path.
    row.prop(follower, "picked_path" if follower.picked_path == follower.path else "path")
    if lookup.spline_of(follower.path):
        row.operator("splinewalk.edit_path", text="", icon="EDITMODE_HLT")


def edit_path_button(layout: UILayout, path: Object | None) -> None:
    if path and lookup.spline_of(path):
        layout.operator("splinewalk.edit_path", icon="EDITMODE_HLT")


def ground_field(layout: UILayout, follower: FollowerSettings, *further: str) -> None:
    """Draws the Ground field (an object or a collection), and the `further` fields if set."""
    is_collection = isinstance(follower.ground, Collection)
    column = layout.column(align=True)
    if not is_collection:
        column.prop_search(follower, "ground", bpy.context.scene, "objects", icon="OBJECT_DATA")
    if is_collection or not follower.ground:
        label = "Ground" if is_collection else "or"
        column.prop_search(
            follower, "ground", bpy.data, "collections", text=label, icon="OUTLINER_COLLECTION"
        )
    if follower.ground:
        fields(layout, follower, *further)


def keyed_fields(
    layout: UILayout, settings: PropertyGroup, *names: str, active: bool = True
) -> None:
    """Draws fields with Blender's keyframe button beside each."""
    column = layout.column()
    column.use_property_decorate = True
    fields(column, settings, *names, active=active)


def section(layout: UILayout, title: str, owner: str, closed: bool = True) -> UILayout | None:
    """Draws a sub-panel's header, and gives its body, or None while the sub-panel is closed."""
    header, body = layout.panel(f"SPLINEWALK_{owner}_{title}", default_closed=closed)
    header.label(text=title)
    return body


def fields(layout: UILayout, settings: PropertyGroup, *names: str, active: bool = True) -> None:
    """Draws the named properties in a column, greyed out unless `active` is set."""
    column = layout.column()
    column.active = active
    for name in names:
        if settings.bl_rna.properties[name].type == "BOOLEAN":
            # A tick box takes the whole width, which its label needs in a narrow sidebar.
            row = column.row()
            row.use_property_split = False
            row.prop(settings, name)
        else:
            column.prop(settings, name)


def readout(layout: UILayout, name: str, value: str) -> None:
    """Draws a label and a read-only value, aligned with the fields."""
    row = layout.split(factor=0.4)
    label = row.row()
    label.alignment = "RIGHT"
    label.label(text=name)
    row.label(text=value)
