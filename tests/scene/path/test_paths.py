import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS, flat, on_x, random_spline
from scipy.spatial import KDTree
from splinewalk import api
from splinewalk.core import Spline, SplineError
from splinewalk.scene.path import storage
from splinewalk.scene.spline import shaping
from splinewalk.scene.sync import propagate
from staging import empty, matrix_at, select, select_knots

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops.splinewalk


def native_wire(obj, resolution):
    obj.data.resolution_u = resolution
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    return np.array([vertex.co for vertex in mesh.vertices])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("loop", [False, True])
def test_every_kind_is_a_native_curve_that_reads_back(kind, loop):
    own = {"CATMULL_ROM": {"ends": "GUIDE", "alpha": 0.2}, "BEZIER": {"modes": "MIRRORED"}}
    spline = random_spline(1, kind, loop=loop, up="MINIMAL", roll=0.5, **own.get(kind, {}))
    spline = spline.with_values(speed=2, pause=np.arange(len(spline.knots)))
    path = api.create(spline)
    back = api.read(path)
    assert (back.kind, back.loop, back.modes) == (kind, loop, spline.modes)
    assert_allclose(back.points, spline.points, atol=1e-5)
    assert_array_equal(back.values("pause"), spline.values("pause"))
    assert_allclose(back.frames(0.37), spline.frames(0.37), atol=1e-4)
    wire = native_wire(path, 4)
    assert_allclose(wire, spline.position(np.arange(len(wire)) / 4 / spline.curve_count), atol=1e-4)


def test_fields_act_on_every_selected_knot():
    path = api.create(random_spline(1))
    select_knots(path, 1, 3)
    before, settings = api.read(path), path.data.splinewalk
    settings.point_position.z = 9
    settings.knot_mode, settings.knot_roll, settings.knot_pause = "MIRRORED", 0.5, 2
    after = api.read(path)
    assert_array_equal(after.knots[:, :2], before.knots[:, :2])
    assert_array_equal(after.knots[:, 2] == 9, [0, 1, 0, 1, 0, 0])
    assert_array_equal([after.values("roll") * 4, after.values("pause")], [[0, 2, 0, 2, 0, 0]] * 2)
    assert after.modes.count("MIRRORED") == 2
    assert_allclose(after.points[2] + after.points[4], 2 * after.points[3], atol=1e-5)


def test_a_refused_setting_is_explained_and_changes_nothing():
    path = api.create(Spline.catmull_rom(on_x(0, 1, 2)))
    path.data.splinewalk.ends = "GUIDE"
    assert path.data.splinewalk.ends == "THROUGH" and "at least 4" in api.problems(path)[0]
    path.data.splinewalk.loop = True
    assert api.read(path).loop and not api.problems(path)
    select_knots(path, 0, 1)
    with pytest.raises(RuntimeError, match="at least 2 knots"):
        ops.delete_knots()


@pytest.mark.parametrize("through_parent", [False, True])
def test_a_spline_from_objects_stays_tied_to_them(through_parent):
    parent = empty("Route", location=(0, 1, 0))
    marks = {n: empty(f"p{n}", location=(n, 0, 0), parent=parent) for n in (10, 2, 1, 5)}
    select(*([parent] if through_parent else marks.values()))
    ops.from_objects(kind="WAYPOINTS")
    path, walker = bpy.context.active_object, empty()
    api.add_walker(walker, path)
    assert_allclose(api.read(path).points, flat((1, 1), (2, 1), (5, 1), (10, 1)))
    marks[10].location.z, marks[2].rotation_euler.z = 4, np.pi / 2
    assert_allclose(matrix_at(walker, 999)[:3, 3], (10, 1, 4), atol=1e-5)
    assert_allclose(api.read(path).direction([0, 1 / 3]), [(0, -1, 0), (1, 0, 0)], atol=1e-5)
    api.write(path, api.read(path).move_point(0, (0, 0, 7)))
    assert_allclose(marks[1].location, (0, -1, 7), atol=1e-5)
    select(marks[5])
    bpy.ops.object.delete()
    assert_allclose(api.read(path).points[:, 0], [0, 2, 10], atol=1e-5)


