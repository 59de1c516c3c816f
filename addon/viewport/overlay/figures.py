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

# The columns of a dot's row.
POSITION = slice(0, 3)
FILL = slice(3, 6)
RING = slice(6, 9)
RADIUS = 9
RING_WIDTH = 10
IS_DIAMOND = 11
_DOT_COLUMNS = 12

# The ring around a dot, in pixels. A selected point's ring is wider, to show its colour.
_RING_PIXELS = 1.2
_SELECTED_RING_PIXELS = 3.0
# Sizes against a knot's dot. The first knot is larger, to show where the spline starts.
_HANDLE_SIZE = 0.6
_FIRST_KNOT_SIZE = 2

# The length of a direction line or an up line, in Blender's units, and their number on each curve.
_VECTOR_LENGTH = 0.5
_VECTORS_PER_CURVE = 10

# Limits on the segments of a whole spline and of one curve, which keep drawing quick.
_MAX_SEGMENTS = 400_000
_MAX_CURVE_SEGMENTS = 4096
# The segments of a curve that reaches behind the viewer, whose size on screen cannot be measured.
_SEGMENTS_PARTLY_BEHIND = 256

# The comb's teeth on a whole spline are limited, to keep drawing quick.
_MAX_COMB_TEETH = 20_000
# The teeth on each curve: enough to show a bend, and few enough to tell apart.
_MIN_CURVE_TEETH = 2
_MAX_CURVE_TEETH = 24
# The curvature at this percentile counts as usual, so that one cusp does not shrink the whole comb.
_USUAL_BEND_PERCENTILE = 90
# The tooth of a usual bend, as a share of the median curve's length.
_USUAL_TOOTH_LENGTH = 0.35
# No tooth is longer than this many usual ones.
_LONGEST_TOOTH = 3
# A spline that turns by fewer radians than this is straight, and its curvature is only rounding.
_STRAIGHT_TURN = 1e-5

# A camera outline's size, as a share of the median curve's length.
_FRUSTUM_SIZE = 0.12
# The outline's size in Blender's units, for curves that have no length.
_FALLBACK_FRUSTUM_SIZE = 0.3
# Half the width of Blender's default sensor, in millimetres.
_HALF_SENSOR = 18

# The width and the height that one label needs, in pixels.
_LABEL_CELL = [[48], [18]]
# More rows of cells than any screen has, so that each cell gets a number of its own.
_MAX_LABEL_ROWS = 10_000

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


def segment_counts(spline: Spline, projection: Projection) -> Array:
    """Gives the number of segments that draws each curve to within a quarter of a pixel."""
    pixels = projection.pixels(spline.control_points)
    bend = np.hypot(*np.diff(pixels, 2)).max(axis=1)
    is_behind = np.isnan(pixels[0])
    size = np.array([[projection.width], [projection.height]])
    off_screen = ((pixels.max(axis=2) < 0) | (pixels.min(axis=2) > size)).any(axis=0)
    counts = np.where(
        is_behind.any(axis=1), _SEGMENTS_PARTLY_BEHIND, np.sqrt(3 * np.nan_to_num(bend))
    )
    counts = np.where(off_screen | is_behind.all(axis=1) | (spline.kind == "LINE"), 1, counts)
    # Rounding up to powers of two lets most view changes reuse the cached batch.
    counts = 2 ** np.ceil(np.log2(np.clip(counts, 1, _MAX_CURVE_SEGMENTS)))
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
    if true_velocity:
        return pairs(starts, starts + spline.velocity(t))
    return pairs(starts, starts + spline.direction(t) * _VECTOR_LENGTH)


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
    elif spline.kind == "LINE":
        points = points[[0, 3]]
    return cubics.de_casteljau(points, u)


def polygon_lines(polygons: list[Array]) -> Array:
    return np.concatenate([pairs(each[:-1], each[1:]) for each in polygons])


def dots(
    points: Array,
    fill: Array | Sequence[float],
    radius: Array | float,
    ring: Array | Sequence[float] = _DARK,
    ring_width: Array | float = _RING_PIXELS,
    is_diamond: Array | bool = False,
) -> Array:
    """Gives a row for a dot at each of the (n, 3) points. Radius and ring width are in pixels."""
    rows = np.empty((len(points), _DOT_COLUMNS), np.float32)
    rows[:, POSITION] = points
    rows[:, FILL] = fill
    rows[:, RING] = ring
    rows[:, RADIUS] = radius
    rows[:, RING_WIDTH] = ring_width
    rows[:, IS_DIAMOND] = is_diamond
    return rows


