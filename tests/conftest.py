import checkout
import pytest

checkout.import_as_splinewalk()


@pytest.fixture(scope="session")
def enabled():
    import bpy
    import splinewalk

    splinewalk.register()
    # The glTF exporter looks for its callbacks in the add-ons that the preferences list.
    bpy.context.preferences.addons.new().module = "splinewalk"


@pytest.fixture
def scene(enabled, capfd):
    """An empty file with Splinewalk enabled. A traceback from a handler fails the test."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    yield bpy.context.scene
    printed = "".join(capfd.readouterr())
    assert "Traceback" not in printed, printed
