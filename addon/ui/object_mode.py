"""Defines the base classes and the helpers of the operators that act on selected objects."""

from bpy.props import BoolProperty
from bpy.types import Context, Event, Object

from ..core import SplineError
from ..core.translation import rpt_
from ..scene.blender import transforms
from ..scene.blender.context import required, unit_scale
from ..scene.session import lookup, membership
from ..scene.spline import conversion
from ..viewport import subject, toolbar
from ..viewport.tool.operator_base import Choosing, Command, OperatorResult

# In metres. A curve of this size or more is always a path, and never a profile or an item.
_WIDEST_PROFILE = 25.0
# A curve is a profile if it is below a share of the next curve's size. The first share is for a
# native or closed curve beside one other, which is likely a profile. The second is for the rest.
_LIKELY_PROFILE_SHARE = 0.75
_UNLIKELY_PROFILE_SHARE = 0.25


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
    """Splits the selection into the path and the other objects, which are sorted by name.

    An object is left out if one of its parents is among the others. Of several curves, the path is
    the Splinewalk spline, or else the active one. If no curve is selected, a selected sweep stands
    for its path, as a sweep often hides that.
    """
    selected = list(context.selected_objects)
    curves = [obj for obj in selected if obj.type == "CURVE"]
    curves = [obj for obj in curves if lookup.spline_of(obj)] or curves
    sweeps = {obj: sweep.path for obj in selected if (sweep := lookup.sweep_of(obj))}
    if not curves and len(paths := set(filter(None, sweeps.values()))) == 1:
        curves = list(paths)
        selected = [obj for obj in selected if obj not in sweeps]
    if not curves and context.mode == "POSE":
        raise SplineError("Select a curve too: Ctrl-click it in the Outliner")
    if not curves:
        raise SplineError("Select a curve too, as the path: Shift-click it")
    if len(curves) > 1 and context.active_object not in curves:
        raise SplineError("Several curves are selected. Make the path the active one")
    path = curves[0] if len(curves) == 1 else active(context)
    return path, _roots(set(selected) - {path})


def _roots(objects: set[Object]) -> list[Object]:
    roots = [obj for obj in objects if objects.isdisjoint(transforms.lineage(obj.parent))]
    return membership.in_natural_order(roots)


class AddCommand(ObjectCommand, Choosing):
    """Adds a follower to the selected curve, and first converts a native curve to a spline."""

    def add(self, context: Context, path: Object, others: list[Object]) -> None:
        raise NotImplementedError

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        result = super().invoke(context, event)
        subject.deselect_followed_points(context)
        return result

    def run(self, context: Context) -> None:
        path, others = path_and_others(context)
        with conversion.as_spline(path, keep_nurbs=self.automatic) as is_converted:
            self.add(context, path, others)
        if is_converted:
            self.report({"INFO"}, conversion.converted_message(path))


class AddToAllCommand(AddCommand):
    """Adds a follower to each selected curve. A curve with several splines gets one for each."""

    every_curve: BoolProperty(
        name="Every Curve",
        description="Take each selected curve as a path, and each spline in it",
        options={"SKIP_SAVE"},
    )

    use_small_curve: BoolProperty(
        name="Small Curve as Shape",
        description="Take a curve that is much smaller than the others as the profile or the item",
        default=True,
        options={"SKIP_SAVE"},
    )

    def add(self, context: Context, path: Object, others: list[Object]) -> None:
        self.add_to_all(context, [path], others)

    def add_to_all(self, context: Context, paths: list[Object], others: list[Object]) -> None:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        selected = membership.in_natural_order(list(context.selected_objects))
        curves = [obj for obj in selected if obj.type == "CURVE"]
        paths = _without_small_curve(curves) if self.use_small_curve else curves
        is_several = len(paths) > 1 or any(len(lookup.curve_of(obj).splines) > 1 for obj in paths)
        self.choose(every_curve=self.automatic and is_several)
        if not (self.every_curve and curves):
            super().run(context)
            return
        paths = paths if is_several else curves
        others = _roots(set(selected) - set(paths))
        with conversion.as_splines(paths, keep_nurbs=self.automatic) as splines:
            self.add_to_all(context, splines, others)
        self.report({"INFO"}, rpt_("Added one to each of {:,} paths").format(len(splines)))


def _without_small_curve(curves: list[Object]) -> list[Object]:
    """Leaves out a curve that is far smaller than all the others, as a profile or an item is."""
    if len(curves) < 2:
        return curves
    sizes = {obj: conversion.size_of(obj) for obj in curves}
    by_size = sorted(curves, key=lambda obj: sizes[obj])
    smallest = by_size[0]
    second = by_size[1]
    is_native = not lookup.spline_of(smallest)
    is_closed = all(each.use_cyclic_u for each in lookup.curve_of(smallest).splines)
    is_pair = len(curves) == 2
    if not (is_native or is_closed or is_pair):
        return curves
    if is_native and lookup.spline_of(second):
        share = 1.0
    elif is_pair and (is_native or is_closed):
        share = _LIKELY_PROFILE_SHARE
    else:
        share = _UNLIKELY_PROFILE_SHARE
    size = sizes[smallest]
    if size < sizes[second] * share and size * unit_scale() < _WIDEST_PROFILE:
        return [obj for obj in curves if obj != smallest]
    return curves
