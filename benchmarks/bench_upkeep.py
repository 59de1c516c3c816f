"""Splinewalk's own time in a file full of unrelated objects, beside that in an empty one."""

import itertools
from contextlib import contextmanager
from time import perf_counter

import bpy
import models
import numpy as np
from measure import Row, ms, route, seconds
from splinewalk import api
from splinewalk.ui.decorator import decorator_panel
from splinewalk.ui.spline import spline_panel
from splinewalk.ui.walker import walker_panel
from staging import box, empty, select

LISTENERS = ("depsgraph_update_post", "undo_pre", "undo_post")
PANELS = {"Spline": spline_panel, "Car 0": walker_panel, "Decorator": decorator_panel}


class AnyLayout:
    """Takes whatever a panel draws, as there is no window to lay it out in."""

    def __getattr__(self, name):
        return self

    def __call__(self, *given, **named):
        return self

    def __iter__(self):
        return iter((self, self))


@contextmanager
def handler_times():
    """A list that gets the time of each call to one of our handlers."""
    times, lists = [], [getattr(bpy.app.handlers, name) for name in LISTENERS]
    before = [each[:] for each in lists]

    def timed(handler):
        def run(scene, depsgraph):
            started = perf_counter()
            handler(scene, depsgraph)
            times.append(perf_counter() - started)

        return run if "splinewalk" in handler.__module__ else handler

    for each in lists:
        each[:] = map(timed, each)
    yield times
    for each, handlers in zip(lists, before, strict=True):
        each[:] = handlers


def furnish(unrelated):
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.collection.children.link(clutter := bpy.data.collections.new("Clutter"))
    for number, letter in zip(range(unrelated), itertools.cycle("AEIMQUY")):
        clutter.objects.link(bpy.data.objects.new(f"{letter} {number}", None))
    path, post = api.create(route(100)), box("Post")
    box("Lamp", parent=post)
    for number in range(10):
        api.add_walker(empty(f"Car {number}"), path, duration=5 + number)
    api.add_decorator(path, [post], frequency=1000).name = "Decorator"
    bpy.context.view_layer.update()


def own_times(unrelated):
    """Medians for an edit, a redraw of three panels, undoing the edit, and undoing a move."""
    furnish(unrelated)
    empty("Other")
    found = []

    def update():
        bpy.context.view_layer.update()

    def undo_time():
        bpy.ops.ed.undo_push()
        times.clear()
        bpy.ops.ed.undo()
        update()
        return sum(times)

    with handler_times() as times:
        for step in range(1, 6):
            update()
            bpy.ops.ed.undo_push()
            path = bpy.data.objects["Spline"]
            moved = api.read(path).move_point(3, (step, 0, 0))
            times.clear()
            started = perf_counter()
            api.write(path, moved)
            edit = perf_counter() - started
            update()
            edit += sum(times)
            undo_edit, redraw = undo_time(), redraw_time()
            bpy.ops.ed.undo_push()
            bpy.data.objects["Other"].location.x = step
            update()
            found.append((edit, redraw, undo_edit, undo_time()))
    return np.median(found, axis=0)


def redraw_time():
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    total = 0
    for name, panel in PANELS.items():
        bpy.context.view_layer.objects.active = bpy.data.objects[name]
        with bpy.context.temp_override(area=area, region=area.regions[-1]):
            panel.draw(AnyLayout(), bpy.context)
            started = perf_counter()
            for _ in range(10):
                panel.draw(AnyLayout(), bpy.context)
            total += (perf_counter() - started) / 10
    return total


def walker_panel_on_a_ground():
    bpy.ops.wm.read_homefile(use_empty=True)
    ground, (body, wheels) = models.terrain(count=1000), models.car()
    api.add_walker(
        body, api.create(api.Spline.circle(20)), timing="DRIVE", ground=ground, automatic=True
    )
    api.add_wheels(body, wheels)
    select(body)
    (time,) = seconds(lambda: walker_panel.draw(AnyLayout(), bpy.context), rounds=99)
    return Row("A car's panel, with a ground of 1,000,000 faces", ms(time), "≤ 1 ms", time <= 1e-3)


def rows():
    yield walker_panel_on_a_ground()
    works = ("An edit", "Redrawing three panels", "Undoing that edit", "Undoing an unrelated move")
    # The two files take turns, so that a slow spell hits them alike.
    alone, among = np.median([(own_times(0), own_times(20_000)) for _ in range(5)], axis=0)
    for work, small, large in zip(works, alone, among, strict=True):
        yield Row(
            f"{work}, among 20,000 unrelated objects",
            f"{ms(large)}, {large / small:.2f}×",
            *(("", None) if work.startswith("Undo") else ("≤ 1.3×", large <= 1.3 * small)),
            f"In an empty file {ms(small)}",
        )
