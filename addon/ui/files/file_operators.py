"""Defines File > Import and File > Export, and the handler for files dropped on the viewport."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event, UILayout
from bpy_extras.io_utils import ExportHelper, ImportHelper, poll_file_object_drop

from ...core.translation import rpt_
from ...formats import FORMATS, ExportOptions, ImportOptions, Summary
from ...scene.blender.context import required
from ...scene.session import lookup, membership
from ...scene.spline.spline_fields import KIND_ITEMS
from ...viewport.appearance import labels_beside
from ...viewport.tool.operator_base import Choosing, Command
from ..object_mode import ObjectCommand, start_editing
from . import column_picker

_IMPORT_EXTENSIONS = (
    ".json",
    ".tres",
    ".tscn",
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".gpx",
    ".kml",
    ".kmz",
    ".geojson",
)
_AXES = (
    ("AUTO", "Usual for the Format", "Godot's for Godot and three.js, otherwise Blender's"),
    ("BLENDER", "Blender", "Z up, right-handed"),
    ("UNITY", "Unity", "Y up, left-handed, turned as Unity turns imported models"),
    ("GODOT", "Godot, three.js", "Y up, right-handed"),
    ("UNREAL", "Unreal", "Z up, left-handed. Use a scale of 100 for centimeters"),
)

_FileOperator: TypeAlias = "SPLINEWALK_OT_import_file | SPLINEWALK_OT_export_file"


def _scale_property() -> object:
    return FloatProperty(name="Scale", description="Multiplies every length", default=1, min=1e-6)


def _meters_property() -> object:
    return BoolProperty(
        name="Meters",
        description="The file is in meters, by the scene's Unit Scale, and not in Blender's units",
        options={"SKIP_SAVE"},
    )


def _set_default_meters(operator: _FileOperator, context: Context) -> None:
    """Turns on Meters if the scene has a Unit Scale, unless the caller has set the option."""
    if not operator.properties.is_property_set("meters"):
        operator.meters = required(context.scene).unit_settings.scale_length != 1


def _draw_units(layout: UILayout, operator: _FileOperator, context: Context) -> None:
    layout.prop(operator, "axes")
    layout.prop(operator, "scale")
    if required(context.scene).unit_settings.scale_length != 1:
        layout.prop(operator, "meters")


def _options(operator: _FileOperator, kind: type[ImportOptions | ExportOptions]) -> dict[str, Any]:
    """Gives the values of the operator's properties that are also fields of the options class."""
    return {name: getattr(operator, name) for name in kind._fields if hasattr(operator, name)}


def _report(operator: _FileOperator, notes: list[str]) -> None:
    """Reports the summaries and then the warnings, because the status bar shows the last report."""
    if summaries := [note for note in notes if isinstance(note, Summary)]:
        operator.report({"INFO"}, ". ".join(summaries))
    for note in notes:
        if not isinstance(note, Summary):
            operator.report({"WARNING"}, note)


