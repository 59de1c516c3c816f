"""Computes the overlay's geometry as world-space arrays, without calling the GPU.

Lines are (n, 2, 3). Dots are rows of position, fill colour, ring colour, radius, ring width, and 1
for a diamond or 0 for a disc.
"""

from collections.abc import Sequence

import numpy as np

from ...core import Spline
from ...core.geometry import cubics
from ...core.numeric.vectors import Array, enumerate_runs, norm, ratio
from ...core.splines import knot_views
from ...core.splines.definition import ARRIVING, KNOT, LEAVING
from ...core.splines.knot_values import MIRRORED
from ..appearance import LookProperties
from ..projection import Projection

_VECTOR_LENGTH = 0.5
_VECTORS_PER_CURVE = 10
_MAX_SEGMENTS = 400_000
_MAX_COMB_TEETH = 20_000
# A camera outline, along a view's forward, right and up axes. Its triangle shows which way is up.
_FRAME_CORNERS = [(1, -1, -1), (1, 1, -1), (1, 1, 1), (1, -1, 1)]
_FRUSTUM = np.array(
    [
        *(((0, 0, 0), corner) for corner in _FRAME_CORNERS),
        *zip(_FRAME_CORNERS, _FRAME_CORNERS[1:] + _FRAME_CORNERS[:1], strict=True),
        *(((1, side * 0.4, 1), (1, 0, 1.6)) for side in (-1, 1)),
    ]
)
_DARK = (0.05, 0.05, 0.05)


def pairs(starts: Array, ends: Array) -> Array:
    """Gives a line from each start point to its end point."""
    return np.stack([starts, ends], axis=1)


def segment_counts(spline: Spline, view: Projection) -> Array:
    """Gives the number of segments that draws each curve to within a quarter of a pixel."""
    pixels = view.pixels(spline.control_points)
    bend = np.hypot(*np.diff(pixels, 2)).max(axis=1)
    hidden = np.isnan(pixels[0])
    size = np.array([[view.width], [view.height]])
    off_screen = ((pixels.max(axis=2) < 0) | (pixels.min(axis=2) > size)).any(axis=0)
    counts = np.where(hidden.any(axis=1), 256, np.sqrt(3 * np.nan_to_num(bend)))
    counts = np.where(off_screen | hidden.all(axis=1) | (spline.kind == "LINE"), 1, counts)
    # Rounding up to powers of two lets most view changes reuse the cached batch.
    counts = 2 ** np.ceil(np.log2(np.clip(counts, 1, 4096)))
    return np.maximum(counts / max(counts.sum() / _MAX_SEGMENTS, 1), 1).astype(np.intp)


def curve_points(spline: Spline, counts: Array) -> Array:
    """Gives the spline as a polyline, with the given number of segments for each curve."""
    curve, step = enumerate_runs(counts)
    points = spline.cubics.position(curve, step / counts[curve]).T
    return np.vstack([points, spline.control_points[-1, 3]])


def handle_lines(spline: Spline) -> Array:
    shape = spline.shape
    used = shape.editable()
    lines = [
        pairs(shape.knots, shape.slots[:, slot])[used[:, slot]] for slot in (ARRIVING, LEAVING)
    ]
    if shape.kind == "QUADRATIC":
        following = np.roll(shape.knots, -1, axis=0)
        lines.append(pairs(shape.slots[:, LEAVING], following)[used[:, LEAVING]])
    return np.concatenate(lines)


def _vector_parameters(spline: Spline) -> Array:
    return np.linspace(0.0, 1.0, _VECTORS_PER_CURVE * spline.curve_count + 1)


def direction_lines(spline: Spline, true_velocity: bool) -> Array:
    t = _vector_parameters(spline)
    starts = spline.position(t)
    return pairs(
        starts,
        starts + (spline.velocity(t) if true_velocity else spline.direction(t) * _VECTOR_LENGTH),
    )


def up_lines(spline: Spline) -> Array:
    t = _vector_parameters(spline)
    return pairs(spline.position(t), spline.position(t) + spline.frames(t)[..., 2] * _VECTOR_LENGTH)


def construction(spline: Spline, t: float) -> list[Array]:
    """Gives the polygons of de Casteljau's construction at t. The last is the point itself.

    A Quadratic or a Line starts from its own control points, not from those of the equal cubic.
    """
    (curve,), (u,) = spline.cubics.locate(np.array([t]))
    points = spline.control_points[curve]
    if spline.kind == "QUADRATIC":
        points = np.array([points[0], spline.shape.slots[curve, LEAVING], points[3]])
    return cubics.de_casteljau(points[::3] if spline.kind == "LINE" else points, u)


