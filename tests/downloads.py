"""Stand-ins for downloaded models: the same structures, built from plain shapes."""

import bpy
import numpy as np
from mathutils import Matrix, Quaternion
from models import adopt, armature, curves_of
from splinewalk.scene.blender import compat
from staging import box, empty, key, select


def cylinder(name, centre, radius, width, sides=16):
    """It lies along X, with its origin at the world's."""
    angles = np.arange(sides) * 2 * np.pi / sides
    ring = np.c_[np.zeros(sides), np.cos(angles), np.sin(angles)] * radius + centre
    faces = [(n, (n + 1) % sides, sides + (n + 1) % sides, sides + n) for n in range(sides)]
    obj = box(name)
    obj.data.clear_geometry()
    points = np.vstack([ring - (width / 2, 0, 0), ring + (width / 2, 0, 0)])
    obj.data.from_pydata(points.tolist(), [], [*faces, range(sides), range(sides, 2 * sides)])
    return obj


def joined(*parts):
    select(*parts[::-1])
    bpy.ops.object.join()
    return parts[0]


def truck():
    """Loose parts whose names say nothing. It faces -Y, and has a spare and a steering wheel."""
    body = joined(
        box("Part", (1.7, 4.4, 0.6), location=(0, 0, 0.3)),
        box("Cabin", (1.6, 2.2, 0.7), location=(0, 0.7, 0.9)),
    )
    seats = [(x, y, 0.35) for y in (-1.4, 1.3) for x in (0.8, -0.8)]
    tyres = [cylinder("Part", seat, 0.35, 0.25) for seat in seats]
    rims = [cylinder("Part", np.add(seat, (seat[0] / 20, 0, 0)), 0.2, 0.25) for seat in seats]
    others = [
        cylinder("Part", (0.9, 1, 1.1), 0.35, 0.25),
        cylinder("Part", (0.3, 0, 1), 0.15, 0.03),
    ]
    underside = box("Part", (1, 3, 0.001), location=(0, 0, 0.29))
    return body, tyres, [body, *tyres, *rims, *others, underside]


def transform(parts, matrix):
    bpy.context.view_layer.update()
    for part in parts:
        part.matrix_world = matrix @ part.matrix_world


def wrapped(parts):
    """As Sketchfab nests a model: under empties, one of which is turned and scaled."""
    top = empty("Scene", rotation_euler=(-np.pi / 2, 0, 0), scale=(0.01,) * 3)
    adopt(top, inner := empty("Node"))
    for part in parts:
        adopt(inner, holder := empty("Holder"))
        adopt(holder, part)
    return top


def through(exporter, folder):
    """Exports the scene, and imports that into an empty file."""
    file = str(folder / ("model.glb" if exporter == "gltf" else "model.fbx"))
    getattr(bpy.ops.export_scene, exporter)(filepath=file)
    bpy.ops.wm.read_homefile(use_empty=True)
    getattr(bpy.ops.import_scene, exporter)(filepath=file)
    bpy.context.scene.frame_set(1)
    return [o for o in bpy.context.scene.objects if o.type == "MESH" and o.visible_get()]


THIGH, HIP, ANKLE = 0.45, 0.92, 0.08


def _skinned(bone, size, location):
    part = box("Skin", size, location=location)
    part.vertex_groups.new(name=bone).add(range(8), 1, "ADD")
    return part


def character(legs=2, has_free_feet=False):
    """A skinned figure that faces -Y, with the clips Idle, Wave, Run and Walk. Idle is active.

    Its walk covers 1.0 in 24 frames, and its run 2.0 in 16.
    """
    hips = [(x, y) for y in ([0], [-0.5, 0.5])[legs > 2] for x in (0.12, -0.12)]
    bones = {"Hips": ((0, 0, HIP), (0, 0, 1.2), ""), "Head": ((0, 0, 1.4), (0, 0, 1.7), "Hips")}
    reach = np.sqrt(THIGH**2 - ((HIP - ANKLE) / 2) ** 2)
    for n, (x, y) in enumerate(hips):
        knee, ankle = (x, y - reach, (HIP + ANKLE) / 2), (x, y, ANKLE)
        bones[f"Thigh {n}"] = (x, y, HIP), knee, "Hips"
        bones[f"Shin {n}"] = knee, ankle, f"Thigh {n}"
        bones[f"Foot {n}"] = ankle, (x, y - 0.2, ANKLE), "" if has_free_feet else f"Shin {n}"
    rig = armature("Figure", bones)
    parts = [
        _skinned("Hips", (0.4, 0.2 + np.ptp(hips, axis=0)[1], 0.5), (0, 0, HIP)),
        _skinned("Head", (0.2, 0.2, 0.3), (0, 0, 1.45)),
    ]
    for n, (x, y) in enumerate(hips):
        parts.append(_skinned(f"Thigh {n}", (0.1, 0.1, 0.2), (x, y - reach / 2, 0.6)))
        parts.append(_skinned(f"Shin {n}", (0.08, 0.08, 0.2), (x, y - reach / 2, 0.2)))
        parts.append(_skinned(f"Foot {n}", (0.1, 0.24, 0.06), (x, y - 0.06, 0)))
    skin = joined(*parts)
    skin.modifiers.new("Armature", "ARMATURE").object = rig
    adopt(rig, skin)
    for name, frames, length, stance in (
        ("Walk", 24, 1, 0.6),
        ("Run", 16, 2, 0.3),
        ("Wave", 30, 0, 1),
        ("Idle", 48, 0, 1),
    ):
        _key_clip(rig, hips, frames, length, stance)
        rig.animation_data.action.name, rig.animation_data.action.use_fake_user = name, True
    return rig, skin


