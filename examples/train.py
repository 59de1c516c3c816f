"""A train that stops at a station, with both axles on the line and wheels that roll."""

from importlib import import_module

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

oval = [(-8, -4, 0), (0, -5, 0), (8, -4, 0), (9, 3, 0), (0, 4, 0), (-9, 3, 0)]
line = api.create(api.Spline.catmull_rom(oval, loop=True).with_values(pause=[0, 2, 0, 0, 0, 0]))
bpy.ops.mesh.primitive_cube_add(location=(0, 30, 0), scale=(0.7, 0.1, 0.04))
sleepers = api.add_decorator(line, [bpy.context.object], spacing=0.5, fit=True)
sleepers.color = bpy.context.object.color = (0.35, 0.2, 0.1, 1)

carriages = []
for color in [(0.8, 0.05, 0.05, 1)] + [(0.05, 0.35, 0.2, 1)] * 3:
    bpy.ops.mesh.primitive_cube_add(scale=(0.45, 1.2, 0.4))
    carriages.append(bpy.context.object)
    carriages[-1].color = color
api.add_convoy(
    carriages, line, gap=2.7, speed=5, mode="LOOP", braking=1.5, wheelbase=1.6, upward=0.75
)

for carriage in carriages:
    for y in (-0.8, 0.8):
        bpy.ops.mesh.primitive_cylinder_add(
            vertices=10, radius=0.3, depth=1.1, rotation=(0, 1.5708, 0)
        )
        bpy.ops.object.transform_apply()
        axle = bpy.context.object
        axle.parent, axle.location = carriage, (0, y, -0.42)
        driver = axle.driver_add("rotation_euler", 0).driver
        target = driver.variables.new().targets[0]
        target.id, target.data_path = carriage, '["splinewalk_distance"]'
        driver.expression = "var / 0.3"
