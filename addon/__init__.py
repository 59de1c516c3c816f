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


class glTF2ExportUserExtension:  # noqa: N801
    """Keeps hidden actions out of a glTF file. The exporter looks for this name in each add-on."""

    def gather_actions_hook(self, obj: object, found: object, export_settings: object) -> None:
        from .scene.blender import actions, compat

        compat.filter_gltf_actions(found, actions.is_hidden_from_exporters)