def control_dots(spline: Spline, selected: Array, look: LookProperties) -> Array:
    """Gives the control points' dots in drawing order: handles, knots, then selected points.

    Knots are large discs, and handles are small diamonds.
    """
    shape = spline.shape
    knot, slot = np.nonzero(shape.editable())
    order = np.lexsort((slot == KNOT, selected[knot, slot]))
    knot = knot[order]
    slot = slot[order]
    if shape.kind == "WAYPOINTS":
        modes = np.full(len(knot), MIRRORED)
    else:
        modes = shape.values["mode"][knot]
    fills = np.array([look.free_color, look.aligned_color, look.mirrored_color])[modes]
    knot_sizes = np.where(knot == 0, _FIRST_KNOT_SIZE, 1)
    radius = look.dot_size / 2 * np.where(slot == KNOT, knot_sizes, _HANDLE_SIZE)
    chosen = selected[knot, slot]
    rings = np.where(chosen[:, None], look.selected_color[:], _DARK)
    widths = np.where(chosen, _SELECTED_RING_PIXELS, _RING_PIXELS)
    return dots(shape.slots[knot, slot], fills, radius, rings, widths, slot != KNOT)


def comb(spline: Spline) -> Array:
    """Gives the lines of the curvature comb: the teeth, and a line through their tips.

    Each tooth points away from the centre of the bend, and is longer where the bend is sharper.
    """
    teeth = int(np.clip(_MAX_COMB_TEETH // spline.curve_count, _MIN_CURVE_TEETH, _MAX_CURVE_TEETH))
    curve, step = np.divmod(np.arange(spline.curve_count * (teeth + 1)), teeth + 1)
    roots = spline.cubics.position(curve, step / teeth)
    bends = spline.cubics.curvature(curve, step / teeth)
    sizes = norm(bends)
    reach = _USUAL_TOOTH_LENGTH * float(np.median(spline.curve_lengths))
    usual = np.percentile(sizes, _USUAL_BEND_PERCENTILE)
    tips = roots
    if usual * spline.length > _STRAIGHT_TURN:
        tips = roots - bends * ratio(reach, np.maximum(usual, sizes / _LONGEST_TOOTH))
    return np.concatenate([pairs(roots.T, tips.T), pairs(tips.T[:-1], tips.T[1:])])


def frustums(spline: Spline) -> Array:
    """Gives a small camera outline for each knot that has a view, as (view, line, 2, 3)."""
    values = spline.shape.values
    has_view = knot_views.marked(values)
    views = values[has_view]
    if not len(views):
        return np.zeros((0, *_FRUSTUM.shape))
    size = _FRUSTUM_SIZE * np.median(spline.curve_lengths) or _FALLBACK_FRUSTUM_SIZE
    forward = views["view_forward"]
    up = views["view_up"]
    spread = _HALF_SENSOR / views["focal_length"][:, None]
    depth = size / np.hypot(1, spread)
    # The outline has the shape of a 16:9 frame.
    axes = np.array([forward, np.cross(forward, up) * spread, up * spread * 9 / 16]) * depth
    return spline.knots[has_view][:, None, None] + np.einsum("lea,anj->nlej", _FRUSTUM, axes)


def curve_middles(spline: Spline) -> Array:
    return spline.position(spline.t_at_curve(np.arange(spline.curve_count) + 0.5))


def labels(points: Array, projection: Projection) -> tuple[Array, Array]:
    """Picks which of the (n, 3) points get a label, and gives their pixels and their indices."""
    pixels = projection.pixels(points)
    seen = np.flatnonzero(
        ((pixels > 0) & (pixels < [[projection.width], [projection.height]])).all(axis=0)
    )
    # One label for each cell of a screen grid keeps a dense spline legible and quick to draw.
    cells = (pixels[:, seen] // _LABEL_CELL).astype(np.intp)
    seen = seen[np.unique(cells[0] * _MAX_LABEL_ROWS + cells[1], return_index=True)[1]]
    return pixels[:, seen].T, seen


def extent(points: Array) -> tuple[Array, float]:
    """Gives the centre and radius of a sphere that encloses the (n, 3) points."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre, float(norm((points - centre).T).max())
