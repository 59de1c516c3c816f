"""Defines the operators that add, edit and remove decorators, and Make Real."""

from functools import partial

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Object, OperatorProperties

from ...core.translation import rpt_
from ...scene.blender.context import unit_scale
from ...scene.session import lookup
from ...scene.settings.decorator_settings import DecoratorSettings
from ...scene.sync import propagate, rollback
from ...viewport import subject
from ..object_mode import AddToAllCommand, ObjectCommand, active


class SPLINEWALK_OT_add_decorator(AddToAllCommand):
    """Put copies of the selected objects along each selected curve"""

    bl_idname = "splinewalk.add_decorator"
    bl_label = "Add Decorator"

    as_it_stands: BoolProperty(
        name="As They Stand",
        description="Keep the model's current rotation. The side that faces -Y goes first",
        options={"SKIP_SAVE"},
    )

    named: BoolProperty(
        description="Name it for its path and its item", options={"HIDDEN", "SKIP_SAVE"}
    )

    whole_model: BoolProperty(
        name="Whole Model",
        description="Copy the whole model that a selected part belongs to, and lay it lengthwise",
        options={"SKIP_SAVE"},
    )

    def add_to_all(self, context: Context, paths: list[Object], others: list[Object]) -> None:
        from ...scene.decorator import decorating
        from ...scene.models import finding, roots
        from ...scene.walker.commands.automatic import stands_in_scene

        values: dict[str, object] = {}
        if self.automatic:
            self.choose(as_it_stands=True, named=True, whole_model=True)
            values = DecoratorSettings.defaults_in_metres(unit_scale())
        with rollback.on_error() as undo:
            models = finding.models_of(others, paths[0]) if self.whole_model else []
            if models and self.as_it_stands and finding.lies_along_x(models[0]):
                values["forward_axis"] = "X"
            items = []
            for model in models:
                root = roots.root_of(model)
                items.append(root)
                if root not in model.tops:
                    undo.append(partial(roots.remove, root))
            items = items or others
            values["as_it_stands"] = self.as_it_stands and all(map(stands_in_scene, items))
            names = {
                path: decorating.name_for(path, items) if self.named else "Decorator"
                for path in paths
            }
            subject.activate(context, *decorating.add_to_all(names, items, (None, None), **values))


class DecoratorCommand(ObjectCommand):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select a decorator")
        return bool(lookup.decorator_of(context.active_object))


class SPLINEWALK_OT_remove_decorator(DecoratorCommand):
    """Delete the decorator and its copies. The items stay"""

    bl_idname = "splinewalk.remove_decorator"
    bl_label = "Remove Decorator"

    def run(self, context: Context) -> None:
        from ...scene.decorator import decorating

        path = lookup.require_decorator(active(context)).path
        decorating.remove(active(context))
        if path:
            subject.activate(context, path)


class SPLINEWALK_OT_make_real(ObjectCommand):
    """Turn a decorator's copies into linked duplicates, or a sweep into a plain mesh"""

    bl_idname = "splinewalk.make_real"
    bl_label = "Make Real"

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Select a decorator or a sweep")
        obj = context.active_object
        return bool(lookup.decorator_of(obj) or lookup.sweep_of(obj))

    def run(self, context: Context) -> None:
        from ...scene.decorator import real_copies
        from ...scene.sweep import sweeping

        if lookup.sweep_of(context.active_object):
            sweeping.make_real(active(context))
        else:
            made = real_copies.make_real(active(context))
            self.report({"INFO"}, rpt_("Objects made: {:,}").format(len(made)))


_ACTIONS = (
    ("ADD", "Add", "Add an item to the list"),
    ("REMOVE", "Remove", "Take the chosen item off the list"),
    ("UP", "Up", "Move the chosen item up the list"),
    ("DOWN", "Down", "Move the chosen item down the list"),
)


class SPLINEWALK_OT_edit_items(DecoratorCommand):
    """Change the decorator's list of items"""

    bl_idname = "splinewalk.edit_items"
    bl_label = "Edit Items"
    bl_options = {"UNDO"}

    action: EnumProperty(name="Action", description="What to do to the list", items=_ACTIONS)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(text for action, _, text in _ACTIONS if action == properties.action)

    def run(self, context: Context) -> None:
        decorator = lookup.require_decorator(active(context))
        lookup.require_writable(decorator)
        items = decorator.items
        index = decorator.active_item
        if self.action == "ADD":
            items.add()
            index = len(items)
        elif 0 <= index < len(items) and self.action == "REMOVE":
            items.remove(index)
        else:
            other = index + 1 if self.action == "DOWN" else index - 1
            if 0 <= other < len(items):
                items.move(index, other)
                index = other
        decorator.active_item = max(min(index, len(items) - 1), 0)
        propagate.refresh(decorator.id_data)


CLASSES = (
    SPLINEWALK_OT_add_decorator,
    SPLINEWALK_OT_remove_decorator,
    SPLINEWALK_OT_make_real,
    SPLINEWALK_OT_edit_items,
)
