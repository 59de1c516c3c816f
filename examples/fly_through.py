"""A camera that frames three pillars in turn, on set frames, and then rises over them."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

pillars = [(-6, 3, 1.5), (1, -3, 1.5), (8, 3, 1.5)]
for place, color in zip(pillars, np.eye(3), strict=True):
    bpy.ops.mesh.primitive_cylinder_add(radius=0.6, depth=3, location=place)
    bpy.context.object.color = (*(0.1 + 0.7 * color), 1)

# Where the camera is, what it looks at, and its focal length.
views = [
    ((-16, -3, 3), pillars[0], 35),
    ((-6, -2, 1.7), pillars[1], 28),
    ((3, 1, 1.7), pillars[2], 24),
    ((13, -2, 3), pillars[2], 24),
    ((12, -13, 8), (1, 0, 1), 24),
]
spline = api.Spline.natural([eye for eye, _, _ in views])
for knot, (eye, subject, lens) in enumerate(views):
    sight = np.subtract(subject, eye)
    spline = spline.with_view(knot, sight, focal_length=lens, focus_distance=np.linalg.norm(sight))
rail = api.create(spline, "Camera Rail")

bpy.ops.object.camera_add()
camera = bpy.context.scene.camera = bpy.context.object
api.add_walker(camera, rail, use_views=True)
api.set_arrivals(camera, {0: 1, 1: 65, 2: 120, 3: 180, 4: 250})
