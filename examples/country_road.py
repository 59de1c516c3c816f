"""A road over hills with a guard rail and lamps, a car that drives it, and a camera by views."""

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
wheels = []
for x in (-0.85, 0.85):
    for y in (-1.2, 1.2):
        wheels.append(
            part(
                "cylinder",
                dark,
                car,
                radius=0.42,
                depth=0.3,
                location=(x, y, 0.42),
                rotation=(0, np.pi / 2, 0),
            )
        )
        part("cube", steel, wheels[-1], scale=(0.3, 0.06, 0.16))
driving = {"timing": "DRIVE", "speed": 24, "grip": 11, "acceleration": 7, "deceleration": 11}
api.add_walker(car, route, mode="LOOP", sideways=-1.5, ground=road, **driving)
api.add_wheels(car, wheels)

# The shot lasts one lap. Each view looks at the car, from a place that is given against it.
scene, lap = bpy.context.scene, api.read(route).length
scene.frame_set(1)
while car["splinewalk_distance"] < lap:
    scene.frame_set(scene.frame_current + 1)
scene.frame_end = scene.frame_current - 1
seats = [
    (1.5, 9, 2.6),
    (3.8, 6, 1.8),
    (3, 8, 4),
    (-3, 10, 6.5),
    (-7, 6, 4),
    (-6, -3, 2.5),
    (-7, 1, 3),
    (-4, 9, 4),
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
    sights.append(matrix @ (0, -1, 0.9, 1) - eyes[-1])
flight = api.Spline.natural(eyes, loop=True)
for knot, sight in enumerate(sights):
    flight = flight.with_view(knot, sight, focal_length=28, focus_distance=np.linalg.norm(sight))
bpy.ops.object.camera_add()
camera = scene.camera = bpy.context.object
api.add_walker(camera, api.create(flight, "Camera Path"), use_views=True, mode="LOOP")
api.set_arrivals(camera, dict(enumerate(pins)))
scene.frame_set(1)
