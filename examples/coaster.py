"""A roller coaster with a vertical loop, whose train rolls by gravity."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

angle = np.linspace(0, 2 * np.pi, 9)
loop = np.column_stack([2.5 * np.sin(angle), angle / 4 - 3, 3 - 2.5 * np.cos(angle)])
back = [(6, -1, 0.8), (9, 2, 2), (5, 5, 3.5), (-3, 5, 6), (-10, 3, 8), (-9, -2.5, 5), (-4, -3, 1)]
# It starts at the top of the lift hill.
track = api.create(api.Spline.natural(np.vstack([loop, back]), loop=True).start_at(13), "Coaster")

for side in (-0.35, 0.35):
    api.add_sweep(track, "TUBE", 0.1, sideways=side).color = (0.9, 0.1, 0.05, 1)
api.add_sweep(track, "TUBE", 0.22, upward=-0.18).color = (0.85, 0.85, 0.9, 1)
bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(0.35, 0.04, 0.03))
api.add_decorator(track, [bpy.context.object], spacing=0.5, fit=True, upward=-0.06, name="Ties")

cars = []
for _ in range(4):
    bpy.ops.mesh.primitive_cube_add(scale=(0.35, 0.4, 0.2))
    cars.append(bpy.context.object)
    cars[-1].color = (1, 0.7, 0.05, 1)
rolling = {"timing": "GRAVITY", "speed": 2, "least_speed": 2, "friction": 0.02, "mode": "LOOP"}
api.add_convoy(cars, track, gap=1, upward=0.26, wheelbase=0.6, **rolling)
