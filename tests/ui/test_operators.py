"""Operators, run from a script with no window."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS, flat, on_x, random_spline
from splinewalk import api
from splinewalk.core import Spline
from staging import box, empty, select, select_knots

pytestmark = pytest.mark.usefixtures("scene")
ops = bpy.ops.splinewalk


@pytest.mark.parametrize("kind", KINDS)
def test_add_puts_each_kind_at_the_cursor(scene, kind):
    scene.cursor.location = (0, 2, 0)
    ops.add(kind=kind)
    spline = api.read(bpy.context.active_object, world=True)
    assert spline.kind == kind
    assert_array_equal(spline.knots[[0, -1]], flat((1, 2), (4, 2)))


def test_weld_ends_on_a_new_spline_and_open_it_again():
    ops.add()
    ops.weld_ends()
    path = bpy.context.active_object
    assert_array_equal(api.read(path).points, on_x(1, 2, 0, 1))
    path.data.splinewalk.loop = False
    assert not api.read(path).loop
    assert_array_equal(api.read(path).points, on_x(1, 2, 0, 1))


def test_split_and_join_keep_values_and_walkers():
    spline = random_spline(2).with_values(pause=np.arange(6) / 10)
    path, walker = api.create(spline), empty()
    path.location = (1, 2, 3)
    select_knots(path, 2)
    ops.split()
    other = bpy.data.objects["Spline.001"]
    assert_allclose(api.read(other).values("pause"), [0.2, 0.3, 0.4, 0.5])
    api.add_walker(walker, path)
    api.write(path, api.read(path).reverse())
    select(path, other)
    ops.join()
    assert_allclose(api.read(other).control_points, spline.control_points, atol=1e-5)
    assert_allclose(api.read(other).values("pause"), spline.values("pause"))
    assert walker.splinewalk.walker.path == other and len(bpy.data.curves) == 1


def test_drop_to_surface_passes_through_its_own_walkers_and_copies():
    box("Ground", size=(40, 40, 1), location=(0, 0, -3))
    path = api.create(Spline.catmull_rom([(0, 0, 1), (4, 0, 2), (8, 0, -9), (99, 0, 0)]))
    api.add_walker(box(size=(2, 2, 1)), path, upward=-1.5)
    api.add_decorator(
        path, [box("Post", size=(2, 2, 1), location=(0, 30, 0))], method="KNOTS", upward=-2
    )
    select(path)
    ops.drop_to_surface(height=0.5)
    assert_allclose(api.read(path).knots[:, 2], [-1.5, -1.5, -1.5, 0], atol=1e-5)


def test_import_and_export_operators(tmp_path):
    paths = [api.create(random_spline(seed, "CATMULL_ROM"), f"Path {seed}") for seed in (1, 2)]
    paths[0].location, paths[0].scale = (1, 2, 3), (1, 2, 1)
    paths[1].parent, paths[1].rotation_euler.z = empty(scale=(1, 3, 1)), 0.5
    select(*paths)
    ops.export_file(filepath=str(tmp_path / "a.json"), axes="UNITY")
    ops.export_file(filepath=str(tmp_path / "a.tres"), format="GODOT")
    ops.import_file(
        directory=str(tmp_path), files=[{"name": "a_Path_1.tres"}, {"name": "a_Path_2.tres"}]
    )
    for found in (
        sorted(bpy.context.selected_objects, key=lambda o: o.name),
        api.import_file(tmp_path / "a.json"),
    ):
        for old, new in zip(paths, found, strict=True):
            assert new.name.startswith(old.name)
            assert api.read(new).kind == ("BEZIER" if new.select_get() else "CATMULL_ROM")
            assert_allclose(*(api.read(o, True).control_points for o in (old, new)), atol=1e-4)


def test_a_bad_file_among_good_ones_imports_nothing(tmp_path):
    (tmp_path / "a.csv").write_text("0,0\n1,1")
    (tmp_path / "b.csv").write_text("0,0\n1,one")
    with pytest.raises(RuntimeError, match="b.csv: Line 2"):
        ops.import_file(directory=str(tmp_path), files=[{"name": "a.csv"}, {"name": "b.csv"}])
    with pytest.raises(ValueError, match="b.csv: Line 2"):
        api.import_file(tmp_path / "b.csv")
    assert not bpy.data.objects and not bpy.data.curves
