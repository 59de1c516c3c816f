"""A car, a figure with a walk cycle, and terrain, built as people build them."""

import bpy
import numpy as np
from splinewalk.scene.blender import compat
from staging import box, evaluated_points, key, matrix_at, select

# As forward and left of the car's origin.
SEATS = [(1.3, 0.8), (1.3, -0.8), (-1.2, 0.8), (-1.2, -0.8)]
RADIUS = 0.35


def adopt(parent, child):
    """As Ctrl+P does."""
    bpy.context.view_layer.update()
    child.parent, child.matrix_parent_inverse = parent, parent.matrix_world.inverted()


def tyres(height=RADIUS, seats=SEATS):
    """Cylinders on their sides, with their rotation and scale unapplied."""
    made = []
    for number, (ahead, left) in enumerate(seats):
        bpy.ops.mesh.primitive_cylinder_add(vertices=16, location=(left, -ahead, height))
        made.append(wheel := bpy.context.object)
        wheel.name, wheel.scale = f"Wheel {number}", (RADIUS, RADIUS, 0.1)
        wheel.rotation_euler.y = np.pi / 2 * np.sign(left)
    return made


def car():
    body, wheels = box("Car", size=(1, 1, 1), location=(0, 0, 0.5), scale=(1.5, 4, 0.8)), tyres()
    for wheel in wheels:
        adopt(body, wheel)
    return body, wheels


def trailer(name="Trailer", nose=2.0, length=4.0):
    """A box behind the car, with a drawbar whose tip is at y = nose, and its axle a length back."""
    body = box(name, (1.5, 0.7 * length, 0.8), location=(0, nose + 0.8 * length, 0.5))
    adopt(body, box("Drawbar", (0.1, 0.5 * length, 0.1), location=(0, nose + length / 4, 0.45)))
    wheels = tyres(seats=[(-nose - length, side) for side in (0.9, -0.9)])
    for wheel in wheels:
        adopt(body, wheel)
    return body, wheels


def armature(name, bones):
    """bones has each one's head, tail and parent, by name."""
    bpy.ops.object.armature_add()
    obj = bpy.context.object
    obj.name = name
    bpy.ops.object.mode_set(mode="EDIT")
    own = obj.data.edit_bones
    own.remove(own[0])
    for bone_name, (head, tail, parent) in bones.items():
        bone = own.new(bone_name)
        bone.head, bone.tail, bone.parent = head, tail, own.get(parent)
    bpy.ops.object.mode_set(mode="OBJECT")
    return obj


def rigged_car():
    bones = {"Root": ((0, 0, 0), (0, 1, 0), "")}
    for number, (ahead, left) in enumerate(SEATS):
        bones[f"Wheel {number}"] = (left, -ahead, RADIUS), (left * 1.3, -ahead, RADIUS), "Root"
    obj = armature("Car", bones)
    for wheel in tyres():
        wheel.vertex_groups.new(name=wheel.name).add(range(32), 1, "ADD")
        wheel.modifiers.new("Armature", "ARMATURE").object = obj
        adopt(obj, wheel)
    select(obj)
    return obj, [obj.pose.bones[f"Wheel {number}"] for number in range(4)]


def figure(root_motion=False, interpolation="LINEAR"):
    """Its cycle, from frame 1 to 25, covers 1.6. Each foot is down for half of it."""
    feet = {name: ((x, 0, 0), (x, 0.2, 0), "Root") for name, x in (("Left", 0.1), ("Right", -0.1))}
    obj = armature(
        "Figure",
        {"Root": ((0, 0, 0), (0, 0.3, 0), ""), "Spine": ((0, 0, 1), (0, 0, 1.8), "Root"), **feet},
    )
    down, up = {1: -0.4, 13: 0.4, 25: -0.4}, {1: 0, 13: 0, 19: 0.15, 25: 0}
    key(obj.pose.bones["Left"], "location", down, interpolation, 1)
    key(obj.pose.bones["Left"], "location", up, interpolation, 2)
    key(obj.pose.bones["Right"], "location", {f: -y for f, y in down.items()}, interpolation, 1)
    key(obj.pose.bones["Right"], "location", {1: 0, 7: 0.15, 13: 0, 25: 0}, interpolation, 2)
    if root_motion:
        key(obj.pose.bones["Root"], "location", {1: 0, 25: -1.6}, "LINEAR", 1)
    return obj, obj.animation_data.action


def hill_height(x, y):
    return 1.5 * np.sin(x / 5) * np.cos(y / 7)


def terrain(height=hill_height, size=60, count=120, name="Ground"):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=count, y_subdivisions=count, size=size)
    obj = bpy.context.object
    obj.name, points = name, np.empty((len(obj.data.vertices), 3), np.float32)
    obj.data.vertices.foreach_get("co", points.ravel())
    points[:, 2] = height(points[:, 0], points[:, 1])
    obj.data.vertices.foreach_set("co", points.ravel())
    obj.data.update()
    return obj


def tyre_slip(wheel, frame, floor=lambda x, y: 0 * x):
    """How fast the lowest point of a tyre slides, as a share of its hub's speed; and its height."""
    clouds = []
    for moment in (frame - 0.01, frame + 0.01):
        matrix_at(wheel, moment)
        clouds.append(evaluated_points(wheel))
    before, after = (np.c_[each, np.ones(len(each))] for each in clouds)
    motion, hub = np.linalg.lstsq(before, after, rcond=None)[0], before.mean(axis=0)
    axle = np.linalg.svd(before[:, :3] - hub[:3])[2][2]
    spokes = before[:, :3] - hub[:3]
    radius = np.linalg.norm(np.cross(spokes, axle), axis=1).max()
    slopes = [(floor(*hub[:2] + d) - floor(*hub[:2] - d)) / 0.02 for d in 0.01 * np.eye(2)]
    down = np.cross(axle, np.cross(axle, (-slopes[0], -slopes[1], 1)))
    contact = hub + np.append(radius * down / np.linalg.norm(down), 0)
    height = contact[2] - floor(*contact[:2])
    contact += (hub @ motion - hub) / 2  # This point is the lowest midway between the two.
    slid, went = (np.linalg.norm(each @ motion - each) for each in (contact, hub))
    return slid / max(went, 1e-9), height


def curves_of(action):
    return [curve for curves in compat.all_channels(action) for curve in curves]
