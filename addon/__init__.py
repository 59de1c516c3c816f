"""Splinewalk: draw paths, move things along them, line them with objects and export them."""


def register() -> None:
    from . import scene, ui, viewport

    scene.register()
    viewport.register()
    ui.register()


def unregister() -> None:
    from . import scene, ui, viewport

    ui.unregister()
    viewport.unregister()
    scene.unregister()
