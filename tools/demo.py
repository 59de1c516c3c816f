"""Installs the zip and builds the demo scene; then shows it, or with no window renders it."""

import os
import runpy
import sys
from pathlib import Path

import bpy
from mathutils import Euler

EXAMPLE = Path(__file__).resolve().parent.parent / "examples/country_road.py"
VIEW = Euler((1.0, 0.0, 0.35))
SKY = (0.4, 0.6, 0.9, 1.0)


def build_scene() -> None:
    bpy.data.batch_remove(list(bpy.data.objects))
    runpy.run_path(str(EXAMPLE))
    bpy.ops.object.light_add(type="SUN", location=(0, 0, 40), rotation=(0.75, 0.35, 0.4))
    bpy.context.object.data.energy = 3.5
    world = bpy.context.scene.world = bpy.data.worlds.new("Sky")
    world.color = SKY[:3]
    if world.node_tree:
        world.node_tree.nodes["Background"].inputs[0].default_value = SKY
    bpy.data.objects["Hills"].hide_select = True
    bpy.ops.object.select_all(action="DESELECT")
    bpy.context.view_layer.objects.active = route = bpy.data.objects["Route"]
    route.select_set(True)


def show() -> None:
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=area):
        build_scene()
        space = area.spaces.active
        space.show_region_ui, space.shading.color_type = True, "TEXTURE"
        view = space.region_3d
        view.view_location, view.view_rotation = (6, 0, 0), VIEW.to_quaternion()
        view.view_distance = 95
        bpy.ops.wm.tool_set_by_id(name="splinewalk.edit")
        bpy.ops.ed.undo_push(message="Demo")
        bpy.ops.screen.animation_play()

    def choose_tab() -> None:
        sidebar = next(region for region in area.regions if region.type == "UI")
        if not sidebar.is_property_readonly("active_panel_category"):
            sidebar.active_panel_category = "Splinewalk"

    bpy.app.timers.register(choose_tab, first_interval=1)


def render(folder: Path) -> None:
    build_scene()
    folder.mkdir(parents=True, exist_ok=True)
    scene = bpy.context.scene
    # Cycles, because it needs no graphics driver.
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 3, False
    scene.render.resolution_x, scene.render.resolution_y = 426, 240
    scene.render.use_persistent_data = True
    scene.cycles.max_bounces = 1
    scene.view_settings.view_transform = "Standard"
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"))
    # Every other frame, at half the rate. With the extension off, that changes no timing.
    bpy.ops.preferences.addon_disable(module="bl_ext.user_default.splinewalk")
    scene.frame_step, scene.render.fps = 2, scene.render.fps // 2
    scene.render.filepath = str(folder / "demo.mp4")
    image = scene.render.image_settings
    if hasattr(image, "media_type"):
        image.media_type = "VIDEO"
    image.file_format, scene.render.ffmpeg.format = "FFMPEG", "MPEG4"
    print("Rendering one lap…", flush=True)
    console = os.dup(1)
    with (folder / "render.log").open("w") as log:
        os.dup2(log.fileno(), 1)
        bpy.ops.render.render(animation=True)
        sys.stdout.flush()
        os.dup2(console, 1)
    print(f"Scene:     {folder / 'demo.blend'}\nAnimation: {scene.render.filepath}", flush=True)


if __name__ == "__main__":
    package, folder = sys.argv[sys.argv.index("--") + 1 :]
    bpy.ops.extensions.package_install_files(
        filepath=package, repo="user_default", enable_on_install=True
    )
    if bpy.app.background:
        render(Path(folder))
    else:
        bpy.context.preferences.view.show_splash = False
        bpy.app.timers.register(show, first_interval=0.2)
