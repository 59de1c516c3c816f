"""A roller coaster with a vertical loop, slow at the top and fast at the bottom."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

angle = np.linspace(0, 2 * np.pi, 9)
loop = np.column_stack([2.5 * np.sin(angle), angle / 4 - 3, 3 - 2.5 * np.cos(angle)])
back = [(6, -1, 0.8), (9, 2, 2), (5, 5, 3), (-3, 5, 5), (-9, 2, 6.5), (-8, -2.5, 4), (-4, -3, 1)]
knots = np.vstack([loop, back])
spline = api.Spline.catmull_rom(knots, loop=True)
track = api.create(spline.with_values(speed=np.sqrt(7 - knots[:, 2])), "Coaster")

bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(0.45, 0.05, 0.04))
api.add_decorator(track, [bpy.context.object], spacing=0.3, fit=True)
bpy.ops.mesh.primitive_cube_add(location=(2, 30, 0), scale=(0.04, 0.15, 0.04))
rails = api.add_decorator(
    track, [bpy.context.object], method="END_TO_END", fit=True, sideways=0.35, both_sides=True
)
rails.color = bpy.context.object.color = (0.9, 0.1, 0.05, 1)

cars = []
for _ in range(4):
    bpy.ops.mesh.primitive_cube_add(scale=(0.35, 0.4, 0.2))
    cars.append(bpy.context.object)
    cars[-1].color = (1, 0.7, 0.05, 1)
api.add_convoy(cars, track, gap=1, speed=4, mode="LOOP", upward=0.3, wheelbase=0.6)
