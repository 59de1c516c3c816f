"""Defines the shader that draws round and diamond dots of a fixed size on screen.

Blender passes the shader's variable names to Metal unchanged, so no name may be a reserved word in
Metal or C++.
"""

from functools import cache

import gpu
from gpu.types import GPUShader, GPUShaderCreateInfo, GPUStageInterfaceInfo

UNIFORMS = {"to_clip": "MAT4", "screen_size": "VEC4"}
INPUTS = {
    "centre": "VEC3",
    "fill": "VEC3",
    "ring": "VEC3",
    "widths": "VEC3",
    "corner": "VEC2",
}
PASSED = {"from_centre": "VEC2", "radii": "VEC4", "inner": "VEC3", "outer": "VEC3"}
OUTPUT = "dot_color"

# The corners of each dot are offset in pixels here, so that one batch serves every view.
# `radii` also carries whether the dot is a diamond, and its opacity.
VERTEX_SOURCE = """
void main() {
  radii = vec4(vec2(widths.x, widths.x + widths.y) * screen_size.z, widths.z, screen_size.w);
  from_centre = corner * (radii.y + 1.0) * (1.0 + 0.42 * widths.z);
  inner = fill;
  outer = ring;
  gl_Position = to_clip * vec4(centre, 1.0);
  gl_Position.xy += from_centre * 2.0 / screen_size.xy * gl_Position.w;
}
"""
FRAGMENT_SOURCE = """
void main() {
  float away = mix(length(from_centre), 0.707 * (abs(from_centre.x) + abs(from_centre.y)), radii.z);
  vec3 shade = mix(inner, outer, clamp(away - radii.x + 0.5, 0.0, 1.0));
  dot_color = vec4(pow(shade, vec3(2.2)), radii.w * clamp(radii.y - away + 0.5, 0.0, 1.0));
}
"""


@cache
def compiled() -> GPUShader | None:
    """Gives the compiled shader, or None if the graphics driver cannot compile it."""
    passed = GPUStageInterfaceInfo("splinewalk_dot")  # type: ignore[call-arg]
    for name, kind in PASSED.items():
        passed.smooth(kind, name)
    info = GPUShaderCreateInfo()
    for name, kind in UNIFORMS.items():
        info.push_constant(kind, name)
    for slot, (name, kind) in enumerate(INPUTS.items()):
        info.vertex_in(slot, kind, name)
    info.vertex_out(passed)
    info.fragment_out(0, "VEC4", OUTPUT)
    info.vertex_source(VERTEX_SOURCE)
    info.fragment_source(FRAGMENT_SOURCE)
    try:
        return gpu.shader.create_from_info(info)
    except Exception as error:  # noqa: BLE001 - Blender raises nothing more specific.
        print(f"Splinewalk draws plainer dots, as its own shader did not compile: {error}")
        return None
