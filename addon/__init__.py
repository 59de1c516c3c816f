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


def glTF2_pre_export_callback(export_settings: object) -> None:  # noqa: N802
    """Is called by Blender's glTF exporter, which looks for this name in each add-on."""
    from .scene.sync import handlers

    handlers.before_gltf_export()


def glTF2_post_export_callback(export_settings: object) -> None:  # noqa: N802
    from .scene.sync import exporting

    exporting.finish()
