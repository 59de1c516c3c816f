import bpy
import numpy as np
from props import ORANGE, bent, cube, edit, named, near, points, selected, spline
from splinewalk import api
from splinewalk.core import Spline


def test_hover_click_shift_and_all(ui):
    yield from edit(ui, bent())
    assert not ui.count(ORANGE, (3, -1, 0), 4)
    yield from ui.move((3.05, -1, 0))
    assert ui.count(ORANGE, (3, -1, 0), 4) > 40
    yield from ui.click((3.05, -1, 0))
    assert selected() == [4]
    yield from ui.click((1, 0, 0), shift=True)
    assert selected() == [2, 4]
    yield from ui.click((3, -1, 0), shift=True)
    assert selected() == [2]
    yield from ui.key("A")
    assert selected() == [1, 2, 3, 4, 5, 6, 7]
    yield from ui.click((5, 2, 0))
    assert selected() == [7]
    yield from ui.key("A", alt=True)
    assert selected() == [] and named().select_get()


def test_box_select(ui):
    yield from edit(ui, bent(), 7)
    yield from ui.drag((1.5, -2, 0), (3.5, -0.5, 0))
    assert selected() == [3, 4]
    yield from ui.drag((-0.5, 1, 0), (0.5, -1, 0), shift=True)
    assert selected() == [1, 3, 4]
    yield from ui.key("B")
    yield from ui.drag((4.5, 2.5, 0), (5.5, 1.5, 0))
    assert selected() == [1, 3, 4, 7]


def test_clicking_again_steps_through_a_stack(ui):
    yield from edit(ui, bent().move_point(2, (3, -1, 0)).move_point(4, (3, -1, 0)))
    seen = []
    for _ in range(4):
        yield from ui.click((3, -1, 0))
        seen += selected()
    assert seen == [4, 3, 5, 4]


def test_clicking_other_things_selects_them(ui):
    cube(ui, size=1, location=(1, 2, 0))
    api.create(Spline.line([(0, -2.5, 0), (5, -2.5, 0)]), "Other")
    yield from edit(ui, bent(), 4)
    for place, name in (
        ((2, -2.5, 0), "Other"),
        ((1, 2, 0), "Cube"),
        (bent().position(0.8), "Spline"),
    ):
        yield from ui.click(place)
        assert [obj.name for obj in bpy.context.view_layer.objects.selected] == [name]
    yield from ui.click((3, 2, 0))
    assert not selected() and named().select_get()
    yield from ui.click((3, 2, 0))
    assert not named().select_get()


def test_right_click_select(ui):
    preferences = bpy.context.window_manager.keyconfigs.active.preferences
    preferences.select_mouse = "RIGHT"
    try:
        yield from edit(ui, bent())
        yield from ui.click((3, -1, 0))
        assert selected() == []
        yield from ui.drag((3, -1, 0), (3, 1, 0), "RIGHTMOUSE")
        assert selected() == [4]
        near(points()[3], (3, 1, 0))
        yield from ui.key("W")
        yield from ui.type("i")
        assert spline().curve_count == 3
    finally:
        bpy.context.window_manager.keyconfigs.active.preferences.select_mouse = "LEFT"


def test_clicks_without_a_drag_change_no_bit(ui):
    parent = bpy.data.objects.new("Parent", None)
    bpy.context.scene.collection.objects.link(parent)
    parent.rotation_euler.x, parent.scale = -np.pi / 2, [0.01] * 3
    skewed = Spline.bezier(np.array(bent().points)[:, [0, 2, 1]] * 100.1 + 0.37, "ALIGNED")
    yield from edit(ui, skewed, parent=parent)

    def stored():
        return [
            (p.handle_left[:], p.co[:], p.handle_right[:])
            for p in named().data.splines[0].bezier_points
        ]

    before = stored()
    for index in (2, 3, 4, 3, 0, 6):
        pixel = ui.pixel(points()[index])
        yield from ui.drag(pixel, pixel + (1, 0))
        assert selected() == [index + 1]
    assert stored() == before


def test_frame_selected(ui):
    yield from edit(ui, bent(), 4, 7)
    yield from ui.key("NUMPAD_PERIOD")
    near(ui.space.region_3d.view_location, (4, 0.5, 0), 1e-5)
    assert 400 < ui.pixel((5, 2, 0))[1] - ui.pixel((3, -1, 0))[1] < ui.region().height


def test_a_spline_on_the_ground_can_be_clicked_but_not_one_beneath_it(ui):
    cube(ui, "Ground", size=20, location=(0, 0, -10))
    api.create(Spline.line([(0, -2.5, 0), (5, -2.5, 0)]), "Other")
    api.create(Spline.line([(0, 2.5, -2), (5, 2.5, -2)]), "Buried")
    yield from edit(ui, bent())
    for angles in ((), (60, 0, 20)):
        yield from ui.look((2.5, 0, 0), 12, angles)
        for place, name in (((2, -2.5, 0), "Other"), ((2, 2.5, -2), "Ground")):
            yield from ui.click(place)
            assert [obj.name for obj in bpy.context.view_layer.objects.selected] == [name]
