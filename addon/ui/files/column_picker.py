"""Previews a list's first rows in the import dialog, and lets the user say what each column is."""

from pathlib import Path

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import UILayout

from ... import formats
from ...scene.settings.declaring import Entries

# The characters of a cell that are shown, so that a long text leaves room for the next rows.
_CELL_WIDTH = 24
_ROLES = (
    ("-", "Nothing", "Leave this column out"),
    ("x", "X", "The X of each point"),
    ("y", "Y", "The Y of each point"),
    ("z", "Z", "The Z of each point, or its height"),
    ("latitude", "Latitude", "Degrees north"),
    ("longitude", "Longitude", "Degrees east"),
    ("time", "Time", "Seconds, a time of day, or a date and time"),
    ("name", "Name", "Each name gives a spline of its own"),
    ("roll", "Roll", "Radians, unless the title says degrees"),
    *(
        (f"up_{axis}", f"Up {axis.upper()}", "Part of the up vector, which sets the roll")
        for axis in "xyz"
    ),
)


class ColumnProperties(bpy.types.PropertyGroup):
    role: EnumProperty(name="Column", description="What this column is", items=_ROLES)
    guess: StringProperty(description="What it was taken for", options={"HIDDEN"})
    cells: StringProperty(description="Its first rows, a line each", options={"HIDDEN"})


def fill(picked: Entries[ColumnProperties], path: Path) -> None:
    """Replaces the entries with a file's columns, each with its guessed role and first values."""
    picked.clear()
    try:
        preview = formats.preview_file(path) if path.is_file() else None
    except formats.FileError:
        return  # There is nothing to show, and importing it says why.
    if not preview:
        return
    for number, (title, role) in enumerate(zip(preview.titles, preview.roles, strict=True)):
        column = picked.add()
        column.name = title or str(number + 1)
        column.role = role
        column.guess = role
        column.cells = "\n".join(row[number][:_CELL_WIDTH] for row in preview.rows)


def draw(layout: UILayout, picked: Entries[ColumnProperties]) -> None:
    """Draws the file's columns one below the other, as there are often too many for one row."""
    if not picked:
        return
    box = layout.box().column()
    box.use_property_split = False
    for column in picked:
        halves = box.split(factor=0.55)
        halves.label(text=column.name, translate=False)
        halves.prop(column, "role", text="")
        values = box.row()
        values.active = False
        values.scale_y = 0.7
        values.label(text=",  ".join(column.cells.split("\n")) + "  …", translate=False)


def as_text(picked: Entries[ColumnProperties]) -> str:
    """Gives the roles separated by spaces, or an empty string if the user changed none."""
    is_changed = any(column.role != column.guess for column in picked)
    return " ".join(column.role for column in picked) if is_changed else ""
