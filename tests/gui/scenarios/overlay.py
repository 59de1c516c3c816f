import bpy
import numpy as np
from props import CYAN, GREEN, WHITE, YELLOW, bent, choose, cube, edit, named, selected
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.viewport.overlay import brushes

PINK, BLUE, RED = (255, 77, 204), (64, 128, 255), (255, 89, 77)


def test_dots_by_mode_and_direction_lines_under_any_transform(ui):
    spline = bent(["ALIGNED", "MIRRORED", "FREE"])
    yield from edit(
        ui, spline, rotation_euler=(0.4, 0, 0.5), scale=(0.8, -1.2, 1), location=(1, 0, 0)
    )
    world = api.read(named(), world=True)
    for angles in ((), (50, 0, 30)):
        yield from ui.look((3, 0, 0), 10, angles)
        first, second = ui.count(YELLOW, world.knots[0]), ui.count(CYAN, world.knots[1])
        assert 3.5 < first / second < 5.5 and second > 40
        assert ui.count(CYAN, world.points[2]) > 20 and ui.count(WHITE, world.points[5], 4) > 20
        tip = world.position(1) + world.direction(1) * [[0.45], [0.6]]
        assert ui.count(GREEN, tip[0], 2) and not ui.count(GREEN, tip[1], 2)
        assert ui.count(WHITE, world.position(0.27), 2) >= 4


def test_it_obeys_the_overlay_switch_and_the_selection(ui):
    yield from edit(ui, bent("MIRRORED"))
    ui.space.overlay.show_overlays = False
    yield from ui.settle()
    assert not ui.count(CYAN, (3, -1, 0))
    ui.space.overlay.show_overlays = True
    yield from ui.settle()
    assert ui.count(CYAN, (3, -1, 0))
    named().select_set(False)
    yield from ui.settle()
    assert not ui.count(CYAN, (3, -1, 0))


def test_each_view_of_a_quad_view_is_right(ui):
    yield from edit(
        ui, Spline.bezier([(0, 0, 0), (1, 0, 1), (1, 1, 1), (2, 1, -1)], ["FREE", "MIRRORED"])
    )
    with ui.in_view():
        bpy.ops.screen.region_quadview()
    yield from ui.settle()
    regions = [region for region in ui.area.regions if region.type == "WINDOW"]
    assert len(regions) == 4
    for region in regions:
        clip = np.array(region.data.perspective_matrix) @ (2, 1, -1, 1)
        pixel = (clip[:2] / clip[3] + 1) / 2 * (region.width, region.height) + (region.x, region.y)
        assert ui.count(CYAN, pixel, 3) > 20


def test_ui_scale_doubles_the_dots_and_the_pick_radius(ui):
    yield from edit(ui, bent("MIRRORED"))
    areas, picked = [], []
    for scale in (2, 1):
        bpy.context.preferences.view.ui_scale = scale
        yield from ui.settle()
        yield from ui.settle()
        yield from ui.key("A", alt=True)
        areas.append(ui.count(CYAN, (3, -1, 0)))
        yield from ui.click(ui.pixel((3, -1, 0)) + (0, -18))
        picked.append(selected())
    assert 3.5 < areas[0] / areas[1] < 5.5 and picked == [[4], []]


def test_switches(ui):
    yield from edit(ui, bent())
    switches, spline = bpy.context.window_manager.splinewalk, bent()
    yield from ui.look((2.5, 0, 0), 9, (60, 0, 0))
    checks = [
        ("show_up", True, BLUE, (3, -1, 0.4), 3),
        ("lines", "VELOCITY", GREEN, (5, 4.5, 0), 3),
        ("show_construction", True, PINK, (1.5, -0.5, 0), 3),
        ("show_numbers", True, WHITE, ui.pixel((3, -1, 0)) + (13, 16), 5),
        (
            "show_lengths",
            True,
            WHITE,
            ui.pixel(spline.position(spline.t_at_curve(0.5))) + (25, 15),
            7,
        ),
    ]
    switches.construction_t = 0.25
    for name, value, color, place, reach in checks:
        before = ui.count(color, place, reach)
        setattr(switches, name, value)
        yield from ui.settle()
        assert ui.count(color, place, reach) > before, name
        switches.property_unset(name)
        yield from ui.settle()


def test_preferences_set_the_colors(ui):
    yield from edit(ui, bent())
    preferences = bpy.context.preferences.addons["bl_ext.user_default.splinewalk"].preferences
    preferences.free_color = (1, 0, 1)
    yield from ui.settle()
    preferences.property_unset("free_color")
    assert ui.count((255, 0, 255), (3, -1, 0)) > 40


def test_the_curve_is_smooth_when_zoomed_far_in(ui):
    yield from edit(ui, bent())
    bpy.context.window_manager.splinewalk.lines = "NONE"
    ui.space.clip_start = 1e-4
    for angles in ((), (30, 0, 10)):
        yield from ui.look(bent().position(0.613), 0.01, angles)
        for t in (0.6127, 0.613, 0.6133):
            assert ui.count(WHITE, bent().position(t), 1)
    bpy.context.window_manager.splinewalk.lines = "DIRECTION"


def test_a_redraw_with_nothing_changed_builds_no_batch(ui):
    yield from edit(ui, bent(), 4)
    built, original = [], brushes.batch_for_shader
    brushes.batch_for_shader = lambda *given, **named: built.append(1) or original(*given, **named)
    try:
        bpy.context.scene.frame_set(5)
        yield from ui.settle()
        assert not built
        named().location.x = 1
        yield from ui.settle()
        assert built
    finally:
        brushes.batch_for_shader = original


def test_time_marks_show_speed_as_spacing(ui):
    yield from edit(ui, Spline.line([(0, 1, 0), (5, 1, 0)]))
    api.add_walker(cube(ui, size=0.1), named(), duration=0.5, ease="SMOOTH")
    choose(named("Cube"))
    named().location.y = 1
    yield from ui.settle()
    for share in (1 / 6, 2 / 6, 3 / 6):
        x = 5 * share**2 * (3 - 2 * share)
        assert ui.count(RED, (x, 2, 0), 2) and not ui.count(RED, (x + 0.2, 2, 0), 2)
