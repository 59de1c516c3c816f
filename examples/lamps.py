"""A road with lamps that lean over it from both sides."""

from importlib import import_module

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

bends = [(-11, -4, 0), (-4, -3, 0.5), (0, 2, 1), (6, 3, 0.5), (11, -1, 0)]
road = api.create(api.Spline.catmull_rom(bends), "Road")

bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(1.3, 0.1, 0.03))
bpy.context.object.color = (0.08, 0.08, 0.09, 1)
api.add_decorator(road, [bpy.context.object], spacing=0.1)

# An item faces -Y, so its +X is the path's left, and this arm reaches back over the road.
bpy.ops.object.empty_add(location=(5, 30, 0))
lamp = bpy.context.object
lamp.name = "Lamp"
for location, scale, color in [
    ((0, 0, 1.2), (0.05, 0.05, 1.2), (0.3, 0.35, 0.4, 1)),
    ((-0.4, 0, 2.4), (0.45, 0.04, 0.04), (0.3, 0.35, 0.4, 1)),
    ((-0.75, 0, 2.3), (0.18, 0.1, 0.06), (1, 0.85, 0.2, 1)),
]:
    bpy.ops.mesh.primitive_cube_add(location=location, scale=scale)
    bpy.context.object.parent, bpy.context.object.color = lamp, color
api.add_decorator(road, [lamp], spacing=3, fit=True, sideways=1.6, both_sides=True, vertical=True)
