"""A road over hills, a car with a trailer on it, a figure that waits for them, and a camera."""

from importlib import import_module

import bpy
import numpy as np

addons = bpy.context.preferences.addons.keys()
api = import_module(next((a for a in addons if a.endswith(".splinewalk")), "splinewalk") + ".api")


def material(name, color, image=None):
    made = bpy.data.materials.new(name)
    made.diffuse_color = (*color, 1)
    if not made.node_tree:
        made.use_nodes = True
    nodes = made.node_tree.nodes
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = (*color, 1)
    shader.inputs["Specular IOR Level"].default_value = 0.5 if image is None else 0
    if image is not None:
        texture = nodes.active = nodes.new("ShaderNodeTexImage")
        texture.image = bpy.data.images.new(name, image.shape[1], image.shape[0])
        texture.image.pixels.foreach_set(
            np.dstack([image, np.ones(image.shape[:2])]).astype("f").ravel()
        )
        texture.image.pack()
        made.node_tree.links.new(texture.outputs[0], shader.inputs["Base Color"])
    return made


def part(kind, paint, parent=None, **shape):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**shape)
    obj = bpy.context.object
    obj.parent = parent
    obj.data.materials.append(paint)
    return obj


def holder(name):
    obj = bpy.data.objects.new(name, None)
    bpy.context.collection.objects.link(obj)
    return obj


def height(x, y):
    rim = (
        9 * (np.hypot(x / 75, y / 60) ** 4).clip(max=1.6) * (1.2 + np.sin(x / 13) * np.cos(y / 11))
    )
    return 2.2 * np.sin(x / 13) * np.cos(y / 17) + 0.8 * np.sin(y / 9 + 1) + rim


rng = np.random.default_rng(1)
steel, dark = material("Steel", (0.65, 0.68, 0.72)), material("Tyre", (0.02, 0.02, 0.02))
turf = np.array([0.33, 0.52, 0.2]) * (0.9 + 0.2 * rng.random((48, 48, 1)))
hills = part(
    "grid",
    material("Grass", (0.1, 0.24, 0.04), turf),
    x_subdivisions=150,
    y_subdivisions=150,
    size=220,
)
hills.name = "Hills"
for vertex in hills.data.vertices:
    vertex.co.z = height(*vertex.co[:2])
bpy.ops.object.shade_smooth()

# The road's texture is one tile: edge lines, and a dash down the middle.
tarmac = np.repeat(0.24 + 0.04 * rng.random((128, 128, 1)), 3, axis=2)
tarmac[:, [4, 5, 6, -7, -6, -5]], tarmac[32:96, 63:66] = 0.92, (0.95, 0.8, 0.2)
bends = [(-28, -17), (0, -23), (28, -18), (33, 6), (17, 19), (-2, 9), (-22, 19), (-36, 3)]
route = api.create(api.Spline.natural([(x, y, 4) for x, y in bends], loop=True), "Route")
tiled = {"material": material("Tarmac", (0.05, 0.05, 0.055), tarmac), "tile_size": 6.5}
road = api.add_sweep(
    route, "ROAD", 6.5, ground=hills, drape=True, upward=0.06, tolerance=0.02, **tiled
)

# The items stay in a collection that is left out of the view.
props = bpy.data.collections.new("Props")
bpy.context.scene.collection.children.link(props)
layers = bpy.context.view_layer.layer_collection.children
shown, bpy.context.view_layer.active_layer_collection = (
    bpy.context.view_layer.active_layer_collection,
    layers[props.name],
)

barrier = part("cube", steel, location=(0, 0, 0.65), scale=(0.03, 1.25, 0.15))
bpy.ops.object.transform_apply()
cuts = barrier.modifiers.new("Loops", "SUBSURF")
cuts.subdivision_type, cuts.levels = "SIMPLE", 2
part("cube", steel, barrier, location=(-0.08, 0, 0.3), scale=(0.05, 0.05, 0.45))

lamp = holder("Lamp")
part("cylinder", steel, lamp, vertices=8, radius=0.08, depth=5.4, location=(0, 0, 2.5))
part("cube", steel, lamp, location=(-0.8, 0, 5.2), scale=(0.85, 0.05, 0.05))
part(
    "cube",
    material("Bulb", (1, 0.85, 0.4)),
    lamp,
    location=(-1.5, 0, 5.1),
    scale=(0.35, 0.14, 0.06),
)

