"""The recipes of docs/recipes.md, step by step."""

import bpy
import models
import numpy as np
from mathutils import Vector
from props import choose, copies, cube, edit, named, near, spline
from splinewalk import api
from splinewalk.core import Spline
from staging import bone_at, evaluated_points, matrix_at

LANE = [(-20, -12, 0), (-8, -11, 0), (0, -2, 0), (3, 10, 0), (16, 16, 0)]
# The test car is a box, which looks the same from both ends.
GUESSED_FRONT = "Its front is a guess. The arrow shows it"


def active():
    return bpy.context.view_layer.objects.active


def test_fly_through_from_an_empty_scene(ui):
    yield from ui.open_sidebar()
    views = []
    for at, distance, turn in (
        ((0, 0, 0), 9, (70, 0, 0)),
        ((2, 1, 0), 7, (60, 0, 70)),
        ((3, 4, 1), 10, (80, 0, 150)),
    ):
        yield from ui.look(at, distance, turn)
        views.append(np.array(ui.space.region_3d.view_matrix.inverted()))
        yield from ui.press_button("add_view")
    path, camera = active(), bpy.context.scene.camera
    assert path.data.splinewalk.kind == "NATURAL" and not api.problems(camera)
    for view, frame in zip(views, (1, 73, 145), strict=True):
        near(matrix_at(camera, frame), view, 2e-3)

    yield from ui.press_button("step=-1", 0.1)
    near(ui.space.region_3d.view_matrix.inverted(), views[1], 1e-3)
    yield from ui.look((2, 1, 2), 6, (75, 0, 60))
    revised = np.array(ui.space.region_3d.view_matrix.inverted())
    yield from ui.press_button("update_view", 0.4)
    near(matrix_at(camera, 73), revised, 2e-3)
    bpy.context.scene.frame_set(100)
    yield from ui.press_button("arrive_here", 0.3)
    near(matrix_at(camera, 100), revised, 2e-3)
    bpy.context.window_manager.splinewalk.show_speed = True
    yield from ui.look((3, 1, 2), 32, (50, 0, 20))
    bpy.context.window_manager.splinewalk.show_speed = False


def test_a_shot_with_a_zoom_and_a_hold(ui):
    yield from ui.open_sidebar()
    for at, lens in (((0, 0, 0), 50), ((0, 0, 0), 150), ((3, 1, 0), 60)):
        yield from ui.look(at, 9, (70, 0, 0))
        ui.space.lens = lens
        yield from ui.press_button("add_view")
    camera = bpy.context.scene.camera
    yield from ui.press_button("step=-1", 0.1)
    yield from ui.press_button("splinewalk.hold", 0.8)
    for frame, lens in ((1, 25), (73, 75), (121, 75), (193, 30)):
        place = matrix_at(camera, frame)[0, 3]
        near([place, camera.data.lens], [3 * (frame > 121), lens], 1e-3)
    assert not api.problems(camera)
    yield from ui.look((2, -3, 1), 22, (60, 0, 50))
    choose(camera)


def test_a_chase(ui):
    with ui.in_view():
        body, _ = models.car()
        bpy.ops.object.camera_add()
    camera = active()
    yield from edit(ui, Spline.catmull_rom(LANE))
    yield from ui.open_sidebar()
    yield from ui.press_button("add_sweep")
    choose(named(), body)
    yield from ui.press_button("add_walker")
    choose(camera, body)
    yield from ui.press_button("chase")
    assert active() == camera and not api.problems(camera)
    own, aim = matrix_at(camera, 110), body.matrix_world.translation
    near(Vector(-own[:3, 2]).angle(aim - camera.matrix_world.translation), 0, 1e-3)
    yield from ui.move((300, 300))
    yield from ui.key("NUMPAD_0")


def test_arrivals_are_dragged_and_scaled_in_the_timeline(ui):
    yield from edit(ui, Spline.catmull_rom([(0, 0, 0), (2, 2, 0), (5, 0, 0)]))
    api.add_walker(car := cube(ui, size=0.3), named())
    api.set_arrivals(car, {0: 1, 1: 41, 2: 101})
    choose(car)
    timeline = next(area for area in ui.window.screen.areas if area.ui_type == "TIMELINE")
    yield from ui.checkpoint()
    yield from ui.move((timeline.x + 600, timeline.y + 22))
    for keys, frames in (("ag10", (11, 51, 111)), ("s2", (21, 101, 221))):
        bpy.context.scene.frame_set(1)
        yield from ui.type(keys)
        yield from ui.key("RET")
        near([matrix_at(named("Cube"), frame)[:3, 3] for frame in frames], spline().knots, 1e-4)
    yield from ui.undo()
    near(matrix_at(named("Cube"), 51)[:3, 3], (2, 2, 0), 1e-4)
    yield from ui.open_sidebar()


def test_an_imported_model_on_a_native_circle_stands_and_can_be_nudged(ui):
    with ui.in_view():
        bpy.ops.curve.primitive_bezier_circle_add(radius=2)
        circle = active()
        bpy.ops.mesh.primitive_cone_add(rotation=(np.pi / 2, 0, 0), location=(4, 0, 0))
    model = active()
    model.name, model.scale = "Model", (0.3, 0.3, 0.3)
    choose(circle, model)
    yield from ui.open_sidebar()
    yield from ui.checkpoint()
    yield from ui.press_button("add_walker")
    matrix = matrix_at(model, 31)
    near([np.linalg.norm(matrix[:3, 3]), matrix[2, 1]], [2, 0.3], 2e-3)
    yield from ui.move((400, 400))
    yield from ui.type("gz1")
    yield from ui.key("RET")
    near(matrix_at(model, 31)[:3, 3] - matrix[:3, 3], (0, 0, 1), 1e-4)
    for _ in range(2):
        yield from ui.undo()
    near(named("Model").matrix_world.translation, (4, 0, 0), 0)
    yield from ui.undo(redo=True)


