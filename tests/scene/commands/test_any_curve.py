"""Walkers and decorators take the curves that people already have."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import degrees_between, on_x
from scipy.spatial import KDTree
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.session import lookup
from staging import (
    box,
    copy_places,
    empty,
    evaluated_points,
    inventory,
    matrix_at,
    places,
    press,
    select,
)

pytestmark = pytest.mark.usefixtures("scene")


def native(kind, **settings):
    getattr(bpy.ops.curve, f"primitive_{kind.replace('poly', 'bezier')}_add")(radius=2)
    obj = bpy.context.object
    if "poly" in kind:
        obj.data.splines[0].type = "POLY"
    for name, value in settings.items():
        setattr(obj.data, name, value)
    return obj


def helix(up):
    angle = np.arange(25) * np.pi / 4
    return Spline.catmull_rom(np.c_[np.cos(angle), np.sin(angle), angle / 2] * 3, up=up)


def test_a_bezier_circle_and_a_cube():
    select(circle := native("bezier_circle"), cube := box())
    press("add_walker")
    found = places(cube, 1, 31, 61, 91, 121)
    assert_allclose(found[:, :2], [(-2, 0), (0, 2), (2, 0), (0, -2), (-2, 0)], atol=1e-4)
    assert not api.problems(cube) and not api.problems(circle)
    assert cube.splinewalk.walker.own_motion


@pytest.mark.parametrize("kind", ["bezier_curve", "poly_circle", "nurbs_circle", "nurbs_path"])
@pytest.mark.parametrize(
    "look",
    [
        {"bevel_depth": 0.2},
        {"extrude": 0.3, "twist_mode": "MINIMUM"},
        {"dimensions": "2D", "fill_mode": "BOTH", "extrude": 0.1},
    ],
    ids=["bevel", "twist", "fill"],
)
def test_a_converted_curve_looks_as_it_did(kind, look):
    path = native(kind, resolution_u=64, **look)
    before, faces = evaluated_points(path), len(path.to_mesh().polygons)
    decorator = api.add_decorator(path, [box()], frequency=4)
    after = evaluated_points(path)
    assert all(getattr(path.data, name) == pytest.approx(value) for name, value in look.items())
    assert len(copy_places(decorator)) == 4
    if "nurbs" in kind:
        assert KDTree(before).query(after)[0].max() < 0.03
    else:
        assert_allclose(after, before, atol=1e-5)
        assert len(path.to_mesh().polygons) == faces


def test_converting_and_adding_are_one_undo_step():
    select(native("bezier_circle"), box())
    bpy.ops.ed.undo_push()
    bpy.ops.splinewalk.add_walker("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert not any(lookup.spline_of(obj) or obj.constraints for obj in bpy.data.objects)


def test_a_refused_walker_leaves_the_curve_native():
    path, obj = native("nurbs_path"), empty()
    before = inventory()
    with pytest.raises(ValueError, match="duration"):
        api.add_walker(obj, path, duration=0)
    assert inventory() == before and path.data.splines[0].type == "NURBS"


def test_of_several_curves_the_path_is_a_spline_or_else_the_active_one():
    ours, ring, arc = (
        api.create(Spline.line(on_x(0, 9))),
        *map(native, ("poly_circle", "nurbs_path")),
    )
    select(ours, ring)
    press("add_walker")
    assert ring.splinewalk.walker.path == ours and not lookup.spline_of(ring)
    select(ring, arc)
    press("add_decorator")
    assert bpy.context.object.splinewalk.decorator.path == arc


def test_the_path_field_takes_a_native_curve():
    api.add_walker(obj := empty(), api.create(Spline.line(on_x(0, 9))))
    obj.splinewalk.walker.path = native("bezier_circle")
    assert_allclose(places(obj, 61)[0], (2, 0, 0), atol=1e-4)


@pytest.mark.parametrize("made", ["UPRIGHT", "MINIMAL", "NATIVE", "ROLLED"])
def test_a_cart_stays_on_rails_that_a_curve_modifier_bends(made):
    spline = helix("UPRIGHT" if made == "UPRIGHT" else "MINIMAL")
    path = api.create(spline.with_values(roll=np.linspace(0, 2, 25) * (made == "ROLLED")))
    if made == "NATIVE":
        path.data.property_unset("splinewalk")
    api.add_walker(cart := empty(), path)
    rails = box("Rails")
    rails.data.clear_geometry()
    along = spline.length * np.array([0.25, 0.5, 0.75])
    rails.data.from_pydata([(x, 0, z) for x in along for z in (0, 1)], [], [])
    rails.modifiers.new("Curve", "CURVE").object = path
    base, top = evaluated_points(rails).reshape(3, 2, 3).transpose(1, 0, 2)
    ups = [matrix_at(cart, frame)[:3, 2] for frame in (31, 61, 91)]
    assert degrees_between(top - base, ups).max() < 1


def test_up_and_twist_method_are_one_setting():
    path = api.create(helix("UPRIGHT"))
    path.data.splinewalk.up = "MINIMAL"
    assert path.data.twist_mode == "MINIMUM"
    path.data.twist_mode = "Z_UP"
    bpy.context.view_layer.update()
    assert path.data.splinewalk.up == "UPRIGHT"


def test_a_converted_nurbs_keeps_its_swelling():
    bpy.ops.curve.primitive_nurbs_path_add()
    obj = bpy.context.object
    for point, radius in zip(obj.data.splines[0].points, (1, 3, 0.5, 2, 1), strict=True):
        point.radius = radius
    obj.data.bevel_depth, obj.data.resolution_u = 0.01, 64

    def outline():
        x, y, z = evaluated_points(obj).T
        return np.interp(np.linspace(-2, 2, 40), x, np.hypot(y, z))

    before = outline()
    api.convert(obj)
    assert_allclose(outline(), before, rtol=0.02)
