"""A camera that flies past three pillars, and stops for a second at each."""

from importlib import import_module

import bpy

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

knots = [(-14, -3, 4), (-9, 0, 2), (-3, 1, 1.5), (3, -1, 1.5), (13, 0, 3)]
spline = api.Spline.catmull_rom(knots).with_values(pause=[0, 1, 1, 1, 0], speed=[1.5, 1, 1, 1, 2])
rail = api.create(spline, "Camera Rail")

# Each pillar stands a little way on from its stop, beside the rail.
for stop, side in ((0.25, 1), (0.5, -1), (0.75, 1)):
    t = spline.t_at(spline.distance_at(stop) + 5)
    x, y, _ = spline.position(t) + spline.frames(t)[:, 1] * 1.6 * side
    bpy.ops.mesh.primitive_cylinder_add(radius=0.6, depth=3, location=(x, y, 1.5))

bpy.ops.object.camera_add()
camera = bpy.context.scene.camera = bpy.context.object
camera.data.lens = 20
api.add_walker(camera, rail, duration=10, ease="SMOOTH", ease_amount=0.5, look_ahead=3)
bpy.ops.splinewalk.mark_arrivals()
