"""Roads and copies on grounds, with materials, and along many paths at once."""

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree
from numpy.testing import assert_allclose
from samples import on_x
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.blender import rna
from staging import box, copy_places, empty, evaluated_points, inventory, places, press, select

pytestmark = pytest.mark.usefixtures("scene")


def shown(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def ten():
    return api.create(Spline.line(on_x(0, 10)))


def curve(*lines, cyclic=False, name="Curve"):
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    for line in lines:
        (spline := data.splines.new("POLY")).points.add(len(line) - 1)
        spline.points.foreach_set("co", np.c_[line, np.ones(len(line))].ravel())
        spline.use_cyclic_u = cyclic
    bpy.context.collection.objects.link(obj := bpy.data.objects.new(name, data))
    return obj


def hills():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=12, y_subdivisions=12, size=60)
    for vertex in (obj := bpy.context.object).data.vertices:
        vertex.co.z = 2 * np.sin(vertex.co.x / 8) * np.cos(vertex.co.y / 9)
    return obj


def triangles(obj):
    corners = rna.get(shown(obj).loop_triangles, "vertices", 3, np.int32)
    return evaluated_points(obj)[corners]


def painted(obj):
    mesh = shown(obj)
    return [mesh.materials[face.material_index].name for face in mesh.polygons]


@pytest.mark.parametrize("tolerance", [0.05, 0.01])
def test_a_draped_road_is_within_the_tolerance_of_coarse_hills(tolerance):
    ground, path = hills(), api.create(Spline.catmull_rom([(-20, -9, 0), (0, 4, 0), (20, -3, 0)]))
    road = api.add_sweep(path, width=6, ground=ground, drape=True, upward=0.02, tolerance=tolerance)
    rng, faces = np.random.default_rng(0), triangles(road)
    spots = np.einsum("nk,nkj->nj", rng.dirichlet((1, 1, 1), 20_000), rng.choice(faces, 20_000))
    tree = BVHTree.FromObject(ground, bpy.context.evaluated_depsgraph_get())
    heights = np.array([tree.ray_cast((x, y, 9), (0, 0, -1))[0].z for x, y, _ in spots])
    assert np.abs(spots[:, 2] - 0.02 - heights).max() <= tolerance
    assert not api.problems(road)


def test_a_ground_that_is_too_rough_gets_a_note():
    road = api.add_sweep(ten(), width=6, ground=hills(), drape=True, tolerance=1e-5)
    assert "too rough" in api.problems(road)[0]


def test_a_centre_line_stays_straight_where_a_road_widens():
    road = api.add_sweep(api.create(Spline.line(on_x(0, 10)).with_values(radius=[1, 2])), width=4)
    mesh = shown(road)
    corners = rna.get(mesh.loop_triangles, "loops", 3, np.int32)
    u = rna.get(mesh.uv_layers[0].data, "uv", 2)[corners, 0]
    y = triangles(road)[..., 1]
    # The middle of each edge that crosses the road has the U of the centre line.
    crosses = u != np.roll(u, 1, axis=1)
    assert np.abs((y + np.roll(y, 1, axis=1))[crosses] / 2).max() <= 0.005


def test_a_material_from_the_material_tab_stays():
    first, second = (bpy.data.materials.new(name) for name in "AB")
    road = api.add_sweep(ten(), material=first)
    road.material_slots[0].material = second
    api.update()
    road.splinewalk.sweep.width = 5
    assert painted(road) == ["B"] and road.splinewalk.sweep.material == second
    road.splinewalk.sweep.material = first
    assert painted(road) == ["A"]
    road.splinewalk.sweep.material = None
    assert not shown(road).materials


def test_each_spline_of_a_profile_keeps_its_material():
    profile = curve([(2, 0, 0), (-2, 0, 0)], [(2.5, 0.2, 0), (2, 0.2, 0)])
    for name in ("Road", "Kerb"):
        profile.data.materials.append(bpy.data.materials.new(name))
    profile.data.splines[1].material_index = 1
    road = api.add_sweep(ten(), profile)
    assert painted(road) == ["Road", "Kerb"]
    profile.data.materials[1] = bpy.data.materials.new("Stone")
    api.update()
    assert painted(road) == ["Road", "Stone"]
    road.splinewalk.sweep.material = bpy.data.materials.new("Snow")
    assert painted(road) == ["Snow", "Snow"]


@pytest.mark.parametrize("radii", [(1, 0.8), (0.8, 1), (1, 0.8, 0.3)])
def test_nested_outlines_make_a_pipe(radii):
    import bmesh

    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    circle = np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    pipe = api.add_sweep(ten(), curve(*(radius * circle for radius in radii), cyclic=True))
    assert not shown(pipe).copy().validate()
    (mesh := bmesh.new()).from_mesh(shown(pipe))
    assert all(edge.is_contiguous for edge in mesh.edges)
    area = 24 * np.sin(np.pi / 24) * (1 - 0.64 + 0.09 * (len(radii) > 2))
    assert mesh.calc_volume(signed=True) == pytest.approx(10 * area, rel=1e-5)


