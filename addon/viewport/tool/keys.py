"""Looks events up in the user's keymaps, so that operators follow the user's own keys."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bpy.app.translations import pgettext_iface as iface_
from bpy.props import EnumProperty
from bpy.types import Context, Event, KeyMapItem, Operator, OperatorProperties

from ...scene.blender.context import preferences, required
from .. import toolbar

_NAVIGATION_OPERATORS = ("view3d.rotate", "view3d.move", "view3d.zoom", "view3d.dolly")
_NAVIGATION_EVENTS = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "MOUSEROTATE", "MOUSESMARTZOOM")
_MODIFIERS = ("shift", "ctrl", "alt", "oskey")


def select_with() -> object:
    """Declares the property that limits a keymap item to left-click or right-click select."""
    return EnumProperty(
        name="When Selecting With",
        description="This key applies only if the preferences select with this mouse button",
        items=[
            ("ANY", "Either", "Whichever button selects"),
            ("LEFT", "Left", "While the left button selects"),
            ("RIGHT", "Right", "While the right button selects"),
        ],
        options={"SKIP_SAVE"},
    )


def _select_button(context: Context) -> str:
    keyconfig = required(required(context.window_manager).keyconfigs.active)
    return getattr(keyconfig.preferences, "select_mouse", "LEFT")


def applies(properties: Operator | OperatorProperties | None, context: Context) -> bool:
    """Tells whether an operator's `select_with` agrees with the user's select button."""
    return getattr(properties, "select_with", "ANY") in ("ANY", _select_button(context))


def _active_items(context: Context, keymap: str) -> Iterator[KeyMapItem]:
    keyconfig = required(required(context.window_manager).keyconfigs.user)
    found = keyconfig.keymaps.get(keymap)
    return (item for item in found.keymap_items if item.active) if found else iter(())


def _matches(item: KeyMapItem, event: Event) -> bool:
    if item.type != event.type or event.value != "PRESS" or item.value == "RELEASE":
        return False
    # In Blender 4.4 and later, modifiers are numbers, and -1 matches both pressed and released.
    return item.any or all(getattr(item, name) in (-1, getattr(event, name)) for name in _MODIFIERS)


def meaning(context: Context, event: Event) -> str | None:
    """Gives an event's action in the Transform Modal Map, such as CONFIRM or AXIS_X, or None."""
    if event.value != "PRESS" or event.type == "MOUSEMOVE":
        return None
    items = (
        item for item in _active_items(context, "Transform Modal Map") if _matches(item, event)
    )
    return next((item.propvalue for item in items), None)


def is_undo(context: Context, event: Event) -> bool:
    return any(
        item.idname == "ed.undo" and _matches(item, event)
        for item in _active_items(context, "Screen")
    )


def is_navigation(context: Context, event: Event) -> bool:
    if event.type.startswith(_NAVIGATION_EVENTS):
        return True
    if event.value != "PRESS" or not event.type.endswith("MOUSE"):
        return False
    is_emulated = preferences().inputs.use_mouse_emulate_3_button and event.type == "LEFTMOUSE"
    navigators = (
        item for item in _active_items(context, "3D View") if item.idname in _NAVIGATION_OPERATORS
    )
    return (is_emulated and event.alt) or any(_matches(item, event) for item in navigators)


def _format_hints(items: list[tuple[KeyMapItem | None, str]]) -> str:
    named = (f"{item.to_string(compact=True)}: {iface_(label)}" for item, label in items if item)
    return "    ".join(named)


class Hint(NamedTuple):
    """Describes one key for the status bar, by the operator and the properties that it runs."""

    operator: str
    label: str
    properties: Mapping[str, object] = {}


def item_for(context: Context, hint: Hint) -> KeyMapItem | None:
    """Gives the first item in the tool's keymap that matches a hint's operator and properties."""
    idname = f"splinewalk.{hint.operator}"
    values = hint.properties.items()
    for item in _active_items(context, toolbar.KEYMAP):
        if item.idname != idname:
            continue
        is_same = all(getattr(item.properties, name, value) == value for name, value in values)
        if is_same and applies(item.properties, context):
            return item
    return None


def tool_hints(context: Context, hints: list[Hint]) -> str:
    """Gives status bar text that names a key for each hint."""
    return _format_hints([(item_for(context, hint), hint.label) for hint in hints])


def modal_hints(context: Context, labels: Mapping[str, str]) -> str:
    """Gives status bar text that names a key for each of these Transform Modal Map actions.

    A keyboard key is preferred to a mouse button.
    """
    items = sorted(
        _active_items(context, "Transform Modal Map"), key=lambda item: item.type.endswith("MOUSE")
    )
    return _format_hints(
        [
            (next((item for item in items if item.propvalue == name), None), label)
            for name, label in labels.items()
        ]
    )