def polygon_lines(polygons: list[Array]) -> Array:
    return np.concatenate([pairs(each[:-1], each[1:]) for each in polygons])


def dots(
    points: Array,
    fill: Array | Sequence[float],
    radius: Array | float,
    ring: Array | Sequence[float] = _DARK,
    ring_width: Array | float = 1.2,
    is_diamond: Array | bool = False,
) -> Array:
    rows = np.empty((len(points), 12), np.float32)
    rows[:, :3] = points
    rows[:, 3:6] = fill
    rows[:, 6:9] = ring
    rows[:, 9] = radius
    rows[:, 10] = ring_width
    rows[:, 11] = is_diamond
    return rows


def control_dots(spline: Spline, selected: Array, look: LookProperties) -> Array:
    """Gives the control points' dots in drawing order: handles, knots, then selected points.

    Knots are large discs, and handles are small diamonds.
    """
    shape = spline.shape
    knot, slot = np.nonzero(shape.editable())
    order = np.argsort((slot == KNOT) + 2 * selected[knot, slot], kind="stable")
    knot = knot[order]
    slot = slot[order]
    modes = (
        np.full(len(knot), MIRRORED) if shape.kind == "WAYPOINTS" else shape.values["mode"][knot]
    )
    fills = np.array([look.free_color, look.aligned_color, look.mirrored_color])[modes]
    radius = look.dot_size / 2 * np.where(slot == KNOT, 1 + (knot == 0), 0.6)
    chosen = selected[knot, slot]
    rings = np.where(chosen[:, None], look.selected_color[:], _DARK)
    widths = np.where(chosen, 3.0, 1.2)
    return dots(shape.slots[knot, slot], fills, radius, rings, widths, slot != KNOT)


def comb(spline: Spline) -> Array:
    """Gives the lines of the curvature comb: the teeth, and a line through their tips.

    Each tooth points away from the centre of the bend, and is longer where the bend is sharper.
    """
    teeth = int(np.clip(_MAX_COMB_TEETH // spline.curve_count, 2, 24))
    curve, step = np.divmod(np.arange(spline.curve_count * (teeth + 1)), teeth + 1)
    roots = spline.cubics.position(curve, step / teeth)
    bends = spline.cubics.curvature(curve, step / teeth)
    sizes = norm(bends)
    reach = 0.35 * float(np.median(spline.curve_lengths))
    usual = np.percentile(sizes, 90)
    tips = roots - bends * ratio(reach, np.maximum(usual, sizes / 3)) * (
        usual * spline.length > 1e-5
    )
    return np.concatenate([pairs(roots.T, tips.T), pairs(tips.T[:-1], tips.T[1:])])


def frustums(spline: Spline) -> Array:
    """Gives a small camera outline for each knot that has a view, as (view, line, 2, 3)."""
    values = spline.shape.values
    has_view = knot_views.marked(values)
    views = values[has_view]
    if not len(views):
        return np.zeros((0, *_FRUSTUM.shape))
    size = 0.12 * np.median(spline.curve_lengths) or 0.3
    forward = views["view_forward"]
    up = views["view_up"]
    spread = 18 / views["focal_length"][:, None]
    depth = size / np.hypot(1, spread)
    axes = np.array([forward, np.cross(forward, up) * spread, up * spread * 9 / 16]) * depth
    return spline.knots[has_view][:, None, None] + np.einsum("lea,anj->nlej", _FRUSTUM, axes)


def curve_middles(spline: Spline) -> Array:
    return spline.position(spline.t_at_curve(np.arange(spline.curve_count) + 0.5))


def labels(points: Array, view: Projection) -> tuple[Array, Array]:
    """Picks which of the (n, 3) points get a label, and gives their pixels and their indices."""
    pixels = view.pixels(points)
    seen = np.flatnonzero(((pixels > 0) & (pixels < [[view.width], [view.height]])).all(axis=0))
    # One label for each cell of a screen grid keeps a dense spline legible and quick to draw.
    cells = (pixels[:, seen] // [[48], [18]]).astype(np.intp)
    seen = seen[np.unique(cells[0] * 10_000 + cells[1], return_index=True)[1]]
    return pixels[:, seen].T, seen


def extent(points: Array) -> tuple[Array, float]:
    """Gives the centre and radius of a sphere that encloses the (n, 3) points."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre, float(norm((points - centre).T).max())
