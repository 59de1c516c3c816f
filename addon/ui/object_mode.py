"""What the operators that act on selected objects share."""

from typing import Any

from bpy.types import Object

from ..core import SplineError
from ..scene.blender import transforms
from ..scene.session import lookup, membership
from ..viewport import subject, tool
from ..viewport.operator_base import Command


class ObjectCommand(Command):
    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("This needs Object Mode")
        return bool(context.mode == "OBJECT")


def start_editing(context: Any, *objects: Object) -> None:
    subject.activate(context, *objects)
    tool.switch_to(context)


def path_and_others(context: Any) -> tuple[Object, list[Object]]:
    """The selected spline, and the other selected objects by name, less those that they carry."""
    selected = context.selected_objects
    splines = [obj for obj in selected if lookup.spline_of(obj)]
    if not splines:
        raise SplineError("Select a spline too: click the objects, then Shift-click the spline")
    if len(splines) > 1 and context.active_object not in splines:
        raise SplineError("Several splines are selected. Make the path the active one")
    path = splines[0] if len(splines) == 1 else context.active_object
    others = {obj for obj in selected if obj != path}
    roots = [obj for obj in others if others.isdisjoint(transforms.lineage(obj.parent))]
    return path, membership.in_natural_order(roots)
