"""Defines the operators that add and remove sweeps."""

from bpy.props import EnumProperty
from bpy.types import Context, Object

from ...scene.session import lookup
from ...scene.settings.sweep_settings import PROFILE_ITEMS
from ...viewport import subject
from ..object_mode import AddToAllCommand, ObjectCommand, active

# A curve becomes the profile by being selected, so the operator does not offer that choice.
_BUILT_IN_PROFILES = [item for item in PROFILE_ITEMS if item[0] != "CURVE"]


class SPLINEWALK_OT_add_sweep(AddToAllCommand):
    """Make a road, a tube or a wall along each selected curve. A small curve is the profile"""

    bl_idname = "splinewalk.add_sweep"
    bl_label = "Add Sweep"
    profile: EnumProperty(name="Profile", description="The cross-section", items=_BUILT_IN_PROFILES)

    def add_to_all(self, context: Context, paths: list[Object], others: list[Object]) -> None:
        from ...scene.sweep import sweeping

        profile = next((obj for obj in others if obj.type == "CURVE"), self.profile)
        sizes = sweeping.sizes_in_metres(profile) if self.automatic else {}
        subject.activate(context, *sweeping.add_to_all(paths, profile, **sizes))


class SPLINEWALK_OT_remove_sweep(ObjectCommand):
    """Delete the sweep. Its path and its profile stay"""

    bl_idname = "splinewalk.remove_sweep"
    bl_label = "Remove Sweep"

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select a sweep")
        return bool(lookup.sweep_of(context.active_object))

    def run(self, context: Context) -> None:
        from ...scene.sweep import sweeping

        path = lookup.require_sweep(active(context)).path
        sweeping.remove(active(context))
        if path:
            subject.activate(context, path)


CLASSES = (SPLINEWALK_OT_add_sweep, SPLINEWALK_OT_remove_sweep)
