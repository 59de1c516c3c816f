import bpy
from props import WHITE, bent, cube, edit, named, near, points, selected, spline
from splinewalk.core import Spline


def test_ctrl_click_extends_the_selected_end_and_closes_the_loop(ui):
    cube(ui, size=1, location=(0, -2, 0))
    yield from edit(ui, bent(), 7, location=(0, 0, 1))
    yield from ui.drag((3, 2.5, 0), (2, 2.5, 0), ctrl=True)
    near(points()[-2:], [(4, 2.5, 1), (3, 2.5, 1)])
    yield from ui.click((0, 0, 1))
    yield from ui.click((0.2, -2, 0), ctrl=True)
    near(points()[0], (0.2, -2, 0.5))
    assert selected() == [1]
    yield from ui.click((3, 2.5, 1), ctrl=True)
    assert spline().loop and spline().curve_count == 5
    for curves in (4, 3):
        yield from ui.undo()
        assert spline().curve_count == curves


def test_extending_a_kind_with_no_handles_and_cancelling(ui):
    yield from edit(ui, Spline.line([(0, 0, 0), (2, 0, 0)]))
    yield from ui.click((3, 1, 0), ctrl=True)
    yield from ui.drag((4, 1, 0), (4, 2, 0), release=False, ctrl=True)
    near(points()[2:], [(3, 1, 0), (4, 2, 0)])
    yield from ui.key("ESC")
    assert len(points()) == 3


def test_drawing_from_an_empty_scene(ui):
    with ui.in_view():
        bpy.ops.wm.tool_set_by_id(name="splinewalk.edit")
    yield from ui.checkpoint()
    yield from ui.look((2, 0, 0), 12, (55, 0, 10))
    yield from ui.click((0, 0, 0))
    yield from ui.drag((2, 2, 0), (3, 2, 0))
    yield from ui.click((9, 0, 0))
    yield from ui.key("BACK_SPACE")
    yield from ui.click((4, 0, 0))
    yield from ui.click((2, -2, 0))
    yield from ui.click((0, 0, 0))
    assert spline().loop and not ui.window.modal_operators
    near(points()[[0, 3, 4, 6, 9]], [(0, 0, 0), (2, 2, 0), (3, 2, 0), (4, 0, 0), (2, -2, 0)], 0.06)
    yield from ui.undo()
    assert not bpy.data.objects
    yield from ui.click((0, 0, 0))
    yield from ui.click((1, 1, 0))
    yield from ui.key("RET")
    assert spline().curve_count == 1 and named().select_get()


def test_x_deletes_v_sets_the_mode_and_the_menu_works(ui):
    yield from edit(ui, bent(), 4)
    yield from ui.key("V")
    yield from ui.type("m")
    assert spline().modes[1] == "MIRRORED"
    yield from ui.key("V")
    yield from ui.type("a")
    assert spline().modes[1] == "ALIGNED"
    yield from ui.key("X")
    near(spline().knots, [(0, 0, 0), (5, 2, 0)], 0)
    yield from ui.click((1, 2, 0), "RIGHTMOUSE")
    yield from ui.type("i")
    assert spline().curve_count == 2


def test_double_click_inserts_and_an_emulated_middle_button_orbits(ui):
    yield from edit(ui, bent())
    place = bent().position(0.3)
    yield from ui.move(ui.pixel(place) + (3, 4))
    assert ui.count((0, 0, 0), place, 3) > 12 and ui.count(WHITE, place, 6) > 12
    yield from ui.double_click(place)
    near(spline().knots[1], place)
    near(spline().length, bent().length, 1e-5)
    assert selected() == [4]

    bpy.context.preferences.inputs.use_mouse_emulate_3_button = True
    before = points()
    yield from ui.alt_drag(place, (3, 2, 0))
    near(points(), before, 0)
    assert ui.space.region_3d.view_rotation.angle > 0.1
