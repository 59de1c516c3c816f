import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import bpy
import numpy as np
from measure import Row, chain_of_nodes, editor, growth, ms, native_editor, route, seconds
from splinewalk import api
from splinewalk.core import Spline
from staging import box, copy_places, empty


def rows():
    for measure in (copies, sweeps, roads, scaling, importing):
        bpy.ops.wm.read_homefile(use_empty=True)
        yield from measure()


def curve_to_points(path, item, count):
    tree, chain = chain_of_nodes(path, "GeometryNodeCurveToPoints", "GeometryNodeInstanceOnPoints")
    info = tree.nodes.new("GeometryNodeObjectInfo")
    info.inputs[0].default_value, info.inputs["As Instance"].default_value = item, True
    chain[1].inputs["Count"].default_value = count
    tree.links.new(info.outputs["Geometry"], chain[2].inputs["Instance"])
    tree.links.new(chain[1].outputs["Rotation"], chain[2].inputs["Rotation"])


def copies():
    item, spline = box(), route(100)
    path, peer = api.create(spline), api.create(spline)
    peer.data.resolution_u = 12
    decorator = api.add_decorator(path, [item], frequency=100_000)
    curve_to_points(peer, item, 100_000)
    errors = []
    for owner in (decorator, peer):
        along = spline.distance_at(spline.nearest(copy_places(owner)[::97]))
        errors.append(np.abs(along / spline.length - np.arange(0, 100_000, 97) / 99_999).max())

    ours, theirs = seconds(job := editor(path), native_editor(peer))
    yield Row(
        "100,000 copies, from an edit to the result",
        f"{ms(ours)}, {ours / theirs:.1f}×",
        "",
        None,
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


def roads():
    """Add Sweep on a map, which is one curve of many splines."""
    for count in (20, 200, 1000):
        curve = bpy.data.curves.new("Map", "CURVE")
        curve.dimensions = "3D"
        for seed in range(count):
            (street := curve.splines.new("POLY")).points.add(9)
            knots = 5 * route(10, seed).knots * (1, 1, 0) + (0, 20 * seed, 0)
            street.points.foreach_set("co", np.c_[knots, np.ones(10)].ravel())
        bpy.ops.object.select_all(action="DESELECT")
        bpy.context.collection.objects.link(obj := bpy.data.objects.new("Map", curve))
        obj.select_set(True)
        start = time.perf_counter()
        bpy.ops.splinewalk.add_sweep(automatic=True)
        taken = time.perf_counter() - start
        target = ("≤ 3 s", taken <= 3) if count == 200 else ("", None)
        yield Row(f"Add Sweep on a map of {count:,} roads", ms(taken), *target)
        bpy.data.batch_remove(bpy.data.objects)


def sweeps():
    """Tubes of 100 sides, whose tolerance is searched for until they have the vertices wanted."""
    spline = route(100)
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.1)
    (profile := bpy.context.object).data.resolution_u = 25
    jobs = []
    for count in (10_000, 100_000, 1_000_000):
        shorter = Spline.catmull_rom(spline.knots[:10]).to_kind("BEZIER") if count < 1e5 else spline
        path, peer = api.create(shorter), api.create(shorter)
        sweep = api.add_sweep(path, profile)
        for _ in range(6):
            sweep.splinewalk.sweep.tolerance *= (len(sweep.data.vertices) / count) ** 2
        peer.data.resolution_u = round(count / 100 / shorter.curve_count)
        tree, (_, to_mesh, _) = chain_of_nodes(peer, "GeometryNodeCurveToMesh")
        (circle := tree.nodes.new("GeometryNodeCurvePrimitiveCircle")).inputs[0].default_value = 100
        tree.links.new(circle.outputs[0], to_mesh.inputs["Profile Curve"])
        jobs.append(editor(path))
        ours, theirs = seconds(jobs[-1], native_editor(peer))
        work = f"A sweep of {count:,} vertices with UVs, from an edit to the result"
        yield Row(
            work,
            f"{ms(ours)}, {ours / theirs:.1f}×",
            "",
            None,
            f"Curve to Mesh, no UVs {ms(theirs)}",
        )
    factors = growth(*jobs[1:])
    yield Row(
        "Ten times the vertices",
        "{:.1f}× time, {:.1f}× memory".format(*factors),
        "≤ 12×",
        max(factors) <= 12,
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
            f"{ms(ours)}, {ours / theirs:.1f}×",
            "",
            None,
            f"NumPy loadtxt, parsing only {ms(theirs)}",
        )
        file.write_text(file.read_text().replace(",", ";").replace(".", ","))
        (time,) = seconds(job, rounds=3)
        yield Row("The same with decimal commas", ms(time), "", None)

        fixes = (
            (
                f'<trkpt lat="{47 + y / 1e5:.7f}" lon="{8 + x / 1e5:.7f}"><ele>{z:.2f}</ele><time>'
                "2024-05-06T07:08:09Z</time></trkpt>\n"
            )
            for x, y, z in points.tolist()
        )
        file = file.with_suffix(".gpx")
        file.write_text(f"<gpx><trk><trkseg>{''.join(fixes)}</trkseg></trk></gpx>")
        ours, theirs = seconds(job, lambda: ElementTree.parse(file), rounds=3)
        yield Row(
            "Import 100,000 GPX points",
            ms(ours),
            "≤ 3 s",
            ours <= 3,
            f"ElementTree, parsing only {ms(theirs)}",
        )
