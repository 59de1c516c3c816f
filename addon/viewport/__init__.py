"""Registers what Splinewalk adds to the 3D view: the overlay, the gizmo and the tool."""

from typing import Any

import bpy

from . import appearance, toolbar
from .overlay import drawing
from .tool import building, freehand, gizmo, selecting, transform_operators

# The stubs of bpy allow no new attribute on a type.
_OWNER: Any = bpy.types.WindowManager
_CLASSES = (
    appearance.Look,
    appearance.OverlaySettings,
    *selecting.CLASSES,
    *transform_operators.CLASSES,
    *building.CLASSES,
    *freehand.CLASSES,
    gizmo.SPLINEWALK_GGT_move,
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    _OWNER.splinewalk = bpy.props.PointerProperty(type=appearance.OverlaySettings)
    toolbar.register()
    drawing.register()


def unregister() -> None:
    drawing.unregister()
    toolbar.unregister()
    del _OWNER.splinewalk
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