class SPLINEWALK_OT_import_file(ObjectCommand, Choosing, ImportHelper):
    """Import paths from Splinewalk JSON, Godot, GPX, KML, GeoJSON, or lists of waypoints"""

    bl_idname = "splinewalk.import_file"
    bl_label = "Import Paths"

    if TYPE_CHECKING:
        # The stubs leave out this property of the helper class.
        filepath: str

    filter_glob: StringProperty(
        description="Files to show", default="*" + ";*".join(_IMPORT_EXTENSIONS), options={"HIDDEN"}
    )
    directory: StringProperty(
        description="Folder of the files", subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"}
    )
    files: CollectionProperty(
        description="Files to import",
        type=bpy.types.OperatorFileListElement,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    axes: EnumProperty(
        name="Axes", description="The file's axes. Splinewalk JSON names its own", items=_AXES
    )
    scale: _scale_property()
    kind: EnumProperty(
        name="Kind",
        description="The kind of spline to run through a list's points",
        items=[
            (
                "AUTO",
                "Default",
                "Catmull-Rom, or Line for a CSV export of straight lines",
                "NONE",
                9,
            ),
            *KIND_ITEMS,
        ],
        default="AUTO",
    )
    tolerance: FloatProperty(
        name="Fit Within",
        description="Make a Bézier with few knots, which passes this near to every point. Zero "
        "keeps every point",
        min=0,
        precision=3,
        subtype="DISTANCE",
    )
    decimal: EnumProperty(
        name="Decimal Mark",
        description="How to read a number such as 1,234",
        items=[
            ("AUTO", "Detect", "Tell from the file, and stop if that is not possible"),
            ("POINT", "Point", "1.5 is one and a half"),
            ("COMMA", "Comma", "1,5 is one and a half"),
        ],
    )

    closing: EnumProperty(
        name="Loop",
        description="Whether the paths are closed",
        items=[
            ("AUTO", "If Ends Meet", "Close a path whose last point is its first"),
            ("ON", "Closed", "Close every path"),
            ("OFF", "Open", "Leave every path open"),
        ],
        options={"SKIP_SAVE"},
    )
    walker: BoolProperty(
        name="Replay Times",
        description="Add a walker that is at each point when the recording was",
        options={"SKIP_SAVE"},
    )
    smooth: BoolProperty(
        name="Smooth",
        description="Take the noise out of a GPS recording, and turn its standstills into stops",
        default=True,
    )
    noise: FloatProperty(
        name="Noise",
        description="How far the recorded points are off. Zero measures this on a GPS recording",
        min=0,
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )
    meters: _meters_property()
    columns: StringProperty(
        name="Columns",
        description=(
            "What each column of a list is, such as “- x y z”. Empty goes by the dialog, or guesses"
        ),
        options={"HIDDEN", "SKIP_SAVE"},
    )
    picked: CollectionProperty(
        type=column_picker.ColumnProperties,
        description="The columns in the dialog",
        options={"HIDDEN", "SKIP_SAVE"},
    )
    previewed: StringProperty(
        description="The file that the columns belong to", options={"HIDDEN", "SKIP_SAVE"}
    )

    def _chosen_paths(self) -> list[str]:
        chosen = [str(Path(self.directory, each.name)) for each in self.files if each.name]
        return chosen or [self.filepath]

    # The stubs give invoke() and check() a different result in each of the two base classes.
    def invoke(self, context: Context, event: Event) -> Any:
        self.choose(automatic=True)
        _set_default_meters(self, context)
        self.check(context)
        return self.invoke_popup(context)

    def check(self, context: Context) -> Any:
        """Updates the column preview when another file is chosen, and tells whether it did."""
        if (filepath := self._chosen_paths()[0]) == self.previewed:
            return False
        self.previewed = filepath
        column_picker.fill(self.picked, Path(bpy.path.abspath(filepath)))
        return True

    def draw(self, context: Context) -> None:
        layout = labels_beside(required(self.layout))
        column_picker.draw(layout, self.picked)
        layout.prop(self, "closing")
        if not self._chosen_paths()[0].lower().endswith((".tres", ".tscn")):
            row = layout.row()
            row.active = not self.tolerance
            row.prop(self, "kind")
            layout.prop(self, "tolerance")
            layout.prop(self, "walker")
            row = layout.row(heading="Smooth")
            row.prop(self, "smooth", text="")
            amount = row.row()
            amount.active = self.smooth
            amount.prop(self, "noise")
        if self.picked:
            layout.prop(self, "decimal")
        _draw_units(layout, self, context)

    def run(self, context: Context) -> None:
        from ...scene import exchange

        if self.automatic:
            _set_default_meters(self, context)
        values = _options(self, ImportOptions) | {
            "columns": self.columns or column_picker.as_text(self.picked),
            "loop": {"AUTO": None, "ON": True, "OFF": False}[self.closing],
        }
        objects, notes = exchange.import_files(self._chosen_paths(), ImportOptions(**values))
        self.check(context)
        start_editing(context, *objects)
        _report(self, notes)


class SPLINEWALK_FH_paths(bpy.types.FileHandler):
    bl_label = "Splinewalk Paths"
    bl_import_operator = SPLINEWALK_OT_import_file.bl_idname
    bl_file_extensions = ";".join(_IMPORT_EXTENSIONS)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(poll_file_object_drop(context))


class SPLINEWALK_OT_export_file(Command, ExportHelper):
    """Export the selected splines for a game engine"""

    bl_idname = "splinewalk.export_file"
    bl_label = "Export Paths"
    bl_options = {"PRESET"}

    if TYPE_CHECKING:
        # The stubs leave out this property of the helper class.
        filepath: str

    filter_glob: StringProperty(
        description="Files to show", default="*.json;*.tres;*.csv", options={"HIDDEN"}
    )
    format: EnumProperty(
        name="Format",
        description="What to write",
        items=[
            ("JSON", "Splinewalk JSON", "Everything, in one file that any engine can read"),
            ("GODOT", "Godot Curve3D", "A .tres resource for each spline"),
            ("THREE", "three.js CurvePath", "A .json file for each spline"),
            ("CSV", "CSV Samples", "Evenly spaced points with their directions, in one file"),
        ],
    )
    space: EnumProperty(
        name="Space",
        description="What the coordinates are measured from",
        items=[
            ("WORLD", "World", "Include each object's transform"),
            ("LOCAL", "Local", "Leave out each object's transform"),
        ],
    )
    axes: EnumProperty(name="Axes", description="The axes to write in", items=_AXES)
    scale: _scale_property()
    spacing: FloatProperty(
        name="Spacing",
        description="Distance between samples, stretched a little to reach the end",
        default=0.1,
        min=1e-5,
        subtype="DISTANCE",
    )
    godot_version: EnumProperty(
        name="Version",
        description="The version of Godot that will load the file",
        items=[("4", "Godot 4", "For Godot 4"), ("3", "Godot 3", "For Godot 3")],
    )
    up_tolerance: FloatProperty(
        name="Up Tolerance",
        description="Add knots until Godot's up vector is within this angle everywhere. "
        "Zero adds none",
        min=0,
        subtype="ANGLE",
    )

    godot_follower: EnumProperty(
        name="Follower",
        description="The rotation mode of the PathFollow3D that will follow the path",
        items=[
            ("XYZ", "XYZ", "Godot's default, which carries its up vector along"),
            ("ORIENTED", "Oriented", "Keeps Y up, before the tilt"),
        ],
    )
    meters: _meters_property()

    # The stubs give invoke() and check() a different result in each of the two base classes.
    def invoke(self, context: Context, event: Event) -> Any:
        _set_default_meters(self, context)
        return ExportHelper.invoke(self, context, event)

    @property
    def filename_ext(self) -> str:
        return FORMATS[self.format][0]

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select the splines to export")
        return any(map(lookup.spline_of, context.selected_objects))

    def check(self, context: Context) -> Any:
        """Makes the file's extension match the format, and tells whether the path changed."""
        path = Path(self.filepath)
        if not path.name or self.filepath.endswith(("/", "\\")) or path.suffix == self.filename_ext:
            return False
        stem = self.filepath
        if path.suffix in {ending for ending, _ in FORMATS.values()}:
            stem = stem.removesuffix(path.suffix)
        self.filepath = stem + self.filename_ext
        return True

    def draw(self, context: Context) -> None:
        layout = labels_beside(required(self.layout))
        layout.prop(self, "format")
        layout.prop(self, "space")
        if self.format == "CSV":
            layout.prop(self, "spacing")
        elif self.format == "GODOT":
            layout.prop(self, "godot_version")
            layout.prop(self, "up_tolerance")
            if self.godot_version == "4":
                layout.prop(self, "godot_follower")
        _draw_units(layout, self, context)

    def run(self, context: Context) -> None:
        from ...scene import exchange

        splines = membership.in_natural_order([*filter(lookup.spline_of, context.selected_objects)])
        values = _options(self, ExportOptions) | {"godot_version": int(self.godot_version)}
        if self.godot_version == "3":
            del values["godot_follower"]
        written, notes = exchange.export_file(
            splines, self.filepath, self.format, ExportOptions(**values)
        )
        summary = Summary(rpt_("Wrote {}").format(", ".join(path.name for path in written)))
        _report(self, [summary, *notes])


CLASSES = (
    column_picker.ColumnProperties,
    SPLINEWALK_OT_import_file,
    SPLINEWALK_FH_paths,
    SPLINEWALK_OT_export_file,
)