@pytest.mark.parametrize("shape", ["object", "child", "collection"])
def test_bent_copies_keep_a_material_that_is_linked_to_the_object(shape):
    item = part = box()
    part.data.materials.append(bpy.data.materials.new("Mesh's"))
    part.material_slots[0].link = "OBJECT"
    part.material_slots[0].material = bpy.data.materials.new("Red")
    if shape == "child":
        part.parent = item = empty()
    elif shape == "collection":
        (item := bpy.data.collections.new("Item")).objects.link(part)
    copies = api.add_decorator(ten(), [item], method="END_TO_END", bend=True)
    assert painted(copies) == ["Red"] * 60
    assert_allclose(np.ptp(evaluated_points(copies), axis=0), (10, 0.2, 0.5), atol=1e-4)
    part.material_slots[0].material = bpy.data.materials.new("Blue")
    api.update()
    assert set(painted(copies)) == {"Blue"}


def floor_in_a_collection():
    bpy.ops.mesh.primitive_plane_add(size=50, location=(0, 0, 1))
    (tiles := bpy.data.collections.new("Tiles")).objects.link(floor := bpy.context.object)
    bpy.context.collection.objects.unlink(floor)
    return floor, tiles


@pytest.mark.parametrize("is_in_a_collection", [False, True])
def test_a_collection_instance_is_a_ground(is_in_a_collection):
    floor, tiles = floor_in_a_collection()
    ground = instance = empty("Land", location=(0, 0, 2), instance_type="COLLECTION")
    instance.instance_collection = tiles
    if is_in_a_collection:
        (ground := bpy.data.collections.new("Ground")).objects.link(instance)
        ground.objects.link(box(size=(50, 50, 0.1), hide_render=True))
    road = api.add_sweep(ten(), ground=ground)
    assert_allclose(evaluated_points(road)[:, 2], 3, atol=1e-5)
    floor.location.z = 2
    bpy.context.view_layer.update()
    assert_allclose(evaluated_points(road)[:, 2], 4, atol=1e-5)


def test_the_instances_of_geometry_nodes_are_a_ground():
    planks = api.add_decorator(
        api.create(Spline.line([(-1, 0, 2), (11, 0, 2)])), [box()], method="END_TO_END"
    )
    api.add_walker(walker := empty(), ten(), ground=planks)
    top = 2 + evaluated_points(bpy.data.objects["Box"])[:, 2].max()
    assert_allclose(places(walker, 1, 30)[:, 2], top, atol=1e-4)


def test_a_ground_that_renders_differently_gets_a_note():
    subdivision = (ground := hills()).modifiers.new("Subdivision", "SUBSURF")
    road = api.add_sweep(ten(), ground=ground)
    assert "differently for renders" in api.problems(road)[0]
    subdivision.levels = subdivision.render_levels
    assert not api.problems(road)


def test_moving_copies_stay_when_the_scene_starts_later(scene):
    copies = api.add_decorator(ten(), [box()], speed=3)
    scene.frame_set(40)
    before = copy_places(copies)
    scene.frame_start = 30
    api.update()
    copies.splinewalk.decorator.seed += 1
    assert_allclose(copy_places(copies), before, atol=1e-5)


def streets(count):
    return [[(0, 10 * n, 0), (30 + n, 10 * n, 0)] for n in range(count)]


@pytest.mark.parametrize("is_one_curve", [True, False])
def test_the_buttons_serve_every_path(is_one_curve):
    paths = [curve(*streets(3))] if is_one_curve else list(map(curve, streets(3)))
    select(*paths)
    press("add_sweep")
    roads = bpy.context.selected_objects
    assert sorted(np.ptp(evaluated_points(road)[:, 0]) for road in roads) == [30, 31, 32]
    select(box(), *(road.splinewalk.sweep.path for road in roads))
    press("add_decorator")
    lanes = sorted(copy_places(each)[:, 1].mean() for each in bpy.context.selected_objects)
    assert_allclose(lanes, [0, 10, 20], atol=1e-5)


def test_a_small_curve_is_the_profile_of_all_the_others():
    select(curve(*streets(2)), profile := curve([(1, 0, 0), (-1, 0, 0)]))
    press("add_sweep")
    sweeps = [obj.splinewalk.sweep for obj in bpy.context.selected_objects]
    assert [sweep.profile_object for sweep in sweeps] == [profile] * 2


def test_a_failure_leaves_a_curve_of_several_splines_whole():
    select(path := curve(*streets(3)), curve([(0, 0, 0), (0, 0, 1)]))
    before = inventory()
    with pytest.raises(RuntimeError, match="no spline with any width"):
        press("add_sweep")
    assert inventory() == before and len(path.data.splines) == 3


def test_a_short_road_among_long_ones_is_a_road():
    select(
        *(api.create(Spline.line([(0, y, 0), (x, y, 0)])) for x, y in ((200, 0), (150, 9), (8, 20)))
    )
    press("add_sweep")
    assert len(bpy.context.selected_objects) == 3
