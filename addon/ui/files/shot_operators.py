"""Defines File > Export > Splinewalk Shot."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event
from bpy_extras.io_utils import ExportHelper

from ...core.translation import rpt_
from ..object_mode import ObjectCommand


class SPLINEWALK_OT_export_shot(ObjectCommand, ExportHelper):
    """Export the shot as one clip, with its walkers, cameras, roads and copies"""

    bl_idname = "splinewalk.export_shot"
    bl_label = "Export Shot"
    bl_options = {"PRESET"}
    works_in_pose_mode = True

    if TYPE_CHECKING:
        # The stubs leave out this property of the helper class.
        filepath: str

    filter_glob: StringProperty(
        description="Files to show", default="*.glb;*.fbx", options={"HIDDEN"}
    )
    format: EnumProperty(
        name="Format",
        description="What to write",
        items=[
            ("GLB", "glTF (.glb)", "For the web and for Godot"),
            ("FBX", "FBX (.fbx)", "For Unity and Unreal. It holds a camera's zoom"),
        ],
    )
    use_selection: BoolProperty(
        name="Selected Objects",
        description="Export only the selected objects, with their whole models and trailers",
    )

    @property
    def filename_ext(self) -> str:
        return f".{self.format.lower()}"

    # The stubs give invoke() and check() a different result in each of the two base classes.
    def invoke(self, context: Context, event: Event) -> Any:
        return ExportHelper.invoke(self, context, event)

    def check(self, context: Context) -> Any:
        """Makes the file's extension match the format, and tells whether the path changed."""
        path = Path(self.filepath)
        before = self.filepath
        if path.name and not before.endswith(("/", "\\")):
            stem = before
            if path.suffix.lower() in (".glb", ".fbx"):
                stem = before.removesuffix(path.suffix)
            self.filepath = stem + self.filename_ext
        return self.filepath != before

    def run(self, context: Context) -> None:
        from ...scene import exchange
        from ...scene.shot_export import writing

        file = exchange.resolve(self.filepath)
        notes = writing.write(file, list(context.selected_objects) if self.use_selection else None)
        self.report({"INFO"}, rpt_("Wrote {}").format(file.name))
        for note in notes:
            self.report({"WARNING"}, note)


CLASSES = (SPLINEWALK_OT_export_shot,)
