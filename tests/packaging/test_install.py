"""The zip and the pip package, each used from outside the checkout in a process of its own."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

USE = """
path = api.create(api.Spline.line([(0, 0, 0), (10, 0, 0)]))
cube = bpy.data.objects["Cube"]
api.add_walker(cube, path)
bpy.context.scene.frame_set(61)
assert abs(cube.matrix_world.translation.x - 5) < 1e-4
"""

CYCLE = f"""
import bpy, os

def traces():
    keymaps = bpy.context.window_manager.keyconfigs.addon.keymaps
    from bl_ui.space_toolsystem_toolbar import VIEW3D_PT_tools_active as toolbar
    hosts = ("VIEW3D_MT_curve_add", "TOPBAR_MT_file_import", "TOPBAR_MT_file_export",
             "STATUSBAR_HT_header")
    lists = [each for each in bpy.app.handlers if isinstance(each, list)]
    lists += [getattr(getattr(bpy.types, host).draw, "_draw_funcs", ()) for host in hosts]
    return {{
        "callbacks": [f for each in lists for f in each if "splinewalk" in f.__module__],
        "keymaps": [keymap.name for keymap in keymaps if "Spline" in keymap.name],
        "tools": "splinewalk" in repr(toolbar._tools["OBJECT"]),
        "properties": [t for t in ("Object", "Curve", "WindowManager")
                       if "splinewalk" in getattr(bpy.types, t).bl_rna.properties],
        "classes": [name for name in dir(bpy.types) if name.startswith("SPLINEWALK")],
    }}

name = "bl_ext.user_default.splinewalk"
bpy.ops.extensions.package_install_files(
    filepath=os.environ["SPLINEWALK_ZIP"], repo="user_default", enable_on_install=True)
assert all(traces().values()), traces()
bpy.ops.preferences.addon_disable(module=name)
assert not any(traces().values()), traces()
bpy.ops.preferences.addon_enable(module=name)
assert all(traces().values()), traces()
from bl_ext.user_default.splinewalk import api
{USE}
"""


DRAW = """
import bpy, gpu, numpy, os
from mathutils import Matrix
bpy.ops.extensions.package_install_files(
    filepath=os.environ["SPLINEWALK_ZIP"], repo="user_default", enable_on_install=True)
from bl_ext.user_default.splinewalk.viewport.overlay import brushes, dot_shader, figures
if os.environ["SHADER"] == "broken":
    dot_shader.FRAGMENT_SOURCE = "this is no shader"
if hasattr(gpu, "init"):
    gpu.init()
else:
    bpy.context.scene.render.engine = "BLENDER_WORKBENCH"
    bpy.context.scene.render.resolution_percentage = 1
    bpy.ops.render.render()
with gpu.types.GPUOffScreen(64, 64).bind():
    target = gpu.state.active_framebuffer_get()
    target.clear(color=(0, 0, 0, 1))
    gpu.state.blend_set("ADDITIVE")
    gpu.state.depth_test_set("GREATER")
    gpu.matrix.load_matrix(Matrix())
    gpu.matrix.load_projection_matrix(Matrix())
    dots = brushes.dot_batch(figures.dots(numpy.zeros((1, 3)), (1, 0, 0), 5))
    line = brushes.line_batch(numpy.array([(-1, 0.75, 0), (1, 0.75, 0)]), connected=True)
    with brushes.on_top():
        brushes.draw_dots(dots, 2)
        brushes.draw_lines(line, (0, 1, 0), 4)
    assert (gpu.state.blend_get(), gpu.state.depth_test_get()) == ("ADDITIVE", "GREATER")
    assert (dots.batch is None) == (os.environ["SHADER"] == "broken")
    pixels = numpy.array(target.read_color(0, 0, 64, 64, 4, 0, "UBYTE").to_list())
red, green = (pixels[..., :2] > 100).sum(axis=(0, 1))
assert abs(red - 314) < 30 and abs(green - 256) <= 64, (red, green)
os._exit(0)
"""


def run(code, folder, **variables):
    variables["BLENDER_USER_RESOURCES"] = str(folder / "profile")
    command, environment = [sys.executable, "-c", code], os.environ | variables
    result = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=99
    )
    assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr


def test_the_zip_holds_the_extension_alone():
    names = zipfile.ZipFile(os.environ["SPLINEWALK_ZIP"]).namelist()
    others = {name for name in names if not name.endswith((".py", "/"))}
    assert others == {"blender_manifest.toml", "LICENSE"} and "__init__.py" in names


def test_disabling_leaves_nothing_and_enabling_again_works(tmp_path):
    run(CYCLE, tmp_path)


@pytest.mark.parametrize("shader", ["sound", "broken"])
def test_dots_and_lines_are_drawn_at_the_right_size(tmp_path, shader):
    run(DRAW, tmp_path, SHADER=shader)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_install(tmp_path, route):
    source, pip = tmp_path / "source", [sys.executable, "-m", "pip", "--quiet"]
    shutil.copytree(ROOT / "addon", source / "addon")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, source], check=True)
        (wanted,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
        for step in ("init -q", "add .", "commit -qm Test"):
            subprocess.run([*git, *step.split()], check=True)
        wanted = f"git+{source.as_uri()}"
    subprocess.run(
        [*pip, "install", "--no-deps", "--target", tmp_path / "site", wanted], check=True
    )
    assert 'extra == "bpy"' in next(tmp_path.glob("site/*.dist-info/METADATA")).read_text()
    site = str(tmp_path / "site")
    run(
        "import sys, splinewalk.core, splinewalk.formats; assert 'bpy' not in sys.modules",
        tmp_path,
        PYTHONPATH=site,
    )
    run(
        f"import bpy, splinewalk; from splinewalk import api; splinewalk.register(){USE}",
        tmp_path,
        PYTHONPATH=site,
    )
