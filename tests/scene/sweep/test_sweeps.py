import bmesh
import bpy
import numpy as np
import pytest
from models import hill_height, terrain
from numpy.testing import assert_allclose
from samples import flat, on_x, random_spline, ring
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.scene.blender import rna
from staging import (
    empty,
    evaluated_points,
    inventory,
    key,
    matrix_at,
    select,
    select_knots,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")


def ten():
    return api.create(Spline.line(on_x(0, 10)))


def shown(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def solid(obj):
    """Its volume, once it has been seen to be valid, manifold and consistently wound."""
    assert not shown(obj).copy().validate()
    mesh = bmesh.new()
    mesh.from_mesh(shown(obj))
    assert all(edge.is_contiguous for edge in mesh.edges)
    return mesh.calc_volume(signed=True)


def uvs(obj):
    """Each corner's place, and its UV."""
    mesh = shown(obj)
    corners = rna.get(mesh.loops, "vertex_index", 0, np.int32)
    return evaluated_points(obj)[corners], rna.get(mesh.uv_layers["UVMap"].data, "uv", 2)


def test_the_plainest_road():
    road = api.add_sweep(ten(), width=3)
    places, coordinates = uvs(road)
    assert_allclose(places, flat((0, 1.5), (0, -1.5), (10, -1.5), (10, 1.5)))
    assert_allclose(coordinates, [(0, 0), (3, 0), (3, 10), (0, 10)])
    assert shown(road).polygons[0].normal.z == 1 and not road.modifiers and not api.problems(road)
    assert road.name == "Spline Road"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("profile", ["TUBE", "WALL"])
def test_closed_profiles_are_manifold_and_face_outward(seed, profile):
    spline = random_spline(seed, ["NATURAL", "LINE", "BEZIER"][seed % 3], loop=seed % 2 == 1)
    sweep = api.add_sweep(api.create(spline), profile, 0.02, height=0.02, tolerance=1e-4)
    area = 4e-4 if profile == "WALL" else np.pi * 1e-4
    assert solid(sweep) == pytest.approx(area * spline.length, rel=0.03)


@pytest.mark.parametrize("tolerance", [0.02, 0.002])
def test_it_lies_in_the_walkers_frames_within_the_tolerance(tolerance):
    spline = Spline.natural([(0, 0, 0), (9, 4, 2), (16, -3, 5), (25, 0, 0)], roll=[0, 1, -1, 0])
    path = api.create(spline)
    path.rotation_euler, path.scale = (0.3, 0.2, 1), (1, 1.5, 1)
    road = api.add_sweep(path, width=2, tolerance=tolerance)
    for sideways in (0, 0.99):
        api.add_walker(cart := empty(), path, sideways=sideways)
        for frame in range(2, 120, 3):
            place = matrix_at(cart, frame)[:, 3] @ np.linalg.inv(road.matrix_world).T
            assert (
                np.linalg.norm(road.closest_point_on_mesh(place[:3])[1][:] - place[:3])
                < 1.5 * tolerance
            )
    assert len(road.data.vertices) < 6 / tolerance


def test_a_corner_is_mitred_up_to_the_limit_and_stays_sharp():
    wall = api.add_sweep(api.create(Spline.line(flat((0, 0), (10, 0), (10, 10)))), "WALL", 2)
    assert solid(wall) == pytest.approx(40) and len(wall.data.vertices) == 12
    assert all(edge.use_edge_sharp for edge in wall.data.edges) and wall.data.polygons[0].use_smooth
    spike = api.add_sweep(api.create(Spline.line(flat((0, 0), (10, 0), (0, 0.1)))), width=2)
    assert evaluated_points(spike)[:, 0].max() == pytest.approx(14, abs=0.01)


def test_a_loop_is_welded_and_has_whole_repeats():
    tube = api.add_sweep(api.create(ring(3.0)), "TUBE", 1, tile_size=2, tolerance=5e-4)
    assert solid(tube) == pytest.approx(np.pi / 4 * 6 * np.pi, rel=0.01)
    places, coordinates = uvs(tube)
    assert coordinates[:, 1].max() == pytest.approx(9) and coordinates[:, 0].max() == pytest.approx(
        np.pi / 2, rel=0.01
    )
    assert_allclose(
        np.exp(2j * np.pi * coordinates[:, 1] / 9),
        np.exp(1j * np.arctan2(places[:, 1], places[:, 0])),
        atol=1e-4,
    )
    assert not any(edge.use_edge_sharp for edge in tube.data.edges)


def test_a_knots_radius_scales_the_profile():
    road = api.add_sweep(path := ten(), width=2)
    select_knots(path, 1)
    bpy.ops.splinewalk.transform(mode="RADIUS", factor=3)
    assert path.data.splinewalk.knot_radius == 3
    assert_allclose(evaluated_points(road)[[0, 1, -2, -1], 1], (1, -1, 3, -3))


def rails():
    curve = bpy.data.curves.new("Rails", "CURVE")
    for middle, step in ((-1, 1), (1, -1)):
        spline = curve.splines.new("POLY")
        spline.points.add(3)
        corners = [(middle + x, y, 0, 1) for x, y in ((-0.1, 0), (0.1, 0), (0.1, 0.3), (-0.1, 0.3))]
        spline.points.foreach_set("co", np.ravel(corners[::step]))
        spline.use_cyclic_u = True
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Rails", curve))
    return obj


def test_a_curve_of_two_splines_gives_two_rails_and_updates():
    sweep = api.add_sweep(ten(), profile := rails())
    assert solid(sweep) == pytest.approx(1.2)
    profile.data.splines[0].points[2].co.y = profile.data.splines[0].points[3].co.y = 0.6
    assert solid(sweep) == pytest.approx(1.8)
    profile.scale.x = 2
    assert solid(sweep) == pytest.approx(3.6)


@pytest.mark.parametrize("kind", ["bezier", "nurbs"])
def test_a_circle_as_the_profile(kind):
    getattr(bpy.ops.curve, f"primitive_{kind}_circle_add")()
    select(bpy.context.object, ten())
    bpy.ops.splinewalk.add_sweep()
    assert solid(bpy.context.object) == pytest.approx(
        10 * np.pi, rel=0.01 if kind == "bezier" else 0.2
    )


def test_bad_input_gets_a_message_and_the_last_good_mesh_stays():
    sweep = api.add_sweep(api.create(ring(3.0)), "TUBE")
    settings, before, profile = sweep.splinewalk.sweep, evaluated_points(sweep), rails()
    profile.parent = sweep
    settings.profile_object = profile
    for name, value, message in (
        ("width", 0, "width"),
        ("tolerance", 1e-10, "limit is 10,000,000"),
        ("profile", "CURVE", "depends on"),
    ):
        usual = getattr(settings, name)
        setattr(settings, name, value)
        assert message in api.problems(sweep)[0]
        assert_allclose(evaluated_points(sweep), before)
        setattr(settings, name, usual)
    everything = inventory()
    with pytest.raises(ValueError, match="width"):
        api.add_sweep(settings.path, width=0)
    assert inventory() == everything


@pytest.mark.parametrize("drape", [False, True])
def test_on_a_ground(drape):
    path = api.create(Spline.natural(flat((-20, -9), (0, 5), (20, -4))))
    road = api.add_sweep(path, width=4, ground=terrain(), drape=drape, upward=0.05)
    x, y, z = evaluated_points(road).T
    if not drape:
        assert_allclose(z[::2], z[1::2], atol=1e-5)
        x, y, z = ((each[::2] + each[1::2]) / 2 for each in (x, y, z))
    assert_allclose(z, hill_height(x, y) + 0.05, atol=0.01)
    api.add_walker(obj := empty(), path, ground=road)
    for frame in range(5, 120, 7):
        x, y, z = matrix_at(obj, frame)[:3, 3]
        assert z == pytest.approx(hill_height(x, y) + 0.05, abs=0.015)


def test_keyed_ends_keep_their_caps_and_the_uvs_do_not_slide(tmp_path):
    path = api.create(Spline.line(on_x(0, 2, 5, 7, 10)))
    wall = api.add_sweep(path, "WALL", 1)
    key(wall.splinewalk.sweep, "end", {1: 0, 101: 1})
    key(wall.splinewalk.sweep, "start", {51: 0, 151: 1})
    with without_the_extension(tmp_path) as objects:
        wall = objects["Spline Wall"]
        for frame, first, last in ((12.5, 0, 1.15), (51, 0, 5), (84, 3.3, 8.3), (140, 8.9, 10)):
            matrix_at(wall, frame)
            assert solid(wall) == pytest.approx(last - first, abs=1e-4)
            places, coordinates = uvs(wall)
            assert_allclose([places[:, 0].min(), places[:, 0].max()], (first, last), atol=1e-5)
            assert_allclose(coordinates[:-8, 1], places[:-8, 0], atol=1e-5)
        matrix_at(wall, 1)
        assert not len(evaluated_points(wall))


def test_still_ends_may_cross_a_loops_seam():
    tube = api.add_sweep(api.create(ring(3.0)), "WALL", 0.1, start=0.75, end=0.25, tolerance=1e-4)
    assert (
        solid(tube) == pytest.approx(0.3 * np.pi, rel=1e-3)
        and evaluated_points(tube)[:, 0].min() > -1e-4
    )


@pytest.mark.parametrize("reverse", [False, True])
def test_a_line_draws_itself_behind_a_walker(reverse):
    api.add_walker(pen := empty(), path := ten(), ease="SMOOTH", reverse=reverse, offset=1)
    line = api.add_sweep(path, "TUBE", end_walker=pen)
    for frame in (20, 70.5):
        place, x = matrix_at(pen, frame)[0, 3], evaluated_points(line)[:, 0]
        assert_allclose([x.min(), x.max()], (place, 10) if reverse else (0, place), atol=1e-4)


def test_it_rides_a_deforming_path():
    road = api.add_sweep(path := ten(), width=2)
    hook = path.modifiers.new("Hook", "HOOK")
    hook.object = empty()
    hook.vertex_indices_set([3, 4, 5])
    key(hook.object, "location", {1: (0, 0, 0), 11: (0, 0, 3)})
    path.data.splinewalk.follow_deformation = True
    matrix_at(road, 11)
    assert_allclose(evaluated_points(road)[-2:], [(10, 1, 3), (10, -1, 3)], atol=1e-3)


@pytest.mark.parametrize("format", ["gltf", "fbx"])
def test_it_exports_with_its_uvs(tmp_path, format):
    bpy.ops.preferences.addon_enable(
        module={"gltf": "io_scene_gltf2", "fbx": "io_scene_fbx"}[format]
    )
    (path := ten()).location.y = 4
    select(api.add_sweep(path, width=2))
    file = str(tmp_path / {"gltf": "a.glb", "fbx": "a.fbx"}[format])
    getattr(bpy.ops.export_scene, format)(filepath=file, use_selection=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    getattr(bpy.ops.import_scene, format)(filepath=file)
    places, coordinates = uvs(bpy.data.objects["Spline Road"])
    assert_allclose(coordinates, np.c_[5 - places[:, 1], places[:, 0]], atol=1e-4)


def test_make_real_leaves_a_plain_mesh_with_the_users_modifiers_and_material():
    (path := ten()).location.z = 2
    road = api.add_sweep(path, width=2, material=bpy.data.materials.new("Tar"))
    road.modifiers.new("Solidify", "SOLIDIFY").thickness = 0.5
    key(road.splinewalk.sweep, "end", {1: 0.5, 9: 1})
    matrix_at(road, 1)
    before = evaluated_points(road)
    assert solid(road) == pytest.approx(5) and api.make_real(road) == [road]
    api.write(path, Spline.line(on_x(0, 3)))
    assert_allclose(evaluated_points(road), before, atol=1e-6)
    assert [each.type for each in road.modifiers] == ["SOLIDIFY"] and not road.constraints
    assert road.data.materials[0].name == "Tar" and not bpy.data.node_groups


def test_an_end_far_from_a_corner_is_cut_square():
    path = api.create(Spline.line(flat((0, 0), (50, 0), (50, 50))))
    assert_allclose(evaluated_points(api.add_sweep(path, "ROAD", 6, end=0.25))[-2:, 0], 25)


def test_a_selected_road_stands_for_its_path():
    select(obj := empty(), api.add_sweep(path := ten()))
    bpy.ops.splinewalk.add_walker()
    assert obj.splinewalk.walker.path == path