def _key_clip(rig, hips, frames, length, stance):
    """Each foot goes back evenly while it is down, and the knees are solved in closed form."""
    rig.animation_data_create().action = None
    bones, sweep = rig.pose.bones, length * stance

    def pose(name, head, turn, above):
        rest = bones[name].bone.matrix_local
        wanted = (
            Matrix.Translation(head)
            @ (Quaternion((1, 0, 0), turn).to_matrix() @ rest.to_3x3()).to_4x4()
        )
        parent = bones[name].parent
        local = above @ parent.bone.matrix_local.inverted() @ rest if parent else rest
        bones[name].matrix_basis = local.inverted() @ wanted
        return wanted

    for frame in range(frames + 1):
        height = HIP - 0.03 * bool(length) + 0.01 * np.sin(4 * np.pi * frame / frames)
        body = pose("Hips", (0, 0, height), 0, None)
        bones["Head"].rotation_quaternion = Quaternion(
            (0, 1, 0), 0.1 * np.sin(2 * np.pi * frame / frames)
        )
        for n, (x, y) in enumerate(hips):
            phase = (frame / frames + (0, 0.5, 0.5, 0)[n]) % 1
            swing = max(phase - stance, 0) / max(1 - stance, 1e-9)
            back = sweep * (min(phase / stance, 1) - swing * swing * (3 - 2 * swing) - 0.5)
            ankle = np.array([x, y + back, ANKLE + 0.12 * np.sin(np.pi * swing)])
            span = ankle - (x, y, height)
            lean, bend = np.arctan2(span[1], -span[2]), np.arccos(np.linalg.norm(span) / 2 / THIGH)
            rest_bend = np.arccos((HIP - ANKLE) / 2 / THIGH)
            knee = np.add(
                (x, y, height), THIGH * np.array([0, np.sin(lean - bend), -np.cos(lean - bend)])
            )
            thigh = pose(f"Thigh {n}", (x, y, height), lean - bend + rest_bend, body)
            pose(f"Foot {n}", ankle, 0, pose(f"Shin {n}", knee, lean + bend - rest_bend, thigh))
        for bone in bones:
            for name in ("location", "rotation_quaternion"):
                bone.keyframe_insert(name, frame=frame + 1)


def morphing():
    """A figure whose walk is a ring of shape keys, as the oldest web models have."""
    rig, skin = character(4)
    rig.animation_data.action = bpy.data.actions["Walk"]
    poses = []
    for frame in range(1, 25, 2):
        bpy.context.scene.frame_set(frame)
        shown = skin.evaluated_get(bpy.context.evaluated_depsgraph_get())
        poses.append([vertex.co.copy() for vertex in shown.data.vertices])
    bpy.data.batch_remove([rig, *bpy.data.actions])
    skin.modifiers.clear()
    skin.shape_key_add()
    for number, points in enumerate(poses):
        block = skin.shape_key_add(from_mix=False)
        block.data.foreach_set("co", np.ravel(points))
        for step in range(13):
            block.value = step % 12 == number
            block.keyframe_insert("value", frame=1 + 2 * step)
    return skin


