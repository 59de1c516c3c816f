"""A figure that walks, slows and stops, with its walk cycle played by distance."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")

bpy.ops.object.armature_add()
figure = bpy.context.object
figure.name = "Figure"
bpy.ops.object.mode_set(mode="EDIT")
bones = figure.data.edit_bones
bones[0].name, bones[0].head, bones[0].tail = "Body", (0, 0, 0.9), (0, 0, 1.7)
for side, x in (("Left", 0.13), ("Right", -0.13)):
    foot, leg = bones.new(f"{side} Foot"), bones.new(f"{side} Leg")
    foot.head, foot.tail, leg.head, leg.tail = (x, 0, 0), (x, 0.1, 0), (x, 0, 0.9), (x, 0, 0)
bpy.ops.object.mode_set(mode="OBJECT")

for side in ("Left", "Right"):
    reach = figure.pose.bones[f"{side} Leg"].constraints.new("STRETCH_TO")
    reach.target, reach.subtarget = figure, f"{side} Foot"
# Each part is a box on a bone: its size, and its place against the bone's tail.
parts = {"Body": ((0.22, 0.4, 0.12), (0, -0.4, 0))}
parts |= {f"{side} Leg": ((0.06, 0.42, 0.06), (0, -0.48, 0)) for side in ("Left", "Right")}
parts |= {f"{side} Foot": ((0.07, 0.15, 0.03), (0, -0.17, 0.03)) for side in ("Left", "Right")}
for bone, (size, place) in parts.items():
    bpy.ops.mesh.primitive_cube_add(scale=size, location=place)
    part = bpy.context.object
    part.parent, part.parent_type, part.parent_bone = figure, "BONE", bone
    part.color = (0.1, 0.3, 0.8, 1)

# A cycle on the spot, of 24 frames: each foot slides back along the floor, then swings forward.
for side, phase in (("Left", 0), ("Right", 12)):
    foot = figure.pose.bones[f"{side} Foot"]
    for frame in range(25):
        step = (frame + phase) % 24
        foot.location = 0, 0.3 - abs(step - 12) / 20, max(-0.12 * np.sin(step * np.pi / 12), 0)
        foot.keyframe_insert("location", frame=frame + 1)

stroll = api.Spline.natural([(-4, -1, 0), (0, 0, 0), (4, -1, 0)]).with_values(pause=[0, 1, 0])
api.add_walker(figure, api.create(stroll, "Stroll"), duration=9, ease="SMOOTH", ease_amount=0.5)
api.add_stride(figure, figure.animation_data.action)
