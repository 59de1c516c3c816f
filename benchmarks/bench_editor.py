import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from types import SimpleNamespace

import bpy
import gpu
import numpy as np
from measure import Row, ms, route, seconds
from models import car, terrain
from splinewalk import api
from splinewalk.scene.spline import shaping
from splinewalk.scene.sync import handlers, propagate
from splinewalk.viewport import subject
from splinewalk.viewport.overlay import brushes, drawing
from splinewalk.viewport.projection import Projection
from splinewalk.viewport.tool import selecting
from splinewalk.viewport.tool.point_transforms import Transform
from staging import box, empty, select, select_knots

ENABLE = """
import bpy, addon_utils, gc, numpy, time
gc.collect()  # Or a sweep of what Blender loaded may fall into the measurement.
started = time.perf_counter()
assert addon_utils.enable("bl_ext.user_default.splinewalk", default_set=True)
print("TOOK", time.perf_counter() - started, flush=True)
"""


def rows():
    for measure in (redraw, hover, drag, drag_on_ground, unrelated_update, enabling):
        bpy.ops.wm.read_homefile(use_empty=True)
        found = measure()
        yield from [found] if isinstance(found, Row) else found


def view_of(spline):
    """Makes the context a 3D view that shows the whole spline."""
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    view = area.spaces.active.region_3d
    view.view_location = spline.knots.mean(axis=0)
    view.view_distance = area.spaces.active.clip_end = 1.5 * np.ptp(spline.knots, axis=0).max()
    area.spaces.active.clip_end *= 3
    view.update()
    region = next(region for region in area.regions if region.type == "WINDOW")
    return bpy.context.temp_override(area=area, region=region)


def start_gpu():
    if hasattr(gpu, "init"):
        gpu.init()
        return
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.render.engine, scene.render.resolution_percentage = "BLENDER_WORKBENCH", 1
    bpy.ops.render.render()


def redraw():
    start_gpu()
    select(api.create(spline := route(1000)))
    built, original = [], brushes.batch_for_shader

    def counting(*given, **named):
        """The batch is built but not drawn, as drawing is the graphics card's time."""
        built.append(original(*given, **named))
        return SimpleNamespace(draw=lambda shader: None)

    brushes.batch_for_shader = counting
    with view_of(spline), gpu.types.GPUOffScreen(64, 64).bind():
        drawing.draw_scene()
        first = len(built)
        (time,) = seconds(lambda: (drawing.draw_scene(), drawing.draw_pixels()), rounds=99)
    brushes.batch_for_shader = original
    assert first
    rebuilt = len(built) - first
    work = "Redraw with nothing changed, 1,000 knots"
    return Row(
        work, f"{ms(time)}, {rebuilt} batches", "≤ 1 ms, 0 batches", time <= 1e-3 and not rebuilt
    )


def hover():
    select(api.create(spline := route(10_000)))
    with view_of(spline):
        mice = itertools.cycle(
            Projection.from_context(bpy.context).pixels(spline.position(np.linspace(0, 1, 40))).T
        )

        def job():
            mouse = next(mice)
            assert selecting.points_under(bpy.context, mouse)[1]
            assert selecting.curve_under(bpy.context, mouse) is not None

        (time,) = seconds(job, rounds=39)
    return Row("Hover or pick, points and curve, 10,000 knots", ms(time), "≤ 5 ms", time <= 5e-3)


