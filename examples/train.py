"""A train that brakes for its station, with both axles on the rails and wheels that roll."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

oval = [(-8, -4, 0), (0, -5, 0), (8, -4, 0), (9, 3, 0), (0, 4, 0), (-9, 3, 0)]
spline = api.Spline.natural(oval, loop=True).with_values(pause=[0, 2, 0, 0, 0, 0])
line = api.create(spline, "Line")

for side in (-0.45, 0.45):
    rail = api.add_sweep(line, "WALL", 0.07, height=0.1, sideways=side, upward=0.04)
    rail.color = (0.6, 0.62, 0.7, 1)
bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(0.7, 0.1, 0.04))
sleepers = api.add_decorator(line, [bpy.context.object], spacing=0.5, fit=True, name="Sleepers")
sleepers.color = bpy.context.object.color = (0.35, 0.2, 0.1, 1)

carriages = []
for color in [(0.8, 0.05, 0.05, 1)] + [(0.05, 0.35, 0.2, 1)] * 3:
    bpy.ops.mesh.primitive_cube_add(scale=(0.42, 1.2, 0.4))
    carriages.append(bpy.context.object)
    carriages[-1].color = color
driving = {"timing": "DRIVE", "speed": 6, "grip": 3, "acceleration": 1.5, "deceleration": 2}
api.add_convoy(carriages, line, gap=2.7, mode="LOOP", on_rails=True, upward=0.86, **driving)

for carriage in carriages:
    for y in (-0.8, 0.8):
        bpy.ops.mesh.primitive_cylinder_add(
            vertices=10, radius=0.3, depth=1, rotation=(0, np.pi / 2, 0)
        )
        bpy.context.object.parent, bpy.context.object.location = carriage, (0, y, -0.42)
    api.add_wheels(carriage, carriage.children)
