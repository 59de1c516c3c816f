"""A looping track with a banking car, and posts along both sides."""

from importlib import import_module

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

corners = [(-7, -4, 0), (0, -5, 0), (7, -4, 0.4), (8, 2, 1.8), (3, 4, 1.6), (0, 1, 0.6), (-6, 4, 0)]
track = api.create(api.Spline.catmull_rom(corners, loop=True).to_kind("BEZIER"), "Track")

bpy.ops.mesh.primitive_cube_add(scale=(0.35, 0.55, 0.18))
car = bpy.context.object
car.name, car.color = "Car", (0.9, 0.08, 0.05, 1)
bpy.ops.mesh.primitive_cone_add(radius1=0.3, depth=0.6, location=(0, -0.85, 0))
nose = bpy.context.object
nose.name, nose.color, nose.parent, nose.rotation_euler.x = "Nose", (1, 0.8, 0.1, 1), car, 1.5708
api.add_walker(car, track, duration=6, mode="LOOP", upward=0.35, bank=0.3)
bpy.context.scene.frame_end = 144

posts = []
for name, color in [("Blue Post", (0.05, 0.3, 0.9, 1)), ("White Post", (0.9, 0.9, 0.9, 1))]:
    bpy.ops.mesh.primitive_cylinder_add(vertices=12, radius=0.08, depth=0.7)
    posts.append(bpy.context.object)
    posts[-1].name, posts[-1].color = name, color
bpy.ops.mesh.primitive_cube_add(scale=(0.8, 0.1, 0.03))
plank = bpy.context.object
plank.name, plank.color = "Plank", (0.35, 0.2, 0.1, 1)
api.add_decorator(
    track, posts, frequency=20, sideways=0.9, upward=0.3, both_sides=True, vertical=True
)
api.add_decorator(track, [plank], spacing=0.3, fit=True)
for item in (*posts, plank):
    item.hide_set(True)
    item.hide_render = True
