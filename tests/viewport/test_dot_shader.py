import re

import bpy  # noqa: F401 - on the wheel, gpu comes with it.
from splinewalk.viewport.overlay import dot_shader

CPP = """alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl
const const_cast constexpr continue decltype default delete do double dynamic_cast else enum
explicit export extern false final float for friend goto if inline int long mutable namespace new
noexcept not not_eq nullptr operator or or_eq override private protected public register
reinterpret_cast return short signed sizeof static static_assert static_cast struct switch template
this thread_local throw true try typedef typeid typename union unsigned using virtual void volatile
while xor xor_eq"""
METAL = """array constant depth2d device fragment half kernel matrix mesh metal object object_data
ray_data sampler size_t texture texture2d thread threadgroup threadgroup_imageblock uchar uint ulong
uniform ushort vec vertex visible"""
GLSL = """active attribute buffer cast centroid coherent common discard external filter fixed flat
highp in inout input interface invariant layout lowp mediump noperspective out output partition
patch precise precision readonly resource restrict sample shared smooth subroutine varying"""


def test_no_name_in_the_shader_is_reserved_in_metal_cpp_or_glsl():
    source = dot_shader.VERTEX_SOURCE + dot_shader.FRAGMENT_SOURCE
    declared = {*dot_shader.UNIFORMS, *dot_shader.INPUTS, *dot_shader.PASSED, dot_shader.OUTPUT}
    local = set(re.findall(r"\b(?:float|int|[iu]?vec\d|mat\d) (\w+)", source))
    assert local and all(re.search(rf"\b{name}\b", source) for name in declared)
    assert not (declared | local) & {*CPP.split(), *METAL.split(), *GLSL.split()}
