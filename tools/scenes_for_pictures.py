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
SETS = ("fence", "lamps", "chain", "coaster", "train")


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
    yield from stage(ui, "fly_through", "Camera")
    bpy.context.scene.frame_set(100)
    yield from ui.open_sidebar()
    yield from ui.look((2, -2, 0), 25, (55, 0, 10))
    shoot(ui, "walker", 760)


def decorator(ui: Driver, api: Any) -> Steps:
    yield from stage(ui, "lamps", "Lamps")
    yield from ui.open_sidebar()
    yield from ui.look((3.5, -1, 0), 25, (60, 0, 10))
    shoot(ui, "decorator", 760)


def files(ui: Driver, api: Any) -> Steps:
    yield from ui.move((520, 760))
    with ui.in_view():
        bpy.ops.splinewalk.import_file("INVOKE_DEFAULT", filepath="patrol.csv")
    yield from ui.settle()
    save_png(Path(FOLDER, "files.png"), ui.screen()[170:440, 200:580])
    yield from ui.key("ESC")


def sets(ui: Driver, api: Any) -> Steps:
    """The examples, rendered."""
    tiles = []
    for example in (*SETS, "track"):
        yield from ui.new_file()
        yield from stage(ui, example)
        scene = bpy.context.scene
        with ui.in_view():
            bpy.ops.object.camera_add(location=(4.5, -22, 14), rotation=(1.06, 0, 0.2))
        scene.camera, scene.render.engine = (
            bpy.context.view_layer.objects.active,
            "BLENDER_WORKBENCH",
        )
        scene.camera.data.lens, scene.camera.data.clip_end = 42, 42
        scene.display.shading.show_cavity = True
        scene.world = bpy.data.worlds.new("World")
        scene.world.color, scene.view_settings.view_transform = (0.25, 0.3, 0.36), "Standard"
        scene.render.resolution_x, scene.render.resolution_y = 600, 340
        scene.render.filepath = str(Path(bpy.app.tempdir, f"{example}.png"))
        scene.frame_set(30)
        bpy.ops.render.render(write_still=True)
        pixels = np.reshape(bpy.data.images.load(scene.render.filepath).pixels[:], (340, 600, 4))
        tiles.append((pixels[::-1, :, :3] * 255).astype(np.uint8))
    save_png(
        Path(FOLDER, "examples.png"), np.vstack([np.hstack(tiles[n : n + 2]) for n in (0, 2, 4)])
    )


def steps() -> Steps:
    ui, api = Driver(), import_module(f"{PACKAGE}.api")
    for picture in (viewport, editing, kinds, walker, decorator, files, sets):
        if picture.__name__ in WANTED or not WANTED:
            yield from ui.new_file()
            yield from picture(ui, api)


play(steps())
