"""Holds what the operators that act on selected objects share."""

from bpy.types import Context, Object

from ..core import SplineError
from ..scene.blender import transforms
from ..scene.blender.context import required
from ..scene.session import lookup, membership
from ..scene.spline import conversion
from ..viewport import subject
from ..viewport.tool import toolbar
from ..viewport.tool.operator_base import Choosing, Command


class ObjectCommand(Command):
    works_in_pose_mode = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("This needs Object Mode")
        return bool(context.mode == "OBJECT" or (context.mode == "POSE" and cls.works_in_pose_mode))


def active(context: Context) -> Object:
    """Gives the active object, which the operator's poll() has made sure of."""
    return required(context.active_object)


def start_editing(context: Context, *objects: Object) -> None:
    subject.activate(context, *objects)
    toolbar.switch_to(context)


def path_and_others(context: Context) -> tuple[Object, list[Object]]:
    """Gives the selected curve, and the other selected objects by name, without their children.

    Of several curves the path is a Splinewalk spline, or else the active one. With none, a sweep
    stands for its path, which it often hides.
    """
    selected = list(context.selected_objects)
    curves = [obj for obj in selected if obj.type == "CURVE"]
    curves = [obj for obj in curves if lookup.spline_of(obj)] or curves
    sweeps = {obj: sweep.path for obj in selected if (sweep := lookup.sweep_of(obj))}
    if not curves and len(paths := set(filter(None, sweeps.values()))) == 1:
        curves, selected = list(paths), [obj for obj in selected if obj not in sweeps]
    if not curves and context.mode == "POSE":
        raise SplineError("Select a curve too: Ctrl-click it in the Outliner")
    if not curves:
        raise SplineError("Select a curve too, as the path: Shift-click it")
    if len(curves) > 1 and context.active_object not in curves:
        raise SplineError("Several curves are selected. Make the path the active one")
    path = curves[0] if len(curves) == 1 else active(context)
    others = {obj for obj in selected if obj != path}
    roots = [obj for obj in others if others.isdisjoint(transforms.lineage(obj.parent))]
    return path, membership.in_natural_order(roots)


class AddCommand(ObjectCommand, Choosing):
    """Puts something on the selected curve, which is converted if need be."""

    def add(self, context: Context, path: Object, others: list[Object]) -> None:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        path, others = path_and_others(context)
        with conversion.as_spline(path) as is_converted:
            self.add(context, path, others)
        if is_converted:
            self.report({"INFO"}, conversion.converted_message(path))
