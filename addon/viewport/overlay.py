"""Draws the selected splines, a selected walker's time marks and the tool's hints."""

from collections.abc import Callable
from functools import partial
from typing import Any

import blf
import bpy
import gpu
import numpy as np

from ..core import SplineError
from ..scene.blender import transforms
from ..scene.path import spine
from ..scene.path.scaled_path import ScaledPath
from ..scene.session import lookup
from ..scene.session.settings import WalkerSettings
from ..scene.walker import convoys, inputs
from . import brushes, dot_shader, figures, look, subject, tool
from .hints import hints
from .subject import Subject
from .view import View

_MOST_KEPT = 2048
_BLACK, _WHITE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)

_handles: list[Any] = []
# For each thing drawn: what it was built from, and the result.
_kept: dict[tuple[object, ...], tuple[object, Any]] = {}


def _keep(name: tuple[object, ...], made_from: object, build: Callable[[], Any]) -> Any:
    known = _kept.get(name)
    if known is None or known[0] != made_from:
        if len(_kept) > _MOST_KEPT:
            _kept.clear()
        known = _kept[name] = made_from, build()
    return known[1]


def _is_shown(context: Any) -> bool:
    return bool(
        context.space_data.overlay.show_overlays and context.mode in ("OBJECT", "EDIT_CURVE")
    )


def draw_scene() -> None:
    context: Any = bpy.context
    if _is_shown(context):
        with brushes.on_top():
            _draw_selection(context)


def _draw_selection(context: Any) -> None:
    style, switches, scale = look.current(), context.window_manager.splinewalk, look.ui_scale()
    if subjects := subject.selected(context):
        view = View.of(context)
        for each in subjects:
            _draw_spline(each, view, context.region.as_pointer(), style, switches, scale)
    walker = lookup.walker_of(context.active_object)
    if switches.show_marks and walker and walker.signature and context.active_object.select_get():
        _draw_marks(walker, style, scale)
    if tool.is_active(context) and (subjects or context.window.modal_operators):
        _draw_hints(style, scale)


def _draw_spline(
    shown: Subject, view: View, region: int, style: Any, switches: Any, scale: float
) -> None:
    uid, world = shown.obj.session_uid, shown.world

    def lines(name: str, made_from: object, build: Callable[[], Any], color: Any) -> None:
        batch = _keep((uid, name), (world, made_from), lambda: brushes.line_batch(build()))
        brushes.draw_lines(batch, color, 1.25 * scale)

    counts = _keep(
        (uid, region, "counts"), (world, view), lambda: figures.segment_counts(world, view)
    )
    curve = _keep(
        (uid, region, "curve"),
        (world, counts.tobytes()),
        lambda: brushes.line_batch(figures.curve_points(world, counts), connected=True),
    )
    # The dark edge keeps a white curve visible on a light background.
    brushes.draw_lines(curve, _BLACK, (style.curve_width + 2) * scale, alpha=0.75)
    lines("handles", None, lambda: figures.handle_lines(shown.shown), style.handle_color)
    if switches.lines != "NONE":
        velocity = switches.lines == "VELOCITY"
        lines(
            "direction",
            velocity,
            lambda: figures.direction_lines(world, velocity),
            style.direction_color,
        )
    if switches.show_up:
        lines("up", None, lambda: figures.up_lines(world), style.up_color)
    brushes.draw_lines(curve, style.curve_color, style.curve_width * scale)
    if switches.show_construction:
        t, color = switches.construction_t, style.construction_color[:]
        polygons = figures.construction(world, t)
        lines("construction", t, lambda: figures.polygon_lines(polygons), color)
        rows = figures.dots(np.concatenate(polygons[1:]), color, style.dot_size / 3)
        brushes.draw_dots(
            _keep((uid, "corners"), rows.tobytes(), lambda: brushes.dot_batch(rows)), scale
        )

    selected = shown.snapshot.selected
    colors = (style.free_color, style.aligned_color, style.mirrored_color, style.selected_color)
    made_from = world, selected.tobytes(), style.dot_size, [color[:] for color in colors]
    dots = _keep(
        (uid, "dots"),
        made_from,
        lambda: brushes.dot_batch(figures.control_dots(shown.shown, selected, style)),
    )
    brushes.draw_dots(dots, scale)


def _draw_marks(walker: WalkerSettings, style: Any, scale: float) -> None:
    def build() -> tuple[Any, ScaledPath] | None:
        try:
            walk = inputs.read(walker)
            timeline = walk.timeline()
        except SplineError:
            return None  # The panel says why it cannot walk.
        points = figures.time_marks(timeline)
        rows = figures.dots(points, style.mark_color, style.dot_size / 4)
        return brushes.dot_batch(rows), walk.scaled

    made_from = walker.signature, style.mark_color[:], style.dot_size
    path = convoys.path_of(walker)
    if (
        path
        and not spine.of(path)
        and (built := _keep((walker.id_data.session_uid, "marks"), made_from, build))
    ):
        with gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(transforms.as_matrix(built[1].to_world(path)))
            brushes.draw_dots(built[0], scale)


def _draw_hints(style: Any, scale: float) -> None:
    for points, color in hints.guides:
        brushes.draw_lines(brushes.line_batch(points), color, 1.5 * scale)
    for name, point, fill, radius in (
        ("point", hints.point, style.selected_color, 0.75),
        ("new knot", hints.new_knot, _BLACK, 0.35),
    ):
        if point:
            rows = figures.dots(np.array([point]), fill, style.dot_size * radius, _WHITE, 1.5)
            batch = _keep((name,), rows.tobytes(), partial(brushes.dot_batch, rows))
            brushes.draw_dots(batch, scale)


def draw_pixels() -> None:
    context: Any = bpy.context
    switches, scale = context.window_manager.splinewalk, look.ui_scale()
    if hints.box and hints.box[2] == context.region.as_pointer():
        (left, low), (right, high), _ = hints.box
        corners = [
            (left, low, 0),
            (right, low, 0),
            (right, high, 0),
            (left, high, 0),
            (left, low, 0),
        ]
        outline = brushes.line_batch(np.array(corners), connected=True)
        with brushes.on_top():
            brushes.draw_lines(outline, _BLACK, 3 * scale, alpha=0.5)
            brushes.draw_lines(outline, _WHITE, scale)
    if not (_is_shown(context) and (switches.show_numbers or switches.show_lengths)):
        return
    view = View.of(context)
    blf.size(0, 12 * scale)
    blf.color(0, 1, 1, 1, 1)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0, 0, 0, 1)
    blf.shadow_offset(0, 0, 0)
    for shown in subject.selected(context):
        for of_curves, wanted in enumerate((switches.show_numbers, switches.show_lengths)):
            if wanted:
                _draw_labels(shown, view, bool(of_curves), scale)
    blf.disable(0, blf.SHADOW)


def _draw_labels(shown: Subject, view: View, of_curves: bool, scale: float) -> None:
    world, name = shown.world, (shown.obj.session_uid, "labels", of_curves)
    pixels, numbers = _keep(name, (world, view), lambda: figures.labels(world, view, of_curves))
    texts = map(look.length_text, world.curve_lengths[numbers]) if of_curves else map(str, numbers)
    for (x, y), text in zip(pixels.tolist(), texts, strict=True):
        blf.position(0, x + 10 * scale, y + 10 * scale, 0)
        blf.draw(0, text)


def register() -> None:
    for callback, stage in ((draw_scene, "POST_VIEW"), (draw_pixels, "POST_PIXEL")):
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(callback, (), "WINDOW", stage))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    _kept.clear()
    hints.clear()
    dot_shader.compiled.cache_clear()
