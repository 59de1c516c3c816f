"""A tank whose treads are geared to its distance, so that they stand still on the ground."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

bpy.ops.mesh.primitive_cube_add(location=(0, 0, 0.75), scale=(0.75, 1.7, 0.35))
bpy.ops.object.transform_apply()
hull = bpy.context.object
hull.name, hull.color = "Hull", (0.2, 0.3, 0.12, 1)
for radius, depth, place, pitch in (
    (0.6, 0.5, (0, 0.2, 1.3), 0),
    (0.08, 2, (0, -1.2, 1.35), np.pi / 2),
):
    bpy.ops.mesh.primitive_cylinder_add(
        radius=radius, depth=depth, location=place, rotation=(pitch, 0, 0)
    )
    bpy.context.object.parent, bpy.context.object.color = hull, hull.color
api.add_walker(hull, api.create(api.Spline.arc(12, 1.6), "Route"), duration=8, ease="SMOOTH")

# The belt runs backwards underneath, and forwards over the top.
corners = [(0, -1.5, 0.04), (0, 1.5, 0.04), (0, 2.2, 0.95), (0, -2.2, 0.95)]
belt = api.create(api.Spline.line(corners, loop=True, up="MINIMAL").round_corners(0.3), "Belt")
belt.parent = hull
bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(0.22, 0.1, 0.04))
link = bpy.context.object
link.color = (0.1, 0.1, 0.1, 1)
sides = {"sideways": 1, "both_sides": True}
api.add_decorator(
    belt, [link], method="END_TO_END", gap=0.06, geared_to=hull, name="Treads", **sides
)

wheels = []
for y in (-1.2, -0.4, 0.4, 1.2):
    bpy.ops.mesh.primitive_cylinder_add(
        vertices=10, radius=0.36, depth=2.3, location=(0, y, 0.44), rotation=(0, np.pi / 2, 0)
    )
    wheels.append(bpy.context.object)
    wheels[-1].parent = hull
hull.splinewalk.walker.on_rails = True
api.add_wheels(hull, wheels)
