"""With the buttons a NURBS curve stays a NURBS, and its followers keep up with it."""

import itertools

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree
from splinewalk import api
from staging import box, copy_places, empty, evaluated_points, places, press, select

pytestmark = pytest.mark.usefixtures("scene")


def nurbs_path():
    bpy.ops.curve.primitive_nurbs_path_add(radius=5)
    path = bpy.context.object
    path.data.splines[0].points[2].co.y = 8
    return path


def random_nurbs(rng, count, order, cyclic=False, endpoint=False, bezier=False):
    path = nurbs_path()
    path.data.splines.clear()
    spline = path.data.splines.new("NURBS")
    spline.points.add(count - 1)
    for number, point in enumerate(spline.points):
        point.co = (*(rng.normal(0, 3, 3) + (4 * number, 0, 0)), rng.uniform(0.2, 4))
    spline.use_cyclic_u, spline.use_endpoint_u, spline.use_bezier_u = cyclic, endpoint, bezier
    spline.order_u = order
    return path


def blenders_line(path):
    """Gives the curve as Blender evaluates it, and the distance along it of each point."""
    path.data.splines[0].resolution_u = 1024
    line = evaluated_points(path)
    line = np.vstack([line, line[:1]]) if path.data.splines[0].use_cyclic_u else line
    return line, np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def assert_walks_it(walker, path):
    line, along = blenders_line(path)
    frames = np.arange(1, 121, 7)
    wanted = [np.interp((frames - 1) / 120 * along[-1], along, each) for each in line.T]
    assert_allclose(places(walker, *frames), np.transpose(wanted), atol=1e-4 * along[-1])


def add_walker(path):
    select(path, obj := empty())
    press("add_walker")
    obj.splinewalk.walker.timing, obj.splinewalk.walker.duration = "DURATION", 5
    return obj


def points_of(path):
    (spline,) = path.data.splines
    return [point.co[:] for point in spline.points]


def test_add_walker_keeps_the_five_points_of_blenders_path():
    before = points_of(path := nurbs_path())
    walker = add_walker(path)
    assert path.data.splines[0].type == "NURBS"
    assert_array_equal(points_of(path), before)
    assert not api.problems(walker) and not api.problems(path)
    assert_walks_it(walker, path)


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_any_order_weights_and_ends(order):
    rng = np.random.default_rng(order)
    for flags in itertools.product((False, True), repeat=3):
        path = random_nurbs(rng, 3 * (order - 1) if order > 2 else 5, order, *flags)
        add_walker(path)
        line, along = blenders_line(path)
        spline = api.read(path)
        # Blender's own samples cut the corners that a low order or the Bézier option gives.
        has_corners = order == 2 or flags[2]
        assert spline.length == pytest.approx(along[-1], rel=1e-3 if has_corners else 1e-4), flags
        assert spline.loop == flags[0]
        found = spline.position(spline.t_at(np.linspace(0, spline.length, 10001)))
        assert KDTree(found).query(line[::9])[0].max() < 1e-4 * along[-1], flags
        assert_allclose(found[0], line[0], atol=1e-4 * along[-1])


def test_followers_keep_up_with_edit_mode():
    walker = add_walker(path := nurbs_path())
    select(path)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.curve.subdivide()
    path.data.splines[0].points[3].co = (0, -6, 2, 3)
    bpy.context.view_layer.update()
    during = places(walker, 50)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_walks_it(walker, path)
    assert_allclose(places(walker, 50), during, atol=1e-5)
    path.data.splines[0].order_u = 3
    assert_walks_it(walker, path)


def test_it_survives_apply_scale_and_saving(tmp_path):
    walker = add_walker(path := nurbs_path())
    path.scale = 2, 1, 1
    select(path)
    bpy.ops.object.transform_apply()
    names = walker.name, path.name
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "shot.blend")))
    bpy.ops.wm.open_mainfile(filepath=file)
    assert_walks_it(*(bpy.data.objects[name] for name in names))


def test_tilt_rolls_the_walker():
    path = nurbs_path()
    for point in path.data.splines[0].points:
        point.co.y, point.tilt = 0, 0.5
    walker = add_walker(path)
    bpy.context.scene.frame_set(40)
    assert walker.matrix_world.col[2].z == pytest.approx(np.cos(0.5), abs=1e-4)


def test_a_decorator_and_a_sweep_keep_it_too():
    select(path := nurbs_path(), box())
    press("add_decorator")
    copies = copy_places(bpy.context.object)
    select(path)
    press("add_sweep")
    assert path.data.splines[0].type == "NURBS" and len(evaluated_points(bpy.context.object)) > 20
    assert KDTree(blenders_line(path)[0]).query(copies)[0].max() < 0.02


def test_what_needs_knots_offers_convert_to_spline():
    walker = add_walker(path := nurbs_path())
    before = places(walker, 30, 80)
    with pytest.raises(ValueError, match="Convert to Spline"):
        api.set_arrivals(walker, {0: 1, 1: 50})
    path.data.splinewalk.loop = True
    assert "Convert to Spline" in api.problems(path)[0] and len(points_of(path)) == 5
    select(walker)
    bpy.ops.splinewalk.convert()
    assert path.data.splines[0].type == "BEZIER" and bpy.context.object == walker
    assert_allclose(places(walker, 30, 80), before, atol=0.005)
    api.set_arrivals(walker, {0: 1, 1: 50})


def test_a_hook_is_not_followed_and_the_panel_says_so():
    path = nurbs_path()
    path.modifiers.new("Hook", "HOOK").object = empty()
    walker = add_walker(path)
    path.data.splinewalk.follow_deformation = True
    assert any("NURBS" in note for note in api.problems(walker))


def test_a_script_can_ask_for_what_the_button_does():
    api.add_walker(empty(), path := nurbs_path(), automatic=True)
    assert path.data.splines[0].type == "NURBS"


def test_scripts_convert():
    first, second, third = nurbs_path(), nurbs_path(), nurbs_path()
    api.add_walker(obj := empty(), first)
    obj.splinewalk.walker.path = second
    select(third, empty())
    bpy.ops.splinewalk.add_walker()
    assert {each.data.splines[0].type for each in (first, second, third)} == {"BEZIER"}


def test_the_panels_path_field_keeps_a_nurbs():
    api.add_walker(obj := empty(), first := nurbs_path())
    walker = obj.splinewalk.walker
    assert walker.picked_path == first
    walker.picked_path = nurbs_path()
    assert walker.path == walker.picked_path != first
    assert walker.path.data.splines[0].type == "NURBS" and not api.problems(obj)
