import addon_utils
import bpy
from driver import PACKAGE
from props import bent, choose, copies, cube, edit, named
from splinewalk import api


def lined(ui):
    yield from edit(ui, bent())
    api.add_decorator(named(), [cube(ui, "Post", size=0.1)], spacing=1)
    yield from ui.settle()


def test_a_scripts_edit_of_an_unselected_path_is_followed_once_playback_stops(ui):
    yield from lined(ui)
    yield from ui.key("SPACE")
    named().scale = (2, 2, 2)
    bpy.context.scene.frame_set(9)
    yield from ui.key("SPACE")
    assert len(copies()) == int(2 * bent().length) + 1


def test_the_selection_is_followed_while_the_timeline_plays(ui):
    yield from lined(ui)
    choose(named())
    yield from ui.key("SPACE")
    named().scale = (2, 2, 2)
    bpy.context.scene.frame_set(9)
    yield 0.6
    assert len(copies()) == int(2 * bent().length) + 1
    yield from ui.key("SPACE")


def test_a_drag_with_blenders_own_tools_ends_exact(ui):
    yield from edit(ui, bent())
    api.add_walker(cube(ui, size=0.2), named())
    choose(named())
    yield from ui.type("s2")
    draft = named("Cube").splinewalk.walker.signature
    yield from ui.key("RET")
    yield 0.4
    final = named("Cube").splinewalk.walker.signature
    assert draft == f"{final} draft"


def test_enabling_catches_up_on_the_open_file(ui):
    yield from lined(ui)
    with ui.in_view():
        bpy.ops.preferences.addon_disable(module=PACKAGE)
    named().scale = (2, 2, 2)
    yield from ui.settle()
    with ui.in_view():
        bpy.context.view_layer.update()
        addon_utils.enable(PACKAGE, default_set=True)
    yield from ui.settle()
    assert len(named("Decorator").data.vertices) == int(2 * bent().length) + 1
