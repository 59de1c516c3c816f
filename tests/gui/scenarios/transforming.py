import bpy
import numpy as np
from props import BENT, bent, cube, edit, named, near, points, selected, spline
from splinewalk.core import Spline


def typed(ui, text):
    yield from ui.type(text)
    yield from ui.key("RET")


def test_a_drag_enforces_the_mode_and_is_one_undo_step(ui):
    yield from edit(ui, bent("MIRRORED"))
    yield from ui.drag((4, -1, 0), (4, 1, 0), release=False)
    near(points()[2:5], [(2, -3, 0), (3, -1, 0), (4, 1, 0)])
    ui.event("LEFTMOUSE", "RELEASE")
    yield from ui.settle()
    after = points()
    yield from ui.undo()
    near(points(), BENT, 0)
    yield from ui.undo(redo=True)
    near(points(), after, 0)


def test_escape_and_right_click_restore_and_undo_waits(ui):
    yield from edit(ui, bent("ALIGNED"))
    for key in ("ESC", "RIGHTMOUSE"):
        yield from ui.drag((3, -1, 0), (3, 1, 0), release=False)
        yield from ui.undo()
        yield from ui.move((3, 1, 0))
        near(points()[2:5, 1], 1)
        yield from ui.key(key)
        ui.event("LEFTMOUSE", "RELEASE")
        yield from ui.settle()
        near(points(), BENT, 0)
        assert not ui.window.modal_operators


def test_in_top_view_height_stays_and_the_view_can_move_during_a_drag(ui):
    yield from edit(ui, Spline.catmull_rom([(0, 0, 0), (2, 1, 3), (4, 0, 0)]))
    yield from ui.drag((2, 1, 3), (3, 2, 3), release=False)
    yield from ui.key("WHEELDOWNMOUSE")
    assert ui.space.region_3d.view_distance > 11
    yield from ui.move((1, -2, 3))
    ui.event("LEFTMOUSE", "RELEASE")
    yield from ui.settle()
    near(points()[1], (1, -2, 3))
    assert points()[1, 2] == 3
    yield from ui.drag((700, 300), (800, 400), "MIDDLEMOUSE")
    assert ui.space.region_3d.view_rotation.angle > 0.1


def test_gizmo_arrows_and_planes_follow_the_orientation(ui):
    yield from edit(ui, bent(), 7, rotation_euler=(0, 0, 0.5))
    yield from ui.look(points()[6], 10)
    slot = bpy.context.scene.transform_orientation_slots[0]
    for name, axis in (
        ("GLOBAL", np.array([1, 0, 0])),
        ("LOCAL", np.array([np.cos(0.5), np.sin(0.5), 0])),
    ):
        slot.type, start = name, points()[6]
        yield from ui.settle()
        grip = ui.pixel(start) + axis[:2] * 60
        yield from ui.move(grip + 1)
        yield from ui.drag(grip, grip + ui.pixel((1, 1, 0)) - ui.pixel((0, 0, 0)))
        near(points()[6] - start, axis * (axis @ (1, 1, 0)))
        yield from ui.undo()
    bpy.context.scene.transform_orientation_slots[0].type, start = "GLOBAL", points()[6]
    yield from ui.look(start, 10, (40, 0, 0))
    grip = ui.pixel(start) + (34, 26)
    yield from ui.move(grip + 1)
    yield from ui.drag(grip, grip + (60, 60))
    assert (points()[6] - start)[:2].min() > 0.5 and points()[6, 2] == 0


def test_a_point_under_the_gizmo_wins(ui):
    yield from edit(ui, bent().move_point(4, (3.7, -1, 0)), 4)
    yield from ui.move((3.71, -1, 0))
    yield from ui.drag((3.7, -1, 0), (4, 0, 0))
    assert selected() == [5]
    near(points()[3:5], [(3, -1, 0), (4, 0, 0)])


def test_typed_moves_with_global_and_local_axes(ui):
    yield from edit(ui, bent(), 4, rotation_euler=(0, 0, np.pi / 2), scale=(2, 2, 2))
    start = points()
    yield from typed(ui, "gx2.5")
    near(points()[2:5] - start[2:5], [(2.5, 0, 0)] * 3, 1e-5)
    yield from typed(ui, "gxx1-")
    near(points()[3] - start[3], (2.5, -1, 0), 1e-5)
    yield from ui.undo()
    yield from ui.undo()
    near(points(), start, 0)