def test_car(ui):
    with ui.in_view():
        body, wheels = models.car()
        ground = models.terrain(count=40)
    yield from edit(ui, Spline.catmull_rom(LANE))
    yield from ui.open_sidebar()
    choose(named(), body)
    yield from ui.press_button("add_walker")
    walker = body.splinewalk.walker
    walker.ground = ground
    yield from ui.settle()
    assert len(walker.wheels) == 4 and api.problems(body) == [GUESSED_FRONT]
    for frame in (20, 70):
        hubs = np.array([matrix_at(wheel, frame)[:3, 3] for wheel in wheels])
        near(hubs[:, 2] - models.hill_height(*hubs.T[:2]), [models.RADIUS] * 4, 0.1)
    yield from ui.look(body.matrix_world.translation, 14, (65, 0, 40))


def test_parking_with_a_trailer(ui):
    with ui.in_view():
        (body, _), (trailer, _) = models.car(), models.trailer()
    yield from edit(
        ui, Spline.catmull_rom([(-22, -9, 0), (-8, -1, 0), (14, 0, 0), (8, -0.6, 0)]), 7
    )
    yield from ui.look((-2, -2, 0), 38, (45, 0, 10))
    yield from ui.open_sidebar()
    yield from ui.move((400, 400))
    yield from ui.key("RIGHTMOUSE")
    yield from ui.key("SPACE")
    yield from ui.type("turning point")
    yield from ui.key("RET")
    choose(named(), body)
    yield from ui.press_button("add_walker")
    choose(trailer, body)
    yield from ui.press_button("add_trailer")
    assert active() == trailer and api.problems(body) == [GUESSED_FRONT], api.problems(body)
    assert matrix_at(body, 400)[0, 1] < 0 and body.matrix_world.translation.x < 10
    hitch, coupling = body.splinewalk.walker.hitch, trailer.splinewalk.walker.coupling
    near(body.matrix_world @ hitch, trailer.matrix_world @ coupling, 2e-3)
    bpy.context.scene.frame_set(100)


def test_character(ui):
    with ui.in_view():
        figure, _ = models.figure()
    yield from edit(ui, Spline.line([(0, 0, 0), (8, 0, 0)]))
    yield from ui.open_sidebar()
    choose(named(), figure)
    yield from ui.press_button("add_walker")
    near(figure.splinewalk.walker.stride_length, 1.6, 0.01)
    way = np.array([bone_at(figure, "Left", frame)[:3, 3] for frame in range(30, 55)])
    assert np.count_nonzero(np.linalg.norm(np.diff(way, axis=0), axis=1) < 0.001) >= 8


def test_road_with_a_wide_knot_and_a_bent_rail(ui):
    yield from edit(ui, Spline.catmull_rom(LANE), 13)
    yield from ui.look((0, 2, 0), 55, (45, 0, 10))
    yield from ui.open_sidebar()
    yield from ui.press_button("add_sweep")
    road = active()
    width = road.splinewalk.sweep.width
    yield from ui.click(LANE[-1])
    assert active() == road
    yield from ui.key("S", alt=True)
    yield from ui.type("2")
    yield from ui.key("RET")
    rings = evaluated_points(road).reshape(-1, 2, 3)
    near(np.linalg.norm(rings[:, 1] - rings[:, 0], axis=1)[[0, -1]], [width, 2 * width], 1e-3)

    with ui.in_view():
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=1, y_subdivisions=12, size=1)
    rail = active()
    rail.name, rail.scale, rail.rotation_euler.y = "Rail", (1, 4, 1), np.pi / 2
    choose(named(), rail)
    yield from ui.press_button("add_decorator")
    settings = active().splinewalk.decorator
    settings.method, settings.sideways, settings.upward = "END_TO_END", 3, 0.5
    yield from ui.settle()
    yield from ui.press_button("decorator.bend", 0.15)
    points = evaluated_points(active()) * (1, 1, 0)
    gaps = np.linalg.norm(spline().position(spline().nearest(points)) - points, axis=1)
    near([gaps.min(), gaps.max()], [3, 3], 0.02)


def test_conveyor(ui):
    crate = cube(ui, "Crate", size=0.4, location=(0, 4, 0))
    yield from ui.key("A", shift=True)
    yield from ui.type("splinewalk circle")
    yield from ui.key("RET")
    yield from ui.open_sidebar()
    choose(crate, named("Circle"))
    yield from ui.press_button("add_decorator")
    assert active().name == "Circle Crates"
    active().splinewalk.decorator.speed = 1.5
    before = Vector(copies()[0])
    bpy.context.scene.frame_set(25)
    near(before.angle(Vector(copies()[0])), 1.5 / 3, 1e-3)
    yield from ui.press_button("edit_path", 0.92)
    yield from ui.press_button("select_follower")
    assert active().name == "Circle Crates"
