"""The tool on a follower's path, on hidden points and on NURBS, and the panels of walkers."""

import bpy
import models
import numpy as np
from props import CYAN, bent, choose, cube, edit, named, near, points, selected, spline
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.ui.editors import menus
from splinewalk.viewport.tool import keys
from staging import evaluated_points, matrix_at

from .recipes import LANE, active
from .starting import stroke

# The sidebar of a 900-pixel window ends this far below the top, above the timeline.
SIDEBAR_END = 790


def test_knots_are_dragged_while_the_walker_stays_active(ui):
    car = cube(ui, size=0.4)
    yield from edit(ui, bent(), 4)
    yield from ui.open_sidebar()
    choose(named(), car)
    yield from ui.press_button("add_walker")
    assert selected() == []
    yield from ui.drag((3, -1, 0), (3, -2, 0))
    near(points()[3], (3, -2, 0))
    assert active() == car and not named().select_get()
    path = spline(world=True)
    place = matrix_at(car, 40)[:3, 3] * (1, 1, 0)
    near(path.position(path.nearest(place)), place, 1e-3)
    yield from ui.undo()
    near(points()[3], (3, -1, 0))
    yield from ui.click((1, 2, 0))
    yield from ui.key("A")
    assert named().select_get() and selected() == []


def test_a_hidden_point_is_dim_and_a_hidden_curve_leaves_the_click(ui):
    cube(ui, "Lid", size=1.4, location=(3, -1, 2))
    cube(ui, "Floor", size=20, location=(0, 0, -10))
    yield from edit(ui, bent("MIRRORED"))
    for angles in ((), (8, 0, 0)):
        yield from ui.look((2.5, 0, 0), 10, angles)
        assert ui.count(CYAN, (5, 2, 0)) > 60 and not ui.count(CYAN, (3, -1, 0))
        assert (np.diff(ui.patch((3, -1, 0), 2))[:, 0] > 20).any()
    yield from ui.look((2.5, 0, 0), 14, (72, 0, 0))
    assert ui.count(CYAN, (5, 2, 0)) > 60
    yield from ui.look((2.5, 0, 0), 10)
    yield from ui.click(bent().position(0.44))
    assert active().name == "Lid"
    choose(named("Floor"))
    yield from ui.look((2.5, 0, 0), 90)
    yield from ui.click((3, -1, 0))
    assert active().name == "Lid"
    yield from ui.look((2.5, 0, 0), 14, (72, 0, 0))
    yield from ui.click(bent().position(0.9))
    assert active() == named()


def test_each_hint_names_a_key_that_does_it(ui):
    yield from edit(ui, bent(), 4)

    def press(label, at):
        with ui.in_view():
            hint = next(each for each in menus.key_hints(bpy.context) if each.label == label)
            item = keys.item_for(bpy.context, hint)
        held = {name: bool(getattr(item, name)) for name in ("ctrl", "shift", "alt")}
        yield from ui.click(at, item.type, **held)

    yield from press("Move", (1, 2, 0))
    yield from ui.type("x1")
    yield from ui.key("RET")
    near(points()[3], (4, -1, 0), 1e-5)
    yield from press("Mode", (1, 2, 0))
    yield from ui.type("m")
    assert spline().modes[1] == "MIRRORED"
    yield from press("Extend", (3, 2.5, 0))
    near(points()[-1], (3, 2.5, 0))
    yield from press("Delete", (1, 2, 0))
    assert len(spline().knots) == 3
    with ui.in_view():
        insert = keys.item_for(bpy.context, keys.Hint("insert_knot", "Insert"))
    assert (insert.type, insert.value) == ("LEFTMOUSE", "DOUBLE_CLICK")

    bpy.data.objects.remove(named())
    for place in ((0, 0, 0), (3, 1, 0)):
        yield from press("Draw a Spline", place) if place[0] == 0 else ui.click(place)
    yield from ui.key("RET")
    near(spline(world=True).knots, [(0, 0, 0), (3, 1, 0)])
    choose(cube(ui, size=0.1))
    yield from ui.move((-1, -2, 0))
    with ui.in_view():
        (freehand,) = (
            keys.item_for(bpy.context, each) for each in menus.key_hints(bpy.context)[1:]
        )
    yield from ui.drag(
        (-1, -2, 0), (4, -2, 0), freehand.type, ctrl=bool(freehand.ctrl), shift=bool(freehand.shift)
    )
    ui.event("LEFT_CTRL", "RELEASE")
    near(api.read(active()).length, 5, 0.1)


