"""What the operators that act on selected objects share."""

from typing import Any

from bpy.types import Object

from ..core import SplineError
from ..scene.blender import transforms
from ..scene.session import lookup, membership
from ..scene.spline import conversion
from ..viewport import subject
from ..viewport.tool import toolbar
from ..viewport.tool.operator_base import Command


class ObjectCommand(Command):
    works_in_pose_mode = False

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("This needs Object Mode")
        return bool(context.mode == "OBJECT" or (context.mode == "POSE" and cls.works_in_pose_mode))


def start_editing(context: Any, *objects: Object) -> None:
    subject.activate(context, *objects)
    toolbar.switch_to(context)


def path_and_others(context: Any) -> tuple[Object, list[Object]]:
    """The selected curve, and the other selected objects by name, less those that they carry.

    Of several curves the path is a Splinewalk spline, or else the active one. With none, a sweep
    stands for its path, which it often hides.
    """
    selected = context.selected_objects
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
    path = curves[0] if len(curves) == 1 else context.active_object
    others = {obj for obj in selected if obj != path}
    roots = [obj for obj in others if others.isdisjoint(transforms.lineage(obj.parent))]
    return path, membership.in_natural_order(roots)


def stands_in_scene(obj: Object) -> bool:
    """Whether it is a model. Cameras and lights know which way they face, however they stand."""
    return obj.type not in ("CAMERA", "LIGHT")


class AddCommand(ObjectCommand):
    """One that puts something on the selected curve, which it converts if need be."""

    def add(self, context: Any, path: Object, others: list[Object]) -> None:
        raise NotImplementedError

    @classmethod
    def preferred(cls, context: Any) -> dict[str, object]:
        """What the button chooses in place of the defaults, which old scripts rely on."""
        return {}

    def invoke(self, context: Any, event: Any) -> Any:
        for name, value in self.preferred(context).items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
        return self.execute(context)

    def run(self, context: Any) -> None:
        path, others = path_and_others(context)
        with conversion.as_spline(path) as is_converted:
            self.add(context, path, others)
        if is_converted:
            self.report({"INFO"}, conversion.converted_message(path))
