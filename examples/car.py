"""A car that drives over hills, brakes for the bends, and steers and rolls its wheels."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

bpy.ops.mesh.primitive_grid_add(x_subdivisions=90, y_subdivisions=70, size=1)
hills = bpy.context.object
hills.name, hills.color = "Hills", (0.2, 0.4, 0.1, 1)
for vertex in hills.data.vertices:
    x, y = vertex.co.x * 46, vertex.co.y * 34
    vertex.co = x, y, 1.3 * np.sin(x / 4) * np.cos(y / 6)
bpy.ops.object.shade_smooth()

bends = [(-16, -8, 3), (0, -11, 3), (15, -7, 3), (13, 9, 3), (0, 8, 3), (-14, 9, 3)]
route = api.create(api.Spline.natural(bends, loop=True), "Route")

bpy.ops.mesh.primitive_cube_add(location=(0, 0, 0.75), scale=(0.7, 1.7, 0.3))
bpy.ops.object.transform_apply()
car = bpy.context.object
car.name, car.color = "Car", (0.9, 0.08, 0.05, 1)
wheels = []
for x in (-0.85, 0.85):
    for y in (-1.1, 1.1):
        bpy.ops.mesh.primitive_cylinder_add(
            vertices=10, radius=0.42, depth=0.28, location=(x, y, 0.42), rotation=(0, np.pi / 2, 0)
        )
        wheels.append(bpy.context.object)
        wheels[-1].parent, wheels[-1].color = car, (0.05, 0.05, 0.05, 1)

api.add_walker(car, route, timing="DRIVE", speed=12, grip=5, mode="LOOP", ground=hills)
api.add_wheels(car, wheels)