def test_planes_precision_and_increments(ui):
    yield from edit(ui, bent(), 4)
    yield from ui.move((0, 0, 0))
    yield from ui.key("G")
    yield from ui.move((1.2, 1.9, 0), ctrl=True)
    near(points()[3], (4, 1, 0), 0)
    yield from ui.move((2.2, 1.9, 0), shift=True)
    near(points()[3], (4.3, 0.9, 0))
    yield from ui.key("X", shift=True)
    near(points()[3], (3, 0.9, 0))
    yield from ui.key("LEFTMOUSE")
    near(points()[3], (3, 0.9, 0))
    assert selected() == [4]


def test_rotate_scale_and_roll(ui):
    yield from edit(ui, bent(), 4)
    yield from ui.move((5, -1, 0))
    yield from ui.key("R")
    yield from ui.move((4, 0, 0))
    yield from ui.move((3.05, 1, 0), ctrl=True)
    yield from ui.key("RET")
    near(points()[2:5], [(3, -2, 0), (3, -1, 0), (3, 0, 0)], 1e-5)
    yield from typed(ui, "rx90")
    near(points()[4], (3, -1, 1), 1e-5)
    yield from ui.key("R", shift=True)
    near(points()[4], (3, -2, 0), 1e-5)
    assert abs(bpy.context.window_manager.operators[-1].angle - np.pi / 2) < 1e-6
    yield from ui.undo()
    yield from typed(ui, "s2")
    near(points()[4], (3, -1, 2), 1e-5)
    yield from ui.key("S")
    yield from ui.click((3, 0, 0))
    near(points()[4], (3, -1, 1))
    yield from ui.key("T", ctrl=True)
    yield from typed(ui, "30")
    near(spline().values("roll"), [0, np.pi / 6, 0], 1e-6)
    yield from ui.key("A")
    yield from typed(ui, "sy0")
    near(points()[:, 1], 1 / 3, 1e-5)


def test_every_kind_can_be_dragged(ui):
    for kind in ("LINE", "QUADRATIC", "CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS"):
        yield from edit(ui, bent().to_kind(kind))
        yield from ui.drag(points()[1], (2, 2, 0))
        near(points()[1], (2, 2, 0))
        assert spline().kind == kind
        bpy.data.objects.remove(named())


def test_face_snapping(ui):
    cube(ui, size=2, location=(2, 2, 1))
    yield from edit(ui, bent())
    settings = bpy.context.scene.tool_settings
    settings.use_snap, settings.snap_elements = True, {"FACE"}
    yield from ui.drag((3, -1, 0), (2.5, 1.5, 0))
    near(points()[3], (2.5, 1.5, 2))


def test_with_no_point_selected_g_moves_the_object(ui):
    yield from edit(ui, bent())
    yield from typed(ui, "gx2")
    near([named().location, spline().points[0]], [(2, 0, 0), (0, 0, 0)], 0)


def test_native_edit_mode_keeps_mirrors_and_recomputes_handles(ui):
    yield from edit(ui, bent("MIRRORED"), 5)
    yield from ui.key("TAB")
    yield from typed(ui, "gy2")
    native = named().data.splines[0].bezier_points[1]
    near([native.handle_left, native.handle_right], [(2, -3, 0), (4, 1, 0)], 1e-5)
    assert ui.count((0, 255, 255), (2, -3, 0)) > 5
    yield from ui.undo()
    near(points(), BENT, 1e-5)
    yield from ui.key("TAB")
    named().data.splinewalk.kind = "CATMULL_ROM"
    yield from ui.click((3, -1, 0))
    yield from ui.key("TAB")
    yield from typed(ui, "gy2")
    expected = Spline.catmull_rom([(0, 0, 0), (3, 1, 0), (5, 2, 0)]).control_points[0, 1]
    near(named().data.splines[0].bezier_points[0].handle_right, expected, 1e-5)
