"""Pieces of layout that the panels share."""

import textwrap
from typing import TYPE_CHECKING

import bpy
from bpy.types import Collection, Object, PropertyGroup, UILayout

from ..core.translation import rpt_
from ..scene.blender.context import required
from ..scene.deformation import deformation
from ..scene.session import lookup
from ..scene.session.state import session
from ..scene.settings.follower_settings import FollowerSettings
from ..scene.sync import problems
from ..viewport import appearance

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


def message(layout: UILayout, text: str | None, icon: "IconItems" = "ERROR") -> None:
    if text:
        _wrapped(layout.box(), text, icon)


def hint(layout: UILayout, text: str) -> None:
    """A quieter message, about something that is as it should be."""
    column = layout.column()
    column.active = False
    _wrapped(column, text, "NONE")


def _wrapped(layout: UILayout, text: str, icon: "IconItems") -> None:
    """Labels do not wrap by themselves."""
    region = required(bpy.context.region)
    column = layout.column(align=True)
    column.scale_y = 0.8
    margin = 60 if icon == "NONE" else 100
    indent: IconItems = "NONE" if icon == "NONE" else "BLANK1"
    width = max(int((region.width / appearance.ui_scale() - margin) / 6.2), 12)
    for number, line in enumerate(textwrap.wrap(rpt_(text), width)):
        column.label(text=line, icon=indent if number else icon, translate=False)


def messages(layout: UILayout, obj: Object, kind: str) -> None:
    """What is wrong with a follower, and then what may surprise the user."""
    for error in problems.errors(obj, kind):
        message(layout, error)
    for note in problems.notes(obj, kind):
        message(layout, note, "INFO")
    if kind != "SPLINE":
        message(layout, session.problem(obj, "CONVERSION"), "INFO")


def deformation_button(layout: UILayout, path: Object | None) -> None:
    """Offers to follow a path that deforms."""
    if path and deformation.can_be_followed(path):
        row = layout.row()
        row.use_property_split = False
        row.prop(lookup.require_spline(path), "follow_deformation", toggle=True, icon="MOD_CURVE")


def path_field(layout: UILayout, follower: FollowerSettings) -> None:
    fields(layout, follower, "path")
    edit_path_button(layout, follower.path)


def edit_path_button(layout: UILayout, path: Object | None) -> None:
    if path and lookup.spline_of(path):
        layout.operator("splinewalk.edit_path", icon="EDITMODE_HLT")


def ground_field(layout: UILayout, follower: FollowerSettings, *further: str) -> None:
    """It takes an object or a collection. The further fields show once there is one."""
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
    """Fields with Blender's button for keying them."""
    column = layout.column()
    column.use_property_decorate = True
    fields(column, settings, *names, active=active)


def section(layout: UILayout, title: str, owner: str, closed: bool = True) -> UILayout | None:
    """A sub-panel's body, or None while it is closed."""
    header, body = layout.panel(f"SPLINEWALK_{owner}_{title}", default_closed=closed)
    header.label(text=title)
    return body


def fields(layout: UILayout, settings: PropertyGroup, *names: str, active: bool = True) -> None:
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
    row = layout.split(factor=0.4)
    label = row.row()
    label.alignment = "RIGHT"
    label.label(text=name)
    row.label(text=value)
