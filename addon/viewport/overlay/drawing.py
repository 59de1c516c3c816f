"""Draws the selected splines and the tool's hints."""

from collections.abc import Callable, Sequence
from functools import partial

import bpy
import numpy as np
from bpy.types import Context

from ...core.numeric.vectors import Array
from ...scene.blender.context import required, view_3d
from .. import appearance, subject, toolbar
from ..appearance import LookProperties, OverlaySettings
from ..hints import SelectionBox, hints
from ..projection import Projection
from ..subject import Subject
from . import brushes, dot_shader, figures, model_overlay
from .batch_cache import forget_all, keep

_BLACK = (0.0, 0.0, 0.0)
_WHITE = (1.0, 1.0, 1.0)

# The opacity of a control point that an object hides.
_HIDDEN_ALPHA = 0.25
# A control point still shows this many dot sizes below a surface, as paths often lie on one.
_SUNKEN_DOT_SIZES = 3
# Line widths in pixels, before the interface's scale.
_THIN_LINE = 1.25
_GUIDE_LINE = 1.5
# The dots for the point under the mouse and for a new knot: radii in dot sizes, the ring in pixels.
_HOVERED_RADIUS = 0.75
_NEW_KNOT_RADIUS = 0.35
_HINT_RING = 1.5

_draw_handlers: list[object] = []


def _is_shown(context: Context) -> bool:
    return bool(view_3d(context).overlay.show_overlays and context.mode in ("OBJECT", "EDIT_CURVE"))


def draw_scene() -> None:
    """Draws the world-space part of the overlay: splines, walker marks and hints."""
    context = bpy.context
    if _is_shown(context):
        with brushes.on_top():
            _draw_selection(context)


def _draw_selection(context: Context) -> None:
    from . import walker_overlay

    style = appearance.current()
    switches = appearance.overlay_settings()
    scale = appearance.ui_scale()
    if subjects := subject.shown(context):
        projection = Projection.from_context(context)
        for each in subjects:
            _draw_spline(
                each, projection, required(context.region).as_pointer(), style, switches, scale
            )
    if walker := walker_overlay.shown_walker(context):
        walker_overlay.draw(walker, switches, style, scale)
        model_overlay.draw(walker, style, scale)
    for each in subjects:
        if not each.snapshot.is_nurbs:
            _draw_control_points(each, style, scale)
    if toolbar.is_active(context) and (subjects or required(context.window).modal_operators):
        _draw_hints(style, scale)


def _draw_spline(
    path: Subject,
    projection: Projection,
    region_address: int,
    style: LookProperties,
    switches: OverlaySettings,
    scale: float,
) -> None:
    from . import walker_overlay

    uid = path.obj.session_uid
    world = path.world

    def draw_cached(
        name: str, made_from: object, build: Callable[[], Array], color: Sequence[float]
    ) -> None:
        batch = keep((uid, name), (world, made_from), lambda: brushes.line_batch(build()))
        brushes.draw_lines(batch, color, _THIN_LINE * scale)

    counts = keep(
        (uid, region_address, "counts"),
        (world, projection),
        lambda: figures.segment_counts(world, projection),
    )
    curve = keep(
        (uid, region_address, "curve"),
        (world, counts.tobytes()),
        lambda: brushes.line_batch(figures.curve_points(world, counts), connected=True),
    )
    # The dark edge keeps a white curve visible on a light background.
    brushes.draw_lines(curve, _BLACK, (style.curve_width + 2) * scale, alpha=0.75)
    if not path.snapshot.is_nurbs:
        draw_cached("handles", None, lambda: figures.handle_lines(path.shown), style.handle_color)
    if switches.lines != "NONE":
        velocity = switches.lines == "VELOCITY"
        draw_cached(
            "direction",
            velocity,
            lambda: figures.direction_lines(world, velocity),
            style.direction_color,
        )
    if switches.show_up:
        draw_cached("up", None, lambda: figures.up_lines(world), style.up_color)
    if switches.show_comb:
        draw_cached("comb", None, lambda: figures.comb(world), style.comb_color)
    walker_overlay.draw_views(path, style, scale)
    brushes.draw_lines(curve, style.curve_color, style.curve_width * scale)
    if switches.show_construction:
        t = switches.construction_t
        color = style.construction_color[:]
        polygons = figures.construction(world, t)
        draw_cached("construction", t, lambda: figures.polygon_lines(polygons), color)
        rows = figures.dots(np.concatenate(polygons[1:]), color, style.dot_size / 3)
        brushes.draw_dots(
            keep((uid, "corners"), rows.tobytes(), lambda: brushes.dot_batch(rows)), scale
        )


