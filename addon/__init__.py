"""Splinewalk: draw paths, move things along them, line them with objects and export them."""


def register() -> None:
    from . import scene, ui, viewport
    from .scene.blender import compat

    scene.register()
    viewport.register()
    ui.register()
    compat.allow_clean_exit(__name__)


def unregister() -> None:
    from . import scene, ui, viewport

    ui.unregister()
    viewport.unregister()
    scene.unregister()
