"""Draws what a walker adds to its path: marks, speed colours, arrows, views and arrivals."""

import bpy
import gpu
import numpy as np
from bpy.types import Context

from ...core import SplineError
from ...core.numeric.vectors import Array, norm
from ...core.poses.chain import Chain
from ...scene.blender import transforms
from ...scene.blender.context import required
from ...scene.deformation import spine
from ...scene.path.scaled_path import ScaledPath
from ...scene.session import lookup
from ...scene.session.state import session
from ...scene.settings.walker_settings import WalkerSettings
from ...scene.walker.reading import convoys, pins, walks
from .. import subject
from ..appearance import LookProperties, OverlaySettings
from ..projection import Projection
from ..subject import Subject
from . import brushes, figures, walker_figures
from .batch_cache import keep

# A spline with this many followers is not searched for its walker, as that would slow each redraw.
_TOO_MANY_READERS = 64
# A view is left out if the viewer is nearer to it than this share of its outline's size.
_VIEW_CLEARANCE = 0.5
# The width of a view's outline, in pixels.
_VIEW_LINE = 1.5
# How far an arrival's label is lowered to clear the knot's number, in pixels.
_ARRIVAL_DROP = 28


def shown_walker(context: Context) -> WalkerSettings | None:
    """Gives the selected walker, or else the only walker on the selected spline."""
    obj = context.active_object
    if not (obj and obj.select_get()):
        return None
    if (walker := lookup.walker_of(obj)) or not lookup.spline_of(obj):
        return walker
    if len(session.readers.get(obj.session_uid, ())) >= _TOO_MANY_READERS:
        return None
    walkers = map(lookup.walker_of, session.objects_reading(obj, "WALKER"))
    heads = [each for each in walkers if each and each.path == obj and not each.leader]
    chosen = [each for each in heads if each.id_data.select_get()] or heads
    return chosen[0] if len(chosen) == 1 else None


def draw(
    walker: WalkerSettings, switches: OverlaySettings, style: LookProperties, scale: float
) -> None:
    """Draws a walker's views, speed colours, time marks and arrows for backing up."""

    def plan() -> tuple[Chain, ScaledPath] | None:
        try:
            walk = walks.read(walker)
            walk.is_draft = session.is_dragging
            return walk.chain, walk.scaled
        except SplineError:
            return None  # The panel says why it cannot walk.

    uid = walker.id_data.session_uid
    path = convoys.path_of(walker)
    shows_marks = switches.show_marks and walker.id_data.select_get()
    needs_views = walker.use_views and all(each.obj != path for each in subject.shown(bpy.context))
    if needs_views and (shown := subject.subject_of(path)):
        draw_views(shown, style, scale)
    may_back_up = walker.backwards or convoys.head_of(walker).wheels
    is_wanted = shows_marks or switches.show_speed or may_back_up
    if not (path and walker.signature and is_wanted) or spine.spine_of(path):
        return
    if not (planned := keep((uid, "chain"), walker.signature, plan)):
        return
    chain, scaled = planned
    with gpu.matrix.push_pop():
        gpu.matrix.multiply_matrix(transforms.as_matrix(scaled.to_world(path)))
        if switches.show_speed:
            lines = keep(
                (uid, "speed"),
                chain,
                lambda: brushes.colored_line_batch(*walker_figures.speed_lines(chain)),
            )
            brushes.draw_colored_lines(lines, (style.curve_width + 3) * scale)
        if shows_marks:
            look = style.mark_color[:], style.dot_size / 4
            dots = keep(
                (uid, "marks"),
                (chain, look),
                lambda: brushes.dot_batch(figures.dots(walker_figures.time_marks(chain), *look)),
            )
            brushes.draw_dots(dots, scale)
        if may_back_up:
            arrows = keep(
                (uid, "reverse"),
                chain,
                lambda: brushes.line_batch(walker_figures.reverse_arrows(chain)),
            )
            brushes.draw_lines(arrows, style.reverse_color, (style.curve_width + 1) * scale)


def draw_views(shown: Subject, style: LookProperties, scale: float) -> None:
    """Draws a camera outline for each view on a spline's knots.

    The view that the user is looking from is left out, as its outline would fill the viewport.
    """
    uid = shown.obj.session_uid
    world = shown.world
    lines = keep((uid, "frustums"), world, lambda: figures.frustums(world))
    if not len(lines):
        return
    context = bpy.context
    viewer = np.linalg.inv(Projection.from_context(context).eye)[:3, 3]
    eyes = lines[:, 0, 0]
    corners = lines[:, 0, 1]
    is_shown = norm((eyes - viewer).T) > _VIEW_CLEARANCE * norm((corners - eyes).T)
    batch = keep(
        (uid, required(context.region).as_pointer(), "views"),
        (world, is_shown.tobytes()),
        lambda: brushes.line_batch(lines[is_shown].reshape(-1, 2, 3)),
    )
    brushes.draw_lines(batch, style.view_color, _VIEW_LINE * scale)


def draw_arrivals(
    walker: WalkerSettings, projection: Projection, style: LookProperties, scale: float
) -> None:
    """Draws the frame of each of a walker's arrivals, beside its knot."""
    head = convoys.head_of(walker)
    if head.timing != "ARRIVALS" or not (path := subject.subject_of(head.path)):
        return

    def build() -> tuple[Array, list[str]]:
        frames: dict[int, list[str]] = {}
        try:
            pinned = pins.on_knots(pins.read(head), path.spline)
        except SplineError:
            pinned = []  # The panel says why they cannot be read.
        for knot, frame in pinned:
            frames.setdefault(knot, []).append(f"{round(frame, 1):g}")
        return path.world.knots[list(frames)], [", ".join(each) for each in frames.values()]

    made_from = path.world, head.signature, session.problem(head.id_data, "WALKER")
    points, texts = keep((head.id_data.session_uid, "arrivals"), made_from, build)
    pixels, seen = figures.labels(points, projection)
    below = pixels - np.array([0, _ARRIVAL_DROP * scale])
    brushes.draw_texts(below, [texts[each] for each in seen], style.view_color, scale)