def drag_steps(path, watched=None):
    """The time of a step, how many of 50 updated the walker live, and the time to settle."""
    select_knots(path, len(api.read(path).knots) // 2)
    transform, steps = (
        Transform(bpy.context, subject.require(bpy.context), "MOVE"),
        itertools.count(1),
    )
    put_off = []

    def job():
        moved = transform.apply(np.array([next(steps) / 50, 0, 0]), np.eye(3))
        before = watched and watched.splinewalk.walker.signature
        shaping.write(path.data, moved, transform.selected, dragging=True)
        bpy.context.view_layer.update()
        if watched and watched.splinewalk.walker.signature == before:
            put_off.append(moved)
            propagate.finish_drag()

    (time,) = seconds(job, rounds=49)
    started = perf_counter()
    propagate.finish_drag()
    bpy.context.view_layer.update()
    return time, f"{ms(time)}, {50 - len(put_off)} of 50 steps live", perf_counter() - started


def drag():
    path = api.create(route(100))
    for number in range(10):
        api.add_walker(walker := empty(), path, duration=5 + number, mode="LOOP")
    api.add_decorator(path, [box()], frequency=1000)
    time, figure, _ = drag_steps(path, walker)
    yield Row(
        "Drag step and Blender's update: 100 knots, 10 walkers, 1,000 copies",
        figure,
        "≤ 10 ms",
        time <= 0.01,
    )
    time, *_ = drag_steps(api.create(route(10_000)))
    yield Row("Drag step at 10,000 knots, the curve alone", ms(time), "≤ 16 ms", time <= 0.016)


def drag_on_ground():
    angle = np.arange(12) * np.pi / 6
    circuit = np.c_[np.cos(angle), np.sin(angle), 0 * angle] * (20 + 2 * np.cos(3 * angle))[:, None]
    for count in (100, 500, 1000):
        bpy.ops.wm.read_homefile(use_empty=True)
        (body, wheels), ground = car(), terrain(count=count)
        path, started = api.create(api.Spline.natural(circuit, loop=True)), perf_counter()
        api.add_walker(body, path, timing="DRIVE", speed=12, mode="LOOP", ground=ground)
        indexing = perf_counter() - started
        api.add_wheels(body, wheels)
        time, figure, settling = drag_steps(path, body)
        figure += f"; exact after {ms(settling)}; {ms(indexing)} to add"
        target = (
            ("≤ 33 ms, 0.5 s", time <= 0.033 and settling <= 0.5) if count == 500 else ("", None)
        )
        yield Row(f"Drag step: a car with four wheels on {count**2:,} faces", figure, *target)


def unrelated_update():
    for seed in range(200):
        api.add_walker(empty(), api.create(route(10, seed)))
    other, times, listeners = box(), [], bpy.app.handlers.depsgraph_update_post
    bpy.context.view_layer.update()
    position = listeners.index(handlers.on_update)

    def timed(scene, depsgraph):
        started = perf_counter()
        handlers.on_update(scene, depsgraph)
        times.append(perf_counter() - started)

    listeners[position] = timed
    for step in range(99):
        other.location.x = step
        bpy.context.view_layer.update()
    listeners[position] = handlers.on_update
    time = np.median(times)
    return Row("An update that touches none of 200 splines", ms(time), "≤ 0.1 ms", time <= 1e-4)


def enabling():
    """As Blender enables an installed extension, in a new process each time."""
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as hollow:
        for profile in (ours, hollow):
            folder = Path(profile, "extensions/user_default/splinewalk")
            shutil.unpack_archive(os.environ["SPLINEWALK_ZIP"], folder)
        (folder / "__init__.py").write_text("def register(): pass\ndef unregister(): pass\n")
        first, *later = ([time_to_enable(ours), time_to_enable(hollow)] for _ in range(12))
    time, floor = np.median(later, axis=0)
    text = f"{ms(time)} ({ms(first[0])} before Python has cached bytecode)"
    return Row("Enabling the extension", text, "≤ 100 ms", time <= 0.1, f"An empty one {ms(floor)}")


def time_to_enable(profile):
    variables = os.environ | {"BLENDER_USER_RESOURCES": profile, "PYTHONDONTWRITEBYTECODE": ""}
    result = subprocess.run([sys.executable, "-c", ENABLE], env=variables, capture_output=True)
    return float(result.stdout.split(b"TOOK")[1].split()[0])
