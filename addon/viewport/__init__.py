"""The 3D view: overlay, picking, gizmo, the tool and its modal operators."""

from typing import Any

import bpy

from . import building, freehand, gizmo, look, overlay, selecting, tool, transforming

_OWNER: Any = bpy.types.WindowManager
_CLASSES = (
    look.Look,
    look.OverlaySettings,
    *selecting.CLASSES,
    *transforming.CLASSES,
    *building.CLASSES,
    *freehand.CLASSES,
    gizmo.SPLINEWALK_GGT_move,
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    _OWNER.splinewalk = bpy.props.PointerProperty(type=look.OverlaySettings)
    tool.register()
    overlay.register()


def unregister() -> None:
    overlay.unregister()
    tool.unregister()
    del _OWNER.splinewalk
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