def test_a_quick_stroke_has_no_corners(ui):
    with ui.in_view():
        bpy.ops.wm.tool_set_by_id(name="splinewalk.edit")
    x = np.linspace(-2, 7, 9)
    yield from stroke(ui, np.c_[x, 1.5 * np.sin(1.3 * x), 0 * x])
    assert set(spline().modes) == {"ALIGNED"}


def test_a_nurbs_path_is_chosen_in_the_panel_and_edited_in_edit_mode(ui):
    with ui.in_view():
        bpy.ops.curve.primitive_nurbs_path_add()
    car = cube(ui, size=0.4)
    api.add_walker(car, api.create(bent()))
    car.splinewalk.walker.path = None
    yield from ui.open_sidebar()
    yield from ui.press_button("walker.picked_path")
    yield from ui.type("nurbs")
    yield from ui.key("RET")
    path = car.splinewalk.walker.path
    assert path.data.splines[0].type == "NURBS" and not api.problems(car)
    yield from ui.press_button("edit_path", 0.92)
    assert path.mode == "EDIT"
    yield from ui.move((400, 400))
    yield from ui.type("agy2")
    yield from ui.key("RET")
    yield 0.3
    near(matrix_at(car, 61)[:2, 3], (0, 2), 1e-3)


def test_a_shape_is_placed_and_turned(ui):
    bpy.context.scene.cursor.location = 2, 0, 0
    yield from ui.key("A", shift=True)
    yield from ui.type("splinewalk circle")
    yield from ui.key("RET")
    options = bpy.context.window_manager.operators[-1]
    near(options.location, (2, 0, 0), 0)
    options.location, options.rotation = (3, 1, 0), (0.5, 0, 0)
    with ui.in_view():
        bpy.ops.ed.undo_redo()
    yield from ui.settle()
    near(api.read(named("Circle"), world=True).knots[:, 2].max(), 3 * np.sin(0.5), 1e-4)
    near(named("Circle").location, (3, 1, 0), 0)
    yield from ui.key("F9")


def _panel_of(ui, model):
    yield from edit(ui, Spline.catmull_rom(LANE))
    yield from ui.open_sidebar()
    choose(named(), model)
    yield from ui.press_button("add_walker")
    yield from ui.look((-12, -8, 0), 30, (55, 0, 10))
    yield from ui.find_button("remove_walker", 0.8)
    room_for_a_note = 0 if api.problems(active()) else 60
    assert ui.window.height - ui.mouse[1] < SIDEBAR_END - room_for_a_note


def test_a_cars_panel_fits(ui):
    with ui.in_view():
        body, _ = models.car()
    yield from _panel_of(ui, body)


def test_a_characters_panel_fits(ui):
    with ui.in_view():
        figure, _ = models.figure()
    yield from _panel_of(ui, figure)


def test_a_cameras_panel_fits(ui):
    with ui.in_view():
        bpy.ops.object.camera_add()
    yield from _panel_of(ui, active())


def test_alt_changes_a_setting_on_all_the_new_sweeps(ui):
    choose(*(api.create(Spline.line([(0, y, 0), (9, y, 0)])) for y in (0, 4, 8)))
    yield from ui.open_sidebar()
    yield from ui.press_button("add_sweep")
    yield from ui.find_button("sweep.width")
    yield from ui.key("LEFTMOUSE", alt=True)
    yield from ui.type("3")
    yield from ui.key("RET", alt=True)
    widths = [np.ptp(evaluated_points(obj)[:, 1]) for obj in bpy.context.selected_objects]
    near(widths, [3, 3, 3], 1e-4)