def with_ik():
    """The same figure, with keys on its hips and on a control for each foot, and IK legs."""
    rig, skin = character(has_free_feet=True)
    for n in range(2):
        solver = rig.pose.bones[f"Shin {n}"].constraints.new("IK")
        solver.target, solver.subtarget, solver.chain_count = rig, f"Foot {n}", 2
    for curves in (each for action in bpy.data.actions for each in compat.all_channels(action)):
        for curve in [
            each for each in curves if "Thigh" in each.data_path or "Shin" in each.data_path
        ]:
            curves.remove(curve)
    for bone in rig.pose.bones:
        bone.matrix_basis = Matrix()
    return rig, skin


def with_tweak_bones():
    """As Rigify builds a leg: the skin's bones copy tweak bones that hang from an IK chain."""
    rig, skin = with_ik()
    names = [f"{part} {n}" for part in ("Thigh", "Shin", "Foot") for n in range(2)]
    modifier, skin.modifiers[0].object = skin.modifiers[0], None
    skin.parent = None
    select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    bones = rig.data.edit_bones
    for name in names:
        above = bones[name]
        above.name = name.replace("Foot", "IK") if "Foot" in name else f"Inner {name}"
        for own in (f"Seat {name}", f"Socket {name}", f"Tweak {name}", name):
            bone = bones.new(own)
            bone.head, bone.tail, bone.roll, bone.parent = above.head, above.tail, above.roll, above
            above = bone
    for n in range(2):
        for name, parent in (
            (f"Thigh {n}", "Hips"),
            (f"Shin {n}", f"Thigh {n}"),
            (f"Foot {n}", f"Shin {n}"),
        ):
            bones[name].parent = bones[parent]
    bpy.ops.object.mode_set(mode="OBJECT")
    for name in names:
        copy = rig.pose.bones[name].constraints.new("COPY_TRANSFORMS")
        copy.target, copy.subtarget = rig, f"Tweak {name}"
    for curve in (c for action in bpy.data.actions for c in curves_of(action)):
        curve.data_path = curve.data_path.replace("Foot", "IK")
    modifier.object = rig
    adopt(rig, skin)
    return rig, skin


def one_mesh_truck():
    """The truck as one object, with its faces apart as in a glTF file, two materials and UVs."""
    _, tyres, parts = truck()
    rubber = bpy.data.materials.new("Rubber")
    paint = bpy.data.materials.new("Paint")
    for part in parts:
        part.data.materials.append(rubber if part in tyres else paint)
    obj = joined(*parts)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.edge_split()
    bpy.ops.object.mode_set(mode="OBJECT")
    rng = np.random.default_rng(0)
    uvs = obj.data.uv_layers.new().data
    uvs.foreach_set("uv", rng.uniform(size=2 * len(uvs)))
    obj.data.shade_smooth()
    normals = [each.vector[:] + rng.normal(size=3) / 9 for each in obj.data.corner_normals]
    obj.data.normals_split_custom_set([each / np.linalg.norm(each) for each in normals])
    return obj


def lofted(name, sections, sides=12):
    """A hull that lies along Y. Each section is its y, its z, its half width and half height."""
    angles = np.arange(sides) * 2 * np.pi / sides
    rings = [
        np.c_[wide * np.cos(angles), np.full(sides, y), z + high * np.sin(angles)]
        for y, z, wide, high in sections
    ]
    count = sides * (len(rings) - 1)
    nexts = [n - n % sides + (n + 1) % sides for n in range(count)]
    faces = [(n, n + sides, other + sides, other) for n, other in enumerate(nexts)]
    obj = box(name)
    obj.data.clear_geometry()
    ends = [range(sides), range(count + sides - 1, count - 1, -1)]
    obj.data.from_pydata(np.vstack(rings).tolist(), [], faces + ends)
    return obj


def boat():
    """It faces -Y, and its waterline is at the height of its origin."""
    hull = lofted("Mesh", [(-4, 0.7, 0.05, 0.1), (-2, 0.2, 1.1, 0.7), (3, 0.2, 1.2, 0.7)])
    return joined(hull, box("Cabin", (1.2, 1.5, 1), location=(0, 1, 0.7)))


def aeroplane():
    """Loose parts that face -Y: one mesh for the airframe, on three small wheels."""
    sections = [(-5, 1.6, 0.1, 0.1), (-4, 1.6, 0.6, 0.6), (1, 1.6, 0.6, 0.6), (5, 1.9, 0.1, 0.1)]
    frame = joined(
        lofted("Mesh", sections),
        box("Wing", (11, 1.6, 0.15), location=(0, -1.5, 1.2)),
        box("Tailplane", (3.5, 0.9, 0.1), location=(0, 4.5, 1.9)),
        box("Fin", (0.1, 1, 1.4), location=(0, 4.5, 1.9)),
    )
    seats = [(0, -3.8, 0.5), (1.4, -1, 0.5), (-1.4, -1, 0.5)]
    return [frame, *(cylinder("Part", seat, 0.5, 0.2) for seat in seats)]


