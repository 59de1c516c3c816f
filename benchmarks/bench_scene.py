import itertools
import tempfile
from pathlib import Path

import bpy
import numpy as np
from measure import Row, growth, ms, route, seconds
from samples import Reference, degrees_between
from splinewalk import api
from splinewalk.core import Spline
from staging import box, copy_places, empty


def rows():
    for measure in (walkers, copies, scaling, importing):
        bpy.ops.wm.read_homefile(use_empty=True)
        yield from measure()


def editor(path):
    """A job that moves a knot to a new place each time, and has Blender evaluate the result."""
    spline, steps = api.read(path), itertools.count(1)

    def job():
        api.write(path, spline.move_point(3, spline.points[3] + (0, 0, next(steps) / 99)))
        bpy.context.view_layer.update()

    return job


def in_new_scene():
    bpy.context.window.scene = scene = bpy.data.scenes.new("Scene")
    return scene


def follow_path(obj, path):
    constraint = obj.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.forward_axis = path, "TRACK_NEGATIVE_Y"
    constraint.use_curve_follow = constraint.use_fixed_location = True
    for frame, share in ((1, 0), (481, 1)):
        constraint.offset_factor = share
        constraint.keyframe_insert("offset_factor", frame=frame)
    return constraint


def walkers():
    spline, scenes = route(21), []
    truth = Reference(spline.control_points)
    errors = []
    for is_ours in (False, True):
        scenes.append(scene := in_new_scene())
        path, crowd = api.create(spline), [empty() for _ in range(1000)]
        path.data.resolution_u = 12
        for number, obj in enumerate(crowd):
            if is_ours:
                api.add_walker(obj, path, duration=20, mode="LOOP", offset=number / 20)
            else:
                constraint = follow_path(obj, path) if number else None
        if not is_ours:
            crowd[0].constraints.copy(constraint)
        bpy.context.view_layer.update()
        worst = np.zeros(2)
        for frame in np.linspace(1, 480, 300):
            if not is_ours:
                crowd[0].constraints[0].offset_factor = (frame - 1) / 480
            scene.frame_set(int(frame), subframe=frame % 1)
            t, matrix = (
                truth.t_at((frame - 1) / 480 * truth.length),
                np.array(crowd[0].matrix_world),
            )
            off = np.linalg.norm(matrix[:3, 3] - truth.position(t)) / truth.length
            worst = np.maximum(worst, (off, degrees_between(-matrix[:3, 1], truth.direction(t))))
        errors.insert(0, worst)

    frames = itertools.count(1)
    theirs, ours = seconds(*(lambda s=s: s.frame_set(next(frames)) for s in scenes), rounds=99)
    yield Row(
        "1,000 walkers, one frame",
        f"{ms(ours)}, {ours / theirs:.2f}×",
        "≤ 1.5×",
        ours <= 1.5 * theirs,
        f"Follow Path {ms(theirs)}",
        "{:.0e}, {:.0e}; heading {:.2g}°, {:.2g}°".format(*np.transpose(errors).ravel()),
    )
    (time,) = seconds(editor(path), rounds=3)
    yield Row(
        "1,000 walkers settle after an edit, each with its own offset", ms(time), "≤ 1 s", time <= 1
    )
    for number, obj in enumerate(crowd):
        obj.splinewalk.walker.duration = 10 + number / 50
    (time,) = seconds(editor(path), rounds=3)
    yield Row("The same, each with its own duration too", ms(time), "≤ 1 s", time <= 1)


