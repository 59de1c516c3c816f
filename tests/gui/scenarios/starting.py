"""Drawing a first path, the import dialog, and other keys and languages."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np
from props import bent, cube, edit, named, near, points, spline
from splinewalk import api
from splinewalk.viewport import toolbar


def stroke(ui, places):
    yield from ui.move(places[0], ctrl=True, shift=True)
    ui.event("LEFTMOUSE", "PRESS", ctrl=True, shift=True)
    for place in places[1:]:
        yield from ui.move(place)
    ui.event("LEFTMOUSE", "RELEASE")
    ui.event("LEFT_CTRL", "RELEASE")
    yield from ui.settle()


def test_a_stroke_on_a_surface_becomes_a_few_knots(ui):
    cube(ui, "Ground", size=12, location=(2.5, 0, -5))
    yield from ui.look((2.5, 0, 1), 10, (50, 0, 0))
    with ui.in_view():
        bpy.ops.wm.tool_set_by_id(name=toolbar.IDNAME)
    x = np.linspace(0, 5, 21)
    drawn = np.column_stack([x, np.sin(1.3 * x), np.ones(21)])
    yield from stroke(ui, drawn)
    made = spline(world=True)
    assert made.kind == "BEZIER" and len(made.knots) <= 6
    near(made.position(made.nearest(drawn)), drawn, 0.1)


def test_extending_keeps_level_in_perspective(ui):
    yield from edit(ui, bent(), 7)
    yield from ui.look((2.5, 0, 0), 15, (63, 0, 46))
    yield from ui.click((2, 4, 0), ctrl=True)
    near(points()[-1], (2, 4, 0), 0.1)


def test_a_rebound_key_does_the_job(ui):
    yield from edit(ui, bent(), 4)
    keymaps = bpy.context.window_manager.keyconfigs.user.keymaps
    own = keymaps[toolbar.KEYMAP].keymap_items
    next(i for i in own if i.type == "G").type = "J"
    extend = next(i for i in own if i.idname == "splinewalk.extend")
    extend.map_type, extend.type = "KEYBOARD", "E"
    modal = keymaps["Transform Modal Map"].keymap_items
    next(i for i in modal if i.propvalue == "AXIS_Y").type = "U"
    try:
        yield from ui.settle()
        yield from ui.type("ju2")
        yield from ui.key("RET")
        near(points()[3], (3, 1, 0), 1e-5)
        yield from ui.click((4, 3, 0), "E", ctrl=True)
        near(points()[-1], (4, 3, 0))
    finally:
        with ui.in_view():
            for name in (toolbar.KEYMAP, "Transform Modal Map"):
                keymaps[name].restore_to_default()


@contextmanager
def keymap_preset(ui, name):
    def activate(preset):
        with ui.in_view():
            bpy.utils.keyconfig_set(bpy.utils.preset_find(preset, "keyconfig"))

    activate(name)
    try:
        yield
    finally:
        activate("Blender")


def test_industry_compatible_keymap(ui):
    with keymap_preset(ui, "Industry_Compatible"):
        yield from edit(ui, bent())
        yield from ui.drag((3, -1, 0), (3, 1, 0))
        near(points()[3], (3, 1, 0))
        before = points()
        yield from ui.drag((3, 1, 0), (4, 2, 0), alt=True)
        ui.event("LEFT_ALT", "RELEASE")
        near(points(), before, 0)
        assert ui.space.region_3d.view_rotation.angle > 0.1


def test_the_import_dialog_shows_the_columns_and_takes_a_correction(ui):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "route.csv").write_text("a,b,c\n1,0.5,9\n3,2,7\n4,1,8.5")
        with ui.in_view():
            bpy.ops.wm.drop_import_file(
                "INVOKE_DEFAULT", directory=folder, files=[{"name": "route.csv"}]
            )
        yield from ui.settle()
        for row, letter in ((486, "x"), (447, "y")):
            yield from ui.click((560, row))
            yield from ui.type(letter)
        yield from ui.click((560, 148))
        near(api.read(named("route")).points, [(1, 0.5, 0), (3, 2, 0), (4, 1, 0)], 0)


def test_a_translation_that_someone_adds_is_used(ui):
    yield from edit(ui, bent())
    api.add_walker(cube(ui), named())
    german = {("*", "The target “{}” was deleted or unlinked"): "Das Ziel „{}“ fehlt"}
    bpy.app.translations.register(__name__, {"de_DE": german})
    bpy.context.preferences.view.language = "de_DE"
    try:
        named("Cube").splinewalk.walker.target = cube(ui, "Mond")
        yield from ui.settle()
        yield from ui.key("DEL")
        assert api.problems(named("Cube")) == ["Das Ziel „Mond“ fehlt"]
    finally:
        bpy.context.preferences.view.language = "en_US"
        bpy.app.translations.unregister(__name__)
