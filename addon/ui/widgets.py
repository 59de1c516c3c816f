"""Pieces of layout that the panels share."""

import textwrap
from typing import Any

import bpy
from bpy.types import Object

from ..scene.sync import problems
from ..viewport import look


def message(layout: Any, text: str | None, icon: str = "ERROR") -> None:
    """Wrapped to the region's width, as labels do not wrap by themselves."""
    if not text:
        return
    column = layout.box().column(align=True)
    column.scale_y = 0.8
    region: Any = bpy.context.region
    width = max(int((region.width / look.ui_scale() - 100) / 6.2), 12)
    for number, line in enumerate(textwrap.wrap(text, width)):
        column.label(text=line, icon="BLANK1" if number else icon)


def messages(layout: Any, obj: Object, kind: str) -> None:
    """What is wrong with a follower, and then what may surprise the user."""
    for error in problems.errors(obj, kind):
        message(layout, error)
    for note in problems.notes(obj, kind):
        message(layout, note, "INFO")


def section(layout: Any, title: str, owner: str, closed: bool = True) -> Any:
    """A sub-panel's body, or None while it is closed."""
    header, body = layout.panel(f"SPLINEWALK_{owner}_{title}", default_closed=closed)
    header.label(text=title)
    return body


def fields(layout: Any, settings: Any, *names: str, active: bool = True) -> None:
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


def readout(layout: Any, name: str, value: str) -> None:
    row = layout.split(factor=0.4)
    label = row.row()
    label.alignment = "RIGHT"
    label.label(text=name)
    row.label(text=value)
