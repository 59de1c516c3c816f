"""Draws lines, dots and text, with shaders that work on every GPU backend."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import blf
import gpu
import numpy as np
from gpu.types import GPUBatch, GPUShader
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ...core.numeric.vectors import Array
from . import dot_shader
from .figures import FILL, IS_DIAMOND, POSITION, RADIUS, RING, RING_WIDTH

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], np.float32)
# Without the dot shader a dot is a polygon. A multiple of four sides also makes a diamond.
_PLAIN_DOT_SIDES = 12
# The largest share of its depth by which a dot is brought nearer, so it never passes the eye.
_MAX_LIFT = 0.5

# Labels use Blender's default font. Their size and their offset from their point are in pixels.
_FONT = 0
_TEXT_SIZE = 12
_TEXT_OFFSET = 10
# The shadow level that Blender draws as an outline.
_OUTLINE = 6


class Dots(NamedTuple):
    """Holds dots that are ready to draw."""

    # The result of figures.dots().
    rows: Array
    # None if there are no dots, or the dot shader did not compile.
    batch: GPUBatch | None


@contextmanager
def on_top() -> Iterator[None]:
    """Turns on alpha blending and turns off the depth test, and restores both afterwards."""
    blend = gpu.state.blend_get()
    depth_test = gpu.state.depth_test_get()
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set("NONE")
    try:
        yield
    finally:
        gpu.state.blend_set(blend)
        gpu.state.depth_test_set(depth_test)


@contextmanager
def where_in_sight(lift_pixels: float) -> Iterator[None]:
    """Limits drawing to the places that no object hides.

    Everything counts as a little nearer, by this many pixels, so that a dot on a surface shows.
    """
    projection = gpu.matrix.get_projection_matrix()
    depth_test = gpu.state.depth_test_get()
    lift = 2 * lift_pixels / (projection[1][1] * gpu.state.viewport_get()[3])
    is_perspective = projection[3][2] != 0
    if is_perspective:
        projection[2][3] /= 1 - min(lift, _MAX_LIFT)
    else:
        projection[2][3] += projection[2][2] * lift
    with gpu.matrix.push_pop_projection():
        gpu.matrix.load_projection_matrix(projection)
        gpu.state.depth_test_set("LESS_EQUAL")
        try:
            yield
        finally:
            gpu.state.depth_test_set(depth_test)


def _line_shader() -> GPUShader:
    return gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")


def line_batch(points: Array, connected: bool = False) -> GPUBatch | None:
    """Builds a batch of separate lines, or of one strip. Gives None if there are no points."""
    if not len(points):
        return None
    content = {"pos": np.ascontiguousarray(points.reshape(-1, 3), np.float32)}
    return batch_for_shader(_line_shader(), "LINE_STRIP" if connected else "LINES", content)


def draw_lines(
    batch: GPUBatch | None, color: Sequence[float], width: float, alpha: float = 1.0
) -> None:
    if batch:
        shader = _line_shader()
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", width)
        shader.uniform_float("color", (*color[:3], alpha))
        batch.draw(shader)


def colored_line_batch(points: Array, colors: Array) -> GPUBatch:
    """Builds a batch from (n, 2, 3) lines, with a colour for each end of each line."""
    rgba = np.ones((2 * len(points), 4), np.float32)
    rgba[:, :3] = colors.reshape(-1, 3)
    content = {"pos": np.ascontiguousarray(points.reshape(-1, 3), np.float32), "color": rgba}
    return batch_for_shader(gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR"), "LINES", content)


def draw_colored_lines(batch: GPUBatch, width: float) -> None:
    shader = gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width)
    batch.draw(shader)


def draw_texts(pixels: Array, texts: Iterable[str], color: Sequence[float], scale: float) -> None:
    """Draws each text a little above and to the right of its position in the (n, 2) pixels."""
    blf.size(_FONT, _TEXT_SIZE * scale)
    blf.color(_FONT, color[0], color[1], color[2], 1)
    blf.enable(_FONT, blf.SHADOW)
    blf.shadow(_FONT, _OUTLINE, 0, 0, 0, 1)
    blf.shadow_offset(_FONT, 0, 0)
    offset = _TEXT_OFFSET * scale
    for (x, y), text in zip(pixels.tolist(), texts, strict=True):
        blf.position(_FONT, x + offset, y + offset, 0)
        blf.draw(_FONT, text)
    blf.disable(_FONT, blf.SHADOW)


def _fan_indices(count: int, sides: int) -> Array:
    """Gives the triangle indices for `count` polygons whose vertices are stored in sequence."""
    fan = np.array([(0, side, side + 1) for side in range(1, sides - 1)]).ravel()
    return (sides * np.arange(count)[:, None] + fan).reshape(-1, 3).astype(np.int32)


def dot_batch(rows: Array) -> Dots:
    if not (len(rows) and (shader := dot_shader.compiled())):
        return Dots(rows, None)
    # Each dot is a square, whose four corners all carry the dot's row.
    columns = np.split(np.repeat(rows, 4, axis=0), [FILL.start, RING.start, RADIUS], axis=1)
    columns.append(np.tile(_CORNERS, (len(rows), 1)))
    content = dict(zip(dot_shader.INPUTS, map(np.ascontiguousarray, columns), strict=True))
    return Dots(rows, batch_for_shader(shader, "TRIS", content, indices=_fan_indices(len(rows), 4)))


def draw_dots(dots: Dots, scale: float, alpha: float = 1.0) -> None:
    to_clip = gpu.matrix.get_projection_matrix() @ gpu.matrix.get_model_view_matrix()
    if dots.batch and (shader := dot_shader.compiled()):
        shader.uniform_float("to_clip", to_clip)
        shader.uniform_float("screen_size", (*gpu.state.viewport_get()[2:], scale, alpha))
        dots.batch.draw(shader)
    elif len(dots.rows):
        _draw_plain_dots(dots.rows, np.array(to_clip), scale, alpha)


def _draw_plain_dots(rows: Array, to_clip: Array, scale: float, alpha: float) -> None:
    """Draws dots without the dot shader, as two screen-space polygons each: ring, then fill."""
    clip = rows[:, POSITION] @ to_clip[:, :3].T + to_clip[:, 3]
    is_ahead = clip[:, 3] > 0
    rows = rows[is_ahead]
    clip = clip[is_ahead]
    if not len(rows):
        return
    angles = np.arange(_PLAIN_DOT_SIDES) * 2 * np.pi / _PLAIN_DOT_SIDES
    disc = np.c_[np.cos(angles), np.sin(angles)]
    diamond = disc * 2**0.5 / np.abs(disc).sum(axis=1, keepdims=True)
    outline = np.where(rows[:, IS_DIAMOND, None, None, None], diamond, disc)
    outline = outline * 2 * scale / np.array(gpu.state.viewport_get()[2:])
    radii = np.c_[rows[:, RADIUS] + rows[:, RING_WIDTH], rows[:, RADIUS]]
    corners = np.zeros((len(rows), 2, _PLAIN_DOT_SIDES, 3), np.float32)
    corners[..., :2] = (clip[:, :2] / clip[:, 3:])[:, None, None] + radii[..., None, None] * outline
    corners[..., 2] = (clip[:, 2] / clip[:, 3])[:, None, None]
    colors = np.full((len(rows), 2, _PLAIN_DOT_SIDES, 4), alpha, np.float32)
    colors[..., :3] = np.stack([rows[:, RING], rows[:, FILL]], axis=1)[:, :, None]
    content = {"pos": corners.reshape(-1, 3), "color": colors.reshape(-1, 4)}
    shader = gpu.shader.from_builtin("FLAT_COLOR")
    triangles = _fan_indices(radii.size, _PLAIN_DOT_SIDES)
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        gpu.matrix.load_matrix(Matrix())
        gpu.matrix.load_projection_matrix(Matrix())
        batch_for_shader(shader, "TRIS", content, indices=triangles).draw(shader)
