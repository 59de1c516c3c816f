"""A hanging chain: links that overlap, every other one turned a quarter."""

from importlib import import_module
from math import cosh

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

sag = [(x, 0, 5 * cosh(x / 5) - 5) for x in range(-7, 8)]
path = api.create(api.Spline.catmull_rom(sag), "Chain")

links = []
for turn in (0, 1.5708):
    bpy.ops.mesh.primitive_torus_add(major_radius=0.3, minor_radius=0.08, rotation=(0, turn, 0))
    link = bpy.context.object
    link.scale.y, link.color = 1.6, (0.6, 0.62, 0.7, 1)
    # A decorator ignores an item's own rotation, so that goes into the mesh.
    bpy.ops.object.transform_apply()
    bpy.ops.object.shade_smooth()
    link.location.y = 30
    links.append(link)
api.add_decorator(path, links, method="END_TO_END", gap=-0.5)
