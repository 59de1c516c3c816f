"""Draws lines and dots. Wide lines and sized points go through shaders that every backend has."""

from functools import cache
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUShader, GPUShaderCreateInfo, GPUStageInterfaceInfo
from gpu_extras.batch import batch_for_shader

from ..core.arrays import Array

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], np.float32)

_DOT_VERTEX = """
void main() {
  radii = vec2(size.x, size.x + size.y) * viewport.z;
  offset = corner * (radii.y + 1.0);
  inner = fill;
  outer = ring;
  gl_Position = projection * vec4(position, 1.0);
  gl_Position.xy += offset * 2.0 / viewport.xy * gl_Position.w;
}
"""
_DOT_FRAGMENT = """
void main() {
  float away = length(offset);
  vec3 shade = mix(inner, outer, clamp(away - radii.x + 0.5, 0.0, 1.0));
  fragment = vec4(pow(shade, vec3(2.2)), clamp(radii.y - away + 0.5, 0.0, 1.0));
}
"""


@cache
def _dot_shader() -> GPUShader:
    """Spreads each dot's four corners in pixels, so that one batch serves every view."""
    passed = GPUStageInterfaceInfo("splinewalk_dot")  # type: ignore[call-arg]
    passed.smooth("VEC2", "offset")
    passed.smooth("VEC2", "radii")
    passed.smooth("VEC3", "inner")
    passed.smooth("VEC3", "outer")
    info = GPUShaderCreateInfo()
    info.push_constant("MAT4", "projection")
    info.push_constant("VEC4", "viewport")
    info.vertex_in(0, "VEC3", "position")
    info.vertex_in(1, "VEC3", "fill")
    info.vertex_in(2, "VEC3", "ring")
    info.vertex_in(3, "VEC2", "size")
    info.vertex_in(4, "VEC2", "corner")
    info.vertex_out(passed)
    info.fragment_out(0, "VEC4", "fragment")
    info.vertex_source(_DOT_VERTEX)
    info.fragment_source(_DOT_FRAGMENT)
    return gpu.shader.create_from_info(info)


def _line_shader() -> GPUShader:
    return gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")


def release() -> None:
    _dot_shader.cache_clear()


def line_batch(points: Array, connected: bool = False) -> GPUBatch | None:
    if not len(points):
        return None
    content: Any = {"pos": np.ascontiguousarray(points.reshape(-1, 3), np.float32)}
    return batch_for_shader(_line_shader(), "LINE_STRIP" if connected else "LINES", content)


def dot_batch(rows: Array) -> GPUBatch | None:
    if not len(rows):
        return None
    columns = np.split(np.repeat(rows, 4, axis=0), [3, 6, 9], axis=1)
    content: Any = dict(
        zip(("position", "fill", "ring", "size"), map(np.ascontiguousarray, columns), strict=True)
    )
    content["corner"] = np.tile(_CORNERS, (len(rows), 1))
    triangles: Any = (4 * np.arange(len(rows))[:, None] + [0, 1, 2, 0, 2, 3]).reshape(-1, 3)
    return batch_for_shader(_dot_shader(), "TRIS", content, indices=triangles.astype(np.int32))


def draw_lines(batch: GPUBatch | None, color: Any, width: float, alpha: float = 1.0) -> None:
    if batch:
        shader = _line_shader()
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", width)
        shader.uniform_float("color", (*color[:3], alpha))
        batch.draw(shader)


def draw_dots(batch: GPUBatch | None, scale: float) -> None:
    if batch:
        shader = _dot_shader()
        projection = gpu.matrix.get_projection_matrix() @ gpu.matrix.get_model_view_matrix()
        shader.uniform_float("projection", projection)
        shader.uniform_float("viewport", (*gpu.state.viewport_get()[2:], scale, 0.0))
        batch.draw(shader)