tree, needles = holder("Tree"), material("Needles", (0.03, 0.14, 0.04))
part(
    "cylinder",
    material("Bark", (0.16, 0.08, 0.03)),
    tree,
    vertices=6,
    radius=0.2,
    depth=2,
    location=(0, 0, 0.6),
)
for radius, z in ((1.6, 2.4), (1.1, 3.8)):
    part("cone", needles, tree, vertices=8, radius1=radius, depth=2.6, location=(0, 0, z))
bpy.context.view_layer.active_layer_collection = shown

upright = {"ground": hills, "vertical": True}
api.add_decorator(route, [barrier], bend=True, sideways=-3.6, name="Guard Rail", **upright)
api.add_decorator(route, [lamp], spacing=17, fit=True, sideways=3.9, name="Lamps", **upright)
scatter = {"random_offset": (2, 7, 0), "random_scale": (0.7, 1.5)}
api.add_decorator(route, [tree], spacing=2.2, sideways=-19, name="Trees", **upright, **scatter)
layers[props.name].exclude = True

paint = material("Paint", (0.75, 0.03, 0.02))
car = part("cube", paint, location=(0, 0, 0.68), scale=(0.72, 1.9, 0.27))
bpy.ops.object.transform_apply()
car.name = "Car"
glass = part(
    "cube",
    material("Glass", (0.04, 0.08, 0.13)),
    car,
    location=(0, 0.3, 1.13),
    scale=(0.64, 0.9, 0.22),
)
roof = part("cube", paint, car, location=(0, 0.35, 1.37), scale=(0.62, 0.75, 0.04))
for obj in (car, glass, roof):
    obj.modifiers.new("Bevel", "BEVEL").segments = 3


def add_wheel(vehicle, x, y):
    place = {"location": (x, y, 0.42), "rotation": (0, np.pi / 2, 0)}
    wheel = part("cylinder", dark, vehicle, radius=0.42, depth=0.3, **place)
    part("cube", steel, wheel, scale=(0.3, 0.06, 0.16))
    return wheel


wheels = [add_wheel(car, x, y) for x in (-0.85, 0.85) for y in (-1.2, 1.2)]
trailer = holder("Trailer")
part(
    "cube",
    material("Wood", (0.5, 0.27, 0.09)),
    trailer,
    location=(0, 4, 0.8),
    scale=(0.68, 1.05, 0.3),
)
part("cube", steel, trailer, location=(0, 2.5, 0.5), scale=(0.05, 0.6, 0.04))
trailer_wheels = [add_wheel(trailer, x, 4.1) for x in (-0.85, 0.85)]

driving = {"timing": "DRIVE", "speed": 22, "grip": 9, "acceleration": 6, "deceleration": 9}
api.add_walker(car, route, mode="LOOP", sideways=-1.5, ground=road, suspension=True, **driving)
api.add_wheels(car, wheels)
api.add_trailer(car, trailer, trailer_wheels, hitch=(0, 2, 0.5), coupling=(0, 2, 0.5))

# A figure of boxes on bones. Each bone has a parent, a head, a tail and its box's half width.
skeleton = {
    "Hips": (None, (0, 0, 0.92), (0, 0, 1.5), 0.19),
    "Head": ("Hips", (0, 0, 1.53), (0, 0, 1.78), 0.11),
}
for side, x in (("L", 0.11), ("R", -0.11)):
    skeleton |= {
        f"Thigh.{side}": ("Hips", (x, 0, 0.92), (x, -0.02, 0.5), 0.08),
        f"Shin.{side}": (f"Thigh.{side}", (x, -0.02, 0.5), (x, 0, 0.06), 0.06),
        f"Foot.{side}": (f"Shin.{side}", (x, 0, 0.06), (x, -0.22, 0.06), 0.06),
        f"Arm.{side}": ("Hips", (2.3 * x, 0, 1.47), (2.3 * x, 0, 0.85), 0.05),
    }
bpy.ops.object.armature_add()
figure = bpy.context.object
figure.name = "Figure"
bpy.ops.object.mode_set(mode="EDIT")
bones = figure.data.edit_bones
bones.remove(bones[0])
for name, (parent, head, tail, _) in skeleton.items():
    bone = bones.new(name)
    bone.head, bone.tail, bone.parent = head, tail, bones.get(parent or "")
    bone.align_roll(np.cross((1, 0, 0), bone.vector))
