"""Splinewalk: draw paths, move things along them, line them with objects and export them."""


def register() -> None:
    from . import scene, ui, viewport
    from .scene.blender import compat

    scene.register()
    # The tool's keymap sets properties of the interface's operators.
    ui.register()
    viewport.register()
    compat.allow_clean_exit(__name__)


def unregister() -> None:
    from . import scene, ui, viewport

    viewport.unregister()
    ui.unregister()
    scene.unregister()
