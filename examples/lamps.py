"""A road with bent kerbs, and lamps that lean over it from both sides."""

from importlib import import_module

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

bends = [(-11, -4, 0), (-4, -3, 0.5), (0, 2, 1), (6, 3, 0.5), (11, -1, 0)]
road = api.create(api.Spline.natural(bends), "Road")

api.add_sweep(road, "ROAD", 2.6, thickness=0.1, tile_size=2.6).color = (0.08, 0.08, 0.09, 1)

# A kerbstone needs edge loops along its length in order to bend.
bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(0.08, 0.5, 0.08))
kerb = bpy.context.object
cuts = kerb.modifiers.new("Loops", "SUBSURF")
cuts.subdivision_type, cuts.levels = "SIMPLE", 2
api.add_decorator(
    road, [kerb], bend=True, fit=True, gap=0.02, sideways=1.38, both_sides=True, name="Kerbs"
)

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
api.add_decorator(
    road, [lamp], spacing=3, fit=True, sideways=1.7, both_sides=True, vertical=True, name="Lamps"
)
