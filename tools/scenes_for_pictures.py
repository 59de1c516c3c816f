"""Stages and photographs the manual's pictures, inside Blender."""

import runpy
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tools"))

from driver import PACKAGE, Driver, Steps, play, save_png  # noqa: E402

FOLDER, *WANTED = sys.argv[sys.argv.index("--") + 1 :]
# Each example, with the distance to look from, and the object to look at if not the middle.
SETS = {
    "fence": (26, None),
    "lamps": (26, None),
    "coaster": (30, None),
    "train": (26, None),
    "tank": (8, "Hull"),
    "figure": (6, "Figure"),
}


def shoot(ui: Driver, name: str, height: int = 640) -> None:
    """The top of the 3D view."""
    image, area = ui.screen(), ui.area
    top = len(image) - area.y - area.height
    save_png(Path(FOLDER, f"{name}.png"), image[top : top + height, area.x : area.x + area.width])


def paint_objects() -> None:
    """A material in each object's color, because a copy shows its item's material alone."""
    for obj in bpy.data.objects:
        if obj.type == "MESH" and obj.data.polygons and not obj.data.materials:
            obj.data.materials.append(material := bpy.data.materials.new(obj.name))
            material.diffuse_color = obj.color


def stage(ui: Driver, example: str, active: str | None = None) -> Steps:
    with ui.in_view():
        runpy.run_path(str(ROOT / f"examples/{example}.py"))
        bpy.ops.object.select_all(action="DESELECT")
        if active:
            bpy.context.view_layer.objects.active = bpy.data.objects[active]
            bpy.data.objects[active].select_set(True)
    paint_objects()
    ui.space.overlay.show_relationship_lines = ui.space.overlay.show_cursor = False
    yield from ui.settle()


def take_tool(ui: Driver) -> None:
    with ui.in_view():
        bpy.ops.wm.tool_set_by_id(name="splinewalk.edit")


def viewport(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "track", "Track")
    take_tool(ui)
    yield from ui.open_sidebar()
    yield from ui.look((3.4, -1.2, -1.5), 21, (52, 0, 12))
    grip = ui.pixel(api.read(bpy.data.objects["Track"]).knots[5])
    yield from ui.click(grip)
    for frame in range(36):
        if frame in (4, 32):
            ui.event("LEFTMOUSE", "PRESS" if frame == 4 else "RELEASE")
        reach = np.sin(np.pi * np.clip((frame - 4) / 27, 0, 1)) ** 2
        bpy.context.scene.frame_set(1 + 4 * frame)
        yield from ui.move(grip + reach * np.array([-50, 130]))
        yield from ui.settle()
        shoot(ui, f"viewport/{frame:02}")


def choose(*objects: Any) -> None:
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]


def added(ui: Driver, operator: Any, **options: object) -> Any:
    with ui.in_view():
        operator(**options)
    return bpy.context.view_layer.objects.active


def tutorial(ui: Driver, api: Any) -> Steps:
    """Follows docs/tutorial.md, by the buttons."""

    def picture(number: int) -> Steps:
        yield from ui.move((300, 300))
        yield 0.4
        yield from ui.settle()
        shoot(ui, f"tutorial_{number}", 620)

    path = added(ui, bpy.ops.splinewalk.add_shape, radius=15)
    yield from ui.open_sidebar()
    yield from ui.look((6, -5, 0), 50)
    yield from ui.drag((0, -15, 0), (0, -9, 0))
    yield from ui.look((5.5, -5, 0), 42, (40, 0, 0))
    bpy.context.window_manager.splinewalk.lines = "NONE"
    yield from picture(1)
    yield from ui.press_button("add_sweep")
    road = bpy.context.view_layer.objects.active
    road.splinewalk.sweep.width = 4
    yield from picture(2)
    choose(monkey := added(ui, bpy.ops.mesh.primitive_monkey_add), road)
    yield from ui.press_button("add_walker")
    monkey.splinewalk.walker.upward, monkey.splinewalk.walker.duration = 1, 10
    bpy.context.scene.frame_set(170)
    yield from picture(3)
    choose(added(ui, bpy.ops.mesh.primitive_cone_add, radius1=0.4, depth=1), road)
    yield from ui.press_button("add_decorator")
    cones = bpy.context.view_layer.objects.active.splinewalk.decorator
    cones.sideways, cones.upward, cones.both_sides = 2.5, 0.5, True
    yield from picture(4)
    choose(camera := added(ui, bpy.ops.object.camera_add), monkey)
    yield from ui.press_button("chase")
    camera.splinewalk.walker.chase_distance = -9
    bpy.context.window_manager.splinewalk.lines = "DIRECTION"
    assert not any(map(api.problems, (path, road, monkey, camera)))
    added(ui, bpy.ops.object.light_add, type="SUN")
    bpy.context.scene.world = bpy.data.worlds.new("World")
    save_png(Path(FOLDER, "tutorial_5.png"), rendered(720, 405, 170))