def _draw_control_points(path: Subject, style: LookProperties, scale: float) -> None:
    uid = path.obj.session_uid
    world = path.world
    selected = path.snapshot.selected
    colors = (style.free_color, style.aligned_color, style.mirrored_color, style.selected_color)
    made_from = world, selected.tobytes(), style.dot_size, [color[:] for color in colors]
    dots = keep(
        (uid, "dots"),
        made_from,
        lambda: brushes.dot_batch(figures.control_dots(path.shown, selected, style)),
    )
    if appearance.is_see_through(bpy.context):
        brushes.draw_dots(dots, scale)
        return
    brushes.draw_dots(dots, scale, _HIDDEN_ALPHA)
    with brushes.where_in_sight(_SUNKEN_DOT_SIZES * style.dot_size * scale):
        brushes.draw_dots(dots, scale)


def _draw_hints(style: LookProperties, scale: float) -> None:
    for points, color in hints.guides:
        brushes.draw_lines(brushes.line_batch(points), color, _GUIDE_LINE * scale)
    for name, point, fill, radius in (
        ("point", hints.point, style.selected_color, _HOVERED_RADIUS),
        ("new knot", hints.new_knot, _BLACK, _NEW_KNOT_RADIUS),
    ):
        if point:
            rows = figures.dots(
                np.array([point]), fill, style.dot_size * radius, _WHITE, _HINT_RING
            )
            batch = keep((name,), rows.tobytes(), partial(brushes.dot_batch, rows))
            brushes.draw_dots(batch, scale)


def draw_pixels() -> None:
    """Draws the screen-space part of the overlay: the selection box and the labels."""
    from . import walker_overlay

    context = bpy.context
    switches = appearance.overlay_settings()
    scale = appearance.ui_scale()
    if hints.box and hints.box.region_address == required(context.region).as_pointer():
        _draw_box(hints.box, scale)
    if not _is_shown(context):
        return
    if walker := walker_overlay.shown_walker(context):
        walker_overlay.draw_arrivals(
            walker, Projection.from_context(context), appearance.current(), scale
        )
    if switches.show_numbers:
        for each in _shown_with_knots(context):
            _draw_knot_numbers(each, Projection.from_context(context), scale)
    if switches.show_lengths:
        for each in _shown_with_knots(context):
            _draw_curve_lengths(each, Projection.from_context(context), scale)


def _draw_box(box: SelectionBox, scale: float) -> None:
    left, low = box.start
    right, high = box.end
    corners = [(left, low, 0), (right, low, 0), (right, high, 0), (left, high, 0), (left, low, 0)]
    outline = brushes.line_batch(np.array(corners), connected=True)
    with brushes.on_top():
        brushes.draw_lines(outline, _BLACK, 3 * scale, alpha=0.5)
        brushes.draw_lines(outline, _WHITE, scale)


def _shown_with_knots(context: Context) -> list[Subject]:
    return [each for each in subject.shown(context) if not each.snapshot.is_nurbs]


def _draw_knot_numbers(path: Subject, projection: Projection, scale: float) -> None:
    world = path.world
    pixels, knots = keep(
        (path.obj.session_uid, "knot numbers"),
        (world, projection),
        lambda: figures.labels(world.knots, projection),
    )
    brushes.draw_texts(pixels, map(str, knots), _WHITE, scale)


def _draw_curve_lengths(path: Subject, projection: Projection, scale: float) -> None:
    world = path.world
    pixels, curves = keep(
        (path.obj.session_uid, "curve lengths"),
        (world, projection),
        lambda: figures.labels(figures.curve_middles(world), projection),
    )
    texts = map(appearance.length_text, world.curve_lengths[curves])
    brushes.draw_texts(pixels, texts, _WHITE, scale)


def register() -> None:
    for callback, stage in ((draw_scene, "POST_VIEW"), (draw_pixels, "POST_PIXEL")):
        _draw_handlers.append(bpy.types.SpaceView3D.draw_handler_add(callback, (), "WINDOW", stage))


def unregister() -> None:
    while _draw_handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_draw_handlers.pop(), "WINDOW")
    forget_all()
    hints.clear()
    dot_shader.compiled.cache_clear()