def test_a_knot_tied_to_an_animated_object_stays_put_and_says_so(scene):
    still, moving = empty("a"), empty("b", location=(10, 0, 0))
    path = api.from_objects([still, moving])
    api.add_walker(walker := empty(), path)
    moving.keyframe_insert("location", frame=1)
    moving.location.x, still.location.x = 20, 1
    moving.keyframe_insert("location", frame=100)
    assert api.read(path).length == pytest.approx(9)
    scene.frame_set(100)
    api.update()
    assert api.read(path).length == pytest.approx(9) and "animated" in api.problems(walker)[0]


def test_convert_bezier_and_poly_exactly_one_object_each():
    bpy.ops.curve.primitive_bezier_circle_add(location=(1, 2, 3))
    curve = bpy.context.active_object
    poly = curve.data.splines.new("POLY")
    poly.points.add(2)
    poly.points.foreach_set("co", [0, 0, 0, 1, 3, 0, 0, 1, 3, 4, 0, 1])
    before = native_wire(curve, 5)[:20]
    first, second = api.convert(curve)
    assert first == curve and second.location == curve.location and len(bpy.data.curves) == 2
    assert_allclose(api.read(first).position(np.arange(20) / 20), before, atol=1e-6)
    assert (api.read(second).kind, api.read(second).length) == ("LINE", pytest.approx(7))


@pytest.mark.parametrize("primitive", ["nurbs_circle", "nurbs_curve", "nurbs_path"])
@pytest.mark.parametrize("tolerance", [0.01, 0.0001])
def test_convert_nurbs_within_the_tolerance(primitive, tolerance):
    getattr(bpy.ops.curve, f"primitive_{primitive}_add")()
    curve = bpy.context.active_object
    curve.data.splines[0].points[1].co.z = 1
    wire = native_wire(curve, 999)
    spline = api.read(api.convert(curve, tolerance)[0])
    assert np.linalg.norm(spline.position(spline.nearest(wire)) - wire, axis=1).max() <= tolerance
    assert KDTree(wire).query(spline.position(np.linspace(0, 1, 500)))[0].max() < tolerance + 0.003
    assert spline.curve_count < 30


def test_survey_coordinates_keep_their_millimetres(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Easting,Northing\n500000.123,4100000.456\n500010.001,4100020.002"
    )
    (path,) = api.import_file(tmp_path / "a.csv")
    assert_allclose(api.read(path, world=True).points[0], (500000.123, 4100000.456, 0), 0, 1e-5)


def test_bad_arguments_are_spline_errors(tmp_path):
    path, removed = api.create(random_spline(0)), empty()
    bpy.data.objects.remove(removed)
    api.add_walker(walker := empty(), path)
    for call in (
        lambda: api.add_decorator(path, [removed]),
        lambda: api.bake_walker(walker, 1, 10**9),
        lambda: api.bake_walker(walker, 1.5, 9),
        lambda: api.create(random_spline(0), None),
        lambda: api.export_file(path, tmp_path / "a.json", colour=1),
        lambda: api.export_file(path, tmp_path / "a.csv"),
        lambda: api.problems(None),
    ):
        with pytest.raises(SplineError):
            call()
    assert len(bpy.data.objects) == 2 and not any(tmp_path.iterdir())


def test_what_is_not_a_spline_is_named():
    bpy.ops.curve.primitive_bezier_curve_add()
    with pytest.raises(SplineError, match="Convert it"):
        api.read(bpy.context.active_object)
    with pytest.raises(SplineError, match="Expected an object"):
        api.add_walker(None, api.create(random_spline(0)))


@pytest.mark.parametrize("kind", KINDS)
def test_each_step_of_a_drag_is_stored_whatever_it_changes(kind):
    start = random_spline(1, kind)
    curve, chosen = api.create(start).data, np.zeros((len(start.knots), 3), bool)
    moved = [start.move_point(0, (step, 2, 3)) for step in range(3)]
    others = [start.with_values(roll=0.5, pause=2), start, Spline(start.shape.but(loop=True))]
    for number, step in enumerate([*moved, *others, start, start]):
        chosen[1, 1] = number == 7
        shaping.write(curve, step, chosen, dragging=True)
        stored = storage.read(curve)
        assert_allclose(stored.spline.knots, step.knots, atol=1e-5)
        assert stored.spline.loop == step.loop
        assert_array_equal(stored.selected, chosen)
        for name in ("roll", "pause"):
            assert_allclose(stored.spline.values(name), step.values(name))
    propagate.finish_drag()