def editing(ui: Driver, api: Any) -> Steps:
    points = [(0, 0), (1, 2), (2, 2), (3, 1), (4, 0), (4, -2), (6, -1), (7, -0.5), (7, 1), (8, 2)]
    spline = api.Spline.bezier(
        [(x, y, 0) for x, y in points], ["FREE", "MIRRORED", "ALIGNED", "FREE"]
    )
    bpy.context.view_layer.objects.active = path = api.create(spline)
    path.select_set(True)
    take_tool(ui)
    yield from ui.open_sidebar()
    yield from ui.look((5.3, -1.2, 0), 9.5, (35, 0, 0))
    yield from ui.click((3, 1, 0))
    yield from ui.click((1.2, -0.6, 0), "RIGHTMOUSE")
    yield from ui.settle()
    shoot(ui, "editing", 860)
    yield from ui.key("ESC")


def kinds(ui: Driver, api: Any) -> Steps:
    wave = api.Spline.catmull_rom([(0, 0, 0), (1, 1.3, 0), (2.2, -0.2, 0), (3.4, 0.9, 0)])
    names = ("LINE", "QUADRATIC", "BEZIER", "CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS")
    for number, kind in enumerate(names):
        spline = wave.to_kind(kind).with_values(tension=-1, bias=0.7)
        if kind == "QUADRATIC":
            spline = api.Spline.quadratic(
                [(0, 0, 0), (0.8, 2, 0), (1.6, 0.6, 0), (2.4, -0.8, 0), (3.4, 0.9, 0)]
            )
        path = api.create(spline)
        path.location = (4.6 * (number % 3), -3 * (number // 3), 0)
        path.select_set(True)
    ui.space.overlay.show_cursor = ui.space.overlay.show_object_origins = False
    bpy.context.window_manager.splinewalk.lines = "NONE"
    yield from ui.look((6.3, -2.5, 0), 11)
    shoot(ui, "kinds", 600)
    bpy.context.window_manager.splinewalk.lines = "DIRECTION"


def walker(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "car", "Car")
    bpy.context.scene.frame_set(60)
    yield from ui.open_sidebar()
    yield from ui.look((5, -5, 0), 34, (55, 0, 10))
    shoot(ui, "walker", 860)


def camera(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "fly_through", "Camera")
    bpy.context.scene.frame_set(90)
    switches = bpy.context.window_manager.splinewalk
    switches.show_speed, switches.show_marks = True, False
    yield from ui.open_sidebar()
    yield from ui.look((4.5, -7, 1), 36, (55, 0, 10))
    shoot(ui, "camera", 760)
    switches.show_speed, switches.show_marks = False, True


def sweep(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "country_road", "Route Road")
    ui.space.shading.color_type = "TEXTURE"
    yield from ui.open_sidebar()
    yield from ui.look((22, -8, -3), 50, (58, 0, 20))
    shoot(ui, "sweep", 700)


def decorator(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "lamps", "Lamps")
    yield from ui.open_sidebar()
    yield from ui.look((3.5, -1, 0), 25, (60, 0, 10))
    shoot(ui, "decorator", 760)


def files(ui: Driver, api: Any) -> Steps:
    yield from ui.move((520, 760))
    rows = "t,pos_x,pos_y,yaw\n0,0,0,0\n0.5,1.2,0.1,0.08\n1,2.3,0.5,0.35\n"
    (file := Path(bpy.app.tempdir, "patrol.csv")).write_text(rows)
    with ui.in_view():
        bpy.ops.splinewalk.import_file("INVOKE_DEFAULT", filepath=str(file))
    yield from ui.settle()
    # Below its title, which is the temporary file's path.
    save_png(Path(FOLDER, "files.png"), ui.screen()[232:648, 228:564])
    yield from ui.key("ESC")


def rendered(width: int, height: int, frame: int) -> np.ndarray:
    scene = bpy.context.scene
    scene.render.engine, scene.view_settings.view_transform = "BLENDER_WORKBENCH", "Standard"
    scene.render.resolution_x, scene.render.resolution_y = width, height
    scene.render.filepath = str(Path(bpy.app.tempdir, "picture.png"))
    scene.frame_set(frame)
    bpy.ops.render.render(write_still=True)
    image = bpy.data.images.load(scene.render.filepath)
    pixels = np.reshape(image.pixels[:], (height, width, 4))
    bpy.data.images.remove(image)
    return (pixels[::-1, :, :3] * 255).astype(np.uint8)


def demo(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "country_road")
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color, scene.view_settings.exposure = (0.12, 0.2, 0.33), 1.6
    scene.display.shading.color_type, scene.display.shading.show_shadows = "TEXTURE", True
    for frame in range(10, 150, 3):
        save_png(Path(FOLDER, f"demo/{frame}.png"), rendered(560, 280, frame))


def sets(ui: Driver, api: Any) -> Steps:
    """The examples, rendered. Sweeps wear a checker, which shows any seam or stretch."""
    tiles = []
    for example, (distance, subject) in SETS.items():
        yield from ui.new_file()
        yield from stage(ui, example)
        scene = bpy.context.scene
        for obj in (each for each in scene.objects if each.splinewalk.sweep.path):
            obj.splinewalk.sweep.material = checker()
        scene.frame_set(60)
        middle = np.array(scene.objects[subject].matrix_world)[:3, 3] if subject else 0
        eye = middle + distance * np.array([0.17, -0.85, 0.53]) + (0, 0, 0.6 * bool(subject))
        with ui.in_view():
            bpy.ops.object.camera_add(location=eye, rotation=(1.03, 0, 0.2))
        scene.camera = bpy.context.view_layer.objects.active
        scene.camera.data.lens, scene.camera.data.clip_end = 42, 42
        scene.display.shading.show_cavity, scene.display.shading.color_type = True, "TEXTURE"
        scene.world = bpy.data.worlds.new("World")
        scene.world.color = (0.25, 0.3, 0.36)
        tiles.append(rendered(600, 340, 60))
    rows = [np.hstack(tiles[first : first + 2]) for first in (0, 2, 4)]
    save_png(Path(FOLDER, "examples.png"), np.vstack(rows))


def checker() -> Any:
    material = bpy.data.materials.new("Checker")
    material.use_nodes = True
    texture = material.node_tree.nodes.active = material.node_tree.nodes.new("ShaderNodeTexImage")
    texture.image, texture.interpolation = bpy.data.images.new("Checker", 2, 2), "Closest"
    texture.image.pixels = [part for tone in (0.9, 0.4, 0.4, 0.9) for part in (tone, tone, tone, 1)]
    return material


def steps() -> Steps:
    ui, api = Driver(), import_module(f"{PACKAGE}.api")
    for picture in (
        demo,
        tutorial,
        editing,
        kinds,
        walker,
        camera,
        sweep,
        decorator,
        files,
        sets,
        viewport,
    ):
        if picture.__name__ in WANTED or not WANTED:
            yield from ui.new_file()
            yield from picture(ui, api)


play(steps())