bpy.ops.object.mode_set(mode="OBJECT")
coat = material("Coat", (1, 0.55, 0.02))
for name, (*_, width) in skeleton.items():
    half = figure.data.bones[name].length / 2
    limb = part(
        "cube",
        coat if name[:3] in ("Hip", "Arm") else steel if name == "Head" else dark,
        figure,
        location=(0, -half, 0),
        scale=(width, half, min(width, 0.11)),
    )
    limb.parent_type, limb.parent_bone = "BONE", name

# A walk on the spot, of 24 frames. The knee bends so that the foot slides back along the floor.
for frame in range(25):
    turns = {}
    for side, phase in (("L", 0), ("R", 0.5)):
        time = (frame / 24 + phase) % 1
        swing = max(time - 0.6, 0) / 0.4
        ahead = 0.33 - 0.66 * (time / 0.6 if time < 0.6 else (1 + np.cos(np.pi * swing)) / 2)
        drop = 0.78 - 0.12 * np.sin(np.pi * swing)
        bend, reach = np.arccos(np.hypot(ahead, drop) / 0.86), np.arctan2(ahead, drop)
        turns |= {f"Thigh.{side}": -reach - bend, f"Shin.{side}": 2 * bend}
        turns |= {f"Foot.{side}": reach - bend, f"Arm.{side}": ahead}
    for name, angle in turns.items():
        figure.pose.bones[name].rotation_quaternion = np.cos(angle / 2), np.sin(angle / 2), 0, 0
        figure.pose.bones[name].keyframe_insert("rotation_quaternion", frame=frame + 1)
    figure.pose.bones["Hips"].location.y = -0.08
    figure.pose.bones["Hips"].keyframe_insert("location", frame=frame + 1)
figure.animation_data.action.name, figure.animation_data.action = "Walk", None
for bone in figure.pose.bones:
    bone.matrix_basis.identity()
    for frame in (1, 25):
        bone.keyframe_insert("rotation_quaternion", frame=frame)
        bone.keyframe_insert("location", frame=frame)
figure.animation_data.action.name = "Idle"

# It walks up to the left edge of the road, and waits there.
crossing = 0.21
edge, left = api.read(route).position(crossing), api.read(route).frames(crossing)[:, 1]
footpath = api.create(api.Spline.line([edge + 6.3 * left, edge + 3.7 * left]), "Footpath")
api.add_walker(figure, footpath, automatic=True, ground=hills)

# The shot lasts one lap. Each view looks at the car, from a place that is given against it.
scene, lap = bpy.context.scene, api.read(route).length
scene.frame_set(1)
while car["splinewalk_distance"] < lap:
    scene.frame_set(scene.frame_current + 1)
scene.frame_end = scene.frame_current - 1
seats = [
    (1.5, 12, 3.2),
    (-1, 11, 2.8),
    (-3.5, 9, 3),
    (-3, 12, 6.5),
    (-7, 8, 4),
    (-8, -2, 3),
    (-9, 2, 3.5),
    (-4, 12, 4),
]
pins, eyes, sights = (
    np.linspace(1, scene.frame_end + 1, 2 * len(seats) + 1).round().astype(int).tolist(),
    [],
    [],
)
for number, frame in enumerate(pins[:-1]):
    scene.frame_set(frame)
    matrix = np.array(car.matrix_world)[:3]
    seat = np.add(seats[number // 2], seats[(number + 1) // 2 % len(seats)]) / 2
    eyes.append(matrix @ (*seat, 1))
    sights.append(matrix @ (0, 1, 0.9, 1) - eyes[-1])
flight = api.Spline.natural(eyes, loop=True)
for knot, sight in enumerate(sights):
    flight = flight.with_view(knot, sight, focal_length=28, focus_distance=np.linalg.norm(sight))
bpy.ops.object.camera_add()
camera = scene.camera = bpy.context.object
api.add_walker(camera, api.create(flight, "Camera Path"), use_views=True, mode="LOOP")
api.set_arrivals(camera, dict(enumerate(pins)))
scene.frame_set(1)