def curve_to_points(path, item, count):
    tree = bpy.data.node_groups.new("Peer", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeCurveToPoints", "GeometryNodeInstanceOnPoints")
    chain = [tree.nodes.new(kind) for kind in (*kinds, "NodeGroupOutput")]
    for first, second in itertools.pairwise(chain):
        tree.links.new(first.outputs[0], second.inputs[0])
    info = tree.nodes.new("GeometryNodeObjectInfo")
    info.inputs[0].default_value, info.inputs["As Instance"].default_value = item, True
    chain[1].inputs["Count"].default_value = count
    tree.links.new(info.outputs["Geometry"], chain[2].inputs["Instance"])
    tree.links.new(chain[1].outputs["Rotation"], chain[2].inputs["Rotation"])
    path.modifiers.new("Peer", "NODES").node_group = tree


def copies():
    item, spline = box(), route(100)
    path, peer = api.create(spline), api.create(spline)
    peer.data.resolution_u = 12
    peer.data.property_unset("splinewalk")
    decorator = api.add_decorator(path, [item], frequency=100_000)
    curve_to_points(peer, item, 100_000)
    errors = []
    for owner in (decorator, peer):
        along = spline.distance_at(spline.nearest(copy_places(owner)[::97]))
        errors.append(np.abs(along / spline.length - np.arange(0, 100_000, 97) / 99_999).max())

    def native():
        peer.data.splines[0].bezier_points[1].co.z += 0.01
        bpy.context.view_layer.update()

    ours, theirs = seconds(job := editor(path), native)
    yield Row(
        "100,000 copies, from an edit to the result",
        f"{ms(ours)}, {ours / theirs:.1f}×",
        "≤ 8×",
        ours <= 8 * theirs,
        f"Curve to Points {ms(theirs)}",
        "{:.0e}, {:.0e}".format(*errors),
    )
    larger = api.create(spline)
    api.add_decorator(larger, [item], frequency=1_000_000)
    factors = growth(job, editor(larger))
    yield Row(
        "Ten times the copies",
        "{:.1f}× time, {:.1f}× memory".format(*factors),
        "≤ 12×",
        max(factors) <= 12,
    )
    settings = decorator.splinewalk.decorator
    settings.scale, settings.method = [spline.length / 100_000] * 3, "END_TO_END"
    yield Row(
        "100,000 copies end to end, which cannot be batched",
        ms(seconds(job, rounds=3)[0]),
        "",
        None,
    )


def operations(knots, folder):
    spline, t = route(knots), np.linspace(0, 1, 10 * knots)
    path, walked, lined = (api.create(spline) for _ in range(3))
    api.add_walker(empty(), walked, pacing="PARAMETER")
    api.add_decorator(lined, [box()], method="KNOTS")
    file, minimal = Path(folder, f"{knots}.json"), spline.shape.but(up="MINIMAL")
    dense, queries = spline.position(t), spline.knots[:: knots // 1000] + 1
    return {
        "build and measure": lambda: Spline.catmull_rom(spline.knots).length,
        "t_at": lambda: Spline(spline.shape).t_at(t * spline.length),
        "frames": lambda: Spline(minimal).frames(t),
        "nearest": lambda: Spline(spline.shape).nearest(queries),
        "edits": lambda: spline.insert_knot(0.31)
        .dissolve_knot(5)
        .reverse()
        .smooth()
        .join(spline)
        .split(9),
        "fit": lambda: Spline.fit(dense, 0.02),
        "write": editor(path),
        "walker": editor(walked),
        "decorator": editor(lined),
        "export": lambda: api.export_file([path], file),
        "import": lambda: bpy.data.batch_remove(api.import_file(file)),
    }


def scaling():
    with tempfile.TemporaryDirectory() as folder:
        small, large = operations(1000, folder), operations(10_000, folder)
        time, memory = {}, {}
        for name in small:
            time[name], memory[name] = growth(small[name], large[name])
    worst = [(max(each.values()), max(each, key=each.get)) for each in (time, memory)]
    yield Row(
        f"Ten times the knots, worst of {len(small)} operations",
        "{:.1f}× time ({}), {:.1f}× memory ({})".format(*worst[0], *worst[1]),
        "≤ 12×",
        max(worst)[0] <= 12,
    )


def importing():
    with tempfile.TemporaryDirectory() as folder:
        file, points = Path(folder, "route.csv"), route(1000).position(np.linspace(0, 1, 100_000))
        np.savetxt(file, points, "%.4f", ",", header="x,y,z", comments="")

        def job():
            made = api.import_file(file)
            bpy.context.view_layer.update()
            bpy.data.batch_remove([*made, made[0].data])

        ours, theirs = seconds(job, lambda: np.loadtxt(file, delimiter=",", skiprows=1), rounds=3)
        yield Row(
            "Import 100,000 rows",
            ms(ours),
            "≤ 2 s",
            ours <= 2,
            f"NumPy loadtxt, parsing only {ms(theirs)}",
        )
        file.write_text(file.read_text().replace(",", ";").replace(".", ","))
        (time,) = seconds(job, rounds=3)
        yield Row("The same with decimal commas", ms(time), "≤ 2 s", time <= 2)