def carriage(length=35):
    body = box("Mesh", (2.6, length, 3), location=(0, 0, 0.9))
    ends = (-0.4 * length, 0.4 * length)
    seats = [(x, y + dy, 0.45) for y in ends for dy in (-1, 1) for x in (-0.72, 0.72)]
    return joined(body, *(cylinder("Part", seat, 0.45, 0.1) for seat in seats))


def bicycle():
    frame = box("Mesh", (0.06, 1, 0.6), location=(0, 0, 0.4))
    bars = box("Bars", (0.55, 0.05, 0.05), location=(0, -0.45, 1))
    return joined(frame, bars, *(cylinder("Part", (0, y, 0.34), 0.34, 0.04) for y in (-0.55, 0.55)))


def person(arm_drop=0):
    """A skinned person with no clip who faces -Y. Its arms are so many degrees below a T."""
    bones = {
        "Hips": ((0, 0, 0.95), (0, 0, 1.05), ""),
        "Spine": ((0, 0, 1.05), (0, 0, 1.45), "Hips"),
        "Neck": ((0, 0, 1.45), (0, 0, 1.55), "Spine"),
        "Head": ((0, 0, 1.55), (0, 0, 1.75), "Neck"),
    }
    drop = np.radians(arm_drop)
    for side, x in (("L", 1), ("R", -1)):
        leg = [(0.1 * x, y, z) for y, z in ((0, 0.9), (-0.01, 0.5), (0, 0.08), (-0.17, 0.04))]
        reach = np.array([x * np.cos(drop), 0, -np.sin(drop)])
        arm = [(0.18 * x, 0, 1.42) + each * reach for each in (0, 0.28, 0.54, 0.7)]
        for joints, top, parts in (
            (leg, "Hips", ("Thigh", "Shin", "Foot")),
            (arm, "Spine", ("Arm", "Forearm", "Hand")),
        ):
            own = [top, *(f"{part}.{side}" for part in parts)]
            bones |= {own[n + 1]: (joints[n], joints[n + 1], own[n]) for n in range(3)}
    parts = []
    for name, (head, tail, _) in bones.items():
        for end in (head, tail):
            z = 0 if name.startswith("Foot") else end[2] - 0.03
            parts.append(_skinned(name, (0.08, 0.08, 0.06), (*end[:2], z)))
    return _rigged("Person", bones, joined(*parts))


def _rigged(name, bones, skin):
    rig = armature(name, bones)
    skin.modifiers.new("Armature", "ARMATURE").object = rig
    adopt(rig, skin)
    return rig, skin


def fish():
    """A fish of length 2 with a soft skin that faces -Y. Its tail beats once in 24 frames."""
    names = ["Head", "Chest", "Belly", "Back", "Rump", "Tail"]
    ys = np.linspace(-1, 1, 7)
    bones = {
        name: ((0, ys[n], 0), (0, ys[n + 1], 0), names[n - 1] if n else "")
        for n, name in enumerate(names)
    }
    skin = lofted("Skin", [(y, 0, 0.12 - 0.05 * y, 0.2 - 0.1 * y) for y in np.linspace(-1, 1, 19)])
    for name, middle in zip(names, ys + 1 / 6, strict=False):
        group = skin.vertex_groups.new(name=name)
        for vertex in skin.data.vertices:
            group.add([vertex.index], max(1 - 3 * abs(vertex.co.y - middle), 0), "ADD")
    rig, skin = _rigged("Fish", bones, skin)
    for name in names[3:]:
        turns = {f + 1: Quaternion((0, 0, 1), 0.15 * np.sin(np.pi * f / 12)) for f in range(25)}
        key(rig.pose.bones[name], "rotation_quaternion", turns)
    return rig, skin


def one_take(rig, names):
    """Puts these clips one after another into one action, and deletes all the others."""
    take = compat.new_action("Take 001")
    curves = compat.channels(take)
    start = 0
    for name in names:
        for source in compat.channels(bpy.data.actions[name]):
            channel = {"data_path": source.data_path, "index": source.array_index}
            curve = curves.find(**channel) or curves.new(**channel)
            for point in source.keyframe_points:
                curve.keyframe_points.insert(start + point.co.x, point.co.y)
        start += bpy.data.actions[name].frame_range[1]
    bpy.data.batch_remove([each for each in bpy.data.actions if each != take])
    compat.play(rig, take, compat.slots_of(take)[0].handle)
    return take
