"""A fence over a hill, whose rigid panels meet with no gap."""

from importlib import import_module
from math import exp, sin

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

bpy.ops.mesh.primitive_grid_add(x_subdivisions=60, y_subdivisions=60, size=22)
hill = bpy.context.object
hill.color = (0.2, 0.4, 0.1, 1)
for vertex in hill.data.vertices:
    vertex.co.z = 2.5 * exp(-vertex.co.length_squared / 25)
bpy.ops.object.shade_smooth()

route = [(x, 2.5 * sin(x / 2.5) - 1, 0) for x in range(-9, 10, 3)]
path = api.create(api.Spline.natural(route), "Fence")

# One panel, 1.5 long and facing -Y: two rails and five pickets, held by an empty.
bpy.ops.object.empty_add(location=(0, 30, 0))
panel = bpy.context.object
rails = [((0, 0, z), (0.02, 0.75, 0.04)) for z in (0.3, 0.75)]
pickets = [((0.03, 0.3 * n, 0.5), (0.015, 0.07, 0.5)) for n in range(-2, 3)]
for location, scale in rails + pickets:
    bpy.ops.mesh.primitive_cube_add(location=location, scale=scale)
    bpy.context.object.parent = panel
api.add_decorator(path, [panel], method="END_TO_END", fit=True, ground=hill, name="Panels")
