"""Defines the operators' base classes, which report errors and clean up after modal use."""

from collections.abc import Callable
from typing import Literal

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Event

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...scene.blender.context import preferences, required, unit_scale
from ...scene.sync import propagate
from .. import appearance, subject
from ..hints import hints
from . import keys

OperatorResult = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]


def pick_radius() -> float:
    """Gives the distance in pixels within which a click hits a point or a curve."""
    return float(appearance.current().pick_radius * appearance.ui_scale())


def is_drag(offset: Array) -> bool:
    """Tells whether a mouse movement in pixels is over Blender's drag threshold."""
    return bool(
        abs(offset).max() > preferences().inputs.drag_threshold_mouse * appearance.ui_scale()
    )


class Command(bpy.types.Operator):
    """Calls run() as an operator, and reports any SplineError to the user."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> OperatorResult:
        def run_and_finish() -> OperatorResult:
            self.run(context)
            return {"FINISHED"}

        return self.guarded(run_and_finish)

    def guarded(self, action: Callable[[], OperatorResult]) -> OperatorResult:
        """Runs an action and redraws. A SplineError becomes a report and a CANCELLED result."""
        try:
            return action()
        except SplineError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            appearance.redraw()


class Choosing(Command):
    """Fills in the options that were not given, when the user runs the command from a button.

    A script gets the same choices by passing `automatic=True`.
    """

    automatic: BoolProperty(
        name="Automatic",
        description="Choose every option that is not given, as the button does",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        self.choose(automatic=True)
        return self.execute(context)

    def choose(self, **values: object) -> None:
        """Sets each named option to its value, unless the caller has already set the option."""
        for name, value in values.items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)

    def given(self, *names: str) -> dict[str, object]:
        """Gives the value of each named option that has been set."""
        return {
            name: getattr(self, name) for name in names if self.properties.is_property_set(name)
        }

    def choose_metres(self, *names: str) -> None:
        """Takes the defaults of these lengths as metres, whatever the scene's Unit Scale is."""
        if self.automatic:
            self.choose(**{name: getattr(self, name) / unit_scale() for name in names})


class SplineCommand(Command):
    """Runs only when the active spline may be changed."""

    needs_selection = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        found = subject.editable(context)
        if found and (found.snapshot.selected.any() or not cls.needs_selection):
            return True
        cls.poll_message_set(
            "Select a control point" if found else subject.why_not_editable(context)
        )
        return False


class Gesture(Command):
    """Runs begin() and step() as a modal operator, and always cleans up afterwards."""

    # Whether step() also gets the mouse moves that Blender collects between two redraws.
    uses_every_move = False

    def begin(self, context: Context, event: Event) -> OperatorResult:
        """Handles the event that invoked the operator."""
        raise NotImplementedError

    def step(self, context: Context, event: Event) -> OperatorResult:
        """Handles each later event, except for view navigation and timers."""
        raise NotImplementedError

    def restore(self) -> None:
        """Undoes the changes of a gesture that was cancelled."""
        raise NotImplementedError

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        if not context.region_data:
            return self.execute(context)
        hints.clear()
        result = self.guarded(lambda: self.begin(context, event))
        if "RUNNING_MODAL" in result:
            required(context.window_manager).modal_handler_add(self)
        return result

    def modal(self, context: Context, event: Event) -> OperatorResult:
        ignored = ("TIMER",) if self.uses_every_move else ("TIMER", "INBETWEEN")
        if keys.is_navigation(context, event) or event.type.startswith(ignored):
            return {"PASS_THROUGH"}
        result: OperatorResult = {"CANCELLED"}
        try:
            result = self.guarded(lambda: self.step(context, event))
        finally:
            if "CANCELLED" in result:
                self.cancel(context)
            elif "FINISHED" in result:
                self._clean_up(context)
        return result

    def cancel(self, context: Context) -> None:
        """Undoes the gesture. Blender also calls this when a file opens or the window closes."""
        self.restore()
        self._clean_up(context)

    def _clean_up(self, context: Context) -> None:
        hints.clear()
        propagate.finish_drag()
        if context.area:
            context.area.header_text_set(None)
        if context.workspace:
            context.workspace.status_text_set(None)
