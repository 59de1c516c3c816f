"""The button guesses what a model is, and the user can correct each guess."""

import bpy
import downloads
import models
import numpy as np
import pytest
from mathutils import Matrix
from numpy.testing import assert_allclose
from splinewalk import api
from splinewalk.api import Spline
from splinewalk.scene.blender import rna
from staging import (
    box,
    empty,
    evaluated_points,
    inventory,
    key,
    matrix_at,
    places,
    press,
    select,
    shot,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")
LINE = Spline.line([(10, 0, 0), (400, 0, 0)])
own = bpy.ops.splinewalk


def pressed(*chosen, spline=LINE, **options):
    select(*chosen, api.create(spline, "Path"))
    press("add_walker", **options)
    return bpy.context.object.splinewalk.walker


def family(walker):
    return [walker.id_data, *walker.id_data.children_recursive]


def turned(parts, degrees):
    downloads.transform(parts, Matrix.Rotation(np.radians(degrees), 4, "Z"))
    return parts


def nose_of(obj):
    """Gives the way that the front of a mesh points, which is its own -Y."""
    return matrix_at(obj, 30)[:3, :3] @ (0, -1, 0)


def assert_rolls(walker, count):
    assert len(walker.wheels) == count
    for entry in walker.wheels:
        assert_allclose(models.tyre_slip(entry.object, 40.3), 0, atol=0.03)


def corners_of(objects):
    """Gives each face corner's place, normal, UV and material, in an order of their own."""
    rows = []
    for obj in objects:
        mesh = obj.data
        points = evaluated_points(obj)[rna.get(mesh.loops, "vertex_index", 0, np.int32)]
        is_rubber = [mesh.materials[f.material_index].name == "Rubber" for f in mesh.polygons]
        materials = np.repeat(is_rubber, [len(face.vertices) for face in mesh.polygons])
        uvs = rna.get(mesh.uv_layers[0].data, "uv", 2)
        rows.append(np.c_[uvs, points, rna.get(mesh.corner_normals, "vector", 3), materials])
    rows = np.vstack(rows)
    return rows[np.lexsort(rows.T[1::-1])]


def test_tyres_in_one_mesh_roll_and_look_the_same_and_remove_gives_the_mesh_back(tmp_path):
    obj = downloads.one_mesh_truck()
    mesh = obj.data
    before = corners_of([obj])
    listed = inventory()
    walker = pressed(obj, spline=Spline.circle(15))
    assert_rolls(walker, 4)
    assert [len(each.object.data.polygons) for each in walker.wheels] == [2 * 18] * 4
    walker.enabled = False
    bpy.context.view_layer.update()
    assert_allclose(corners_of(family(walker)), before, atol=1e-3)
    own.remove_walker()
    assert obj.data == mesh
    assert inventory() == listed | {"objects": ["Part", "Path"], "curves": ["Path"]}


def test_split_tyres_bake_and_play_without_the_extension(tmp_path):
    walker = pressed(downloads.one_mesh_truck(), spline=Spline.circle(15))
    names = [each.name for each in family(walker)]
    live = shot(family(walker), (20, 31))[1:]
    api.bake_walker(walker.id_data, 15, 35)
    api.remove_walker(walker.id_data)
    with without_the_extension(tmp_path) as objects:
        assert_allclose(shot([objects[name] for name in names], (20, 31))[1:], live, atol=2e-3)


def test_remove_gives_back_a_mesh_whose_scale_was_applied_meanwhile():
    obj = downloads.one_mesh_truck()
    obj.scale = (2, 2, 2)
    before = shot([obj], ())
    walker = pressed(obj)
    select(*family(walker)[::-1])
    bpy.ops.object.transform_apply(location=False, rotation=False)
    bpy.context.view_layer.update()
    assert_rolls(walker, 4)
    own.remove_walker()
    assert_allclose(shot([obj], ()), before, atol=1e-4)


def test_mirrored_tyres_are_split_and_the_modifier_comes_back():
    body = box("Body", (1.7, 4.4, 0.6), location=(0, 0, 0.3))
    obj = downloads.joined(
        body, *(downloads.cylinder("T", (0.9, y, 0.35), 0.35, 0.2) for y in (-1, 1))
    )
    mirror = obj.modifiers.new("Mirror", "MIRROR")
    assert_rolls(pressed(obj), 4)
    own.remove_walker()
    assert mirror.show_viewport and mirror.show_render and not obj.children


@pytest.mark.parametrize("how", ["at once", "the body alone", "loose parts"])
def test_a_duplicate_is_a_second_car(how):
    first = pressed(*downloads.truck()[2] if how == "loose parts" else [downloads.one_mesh_truck()])
    if how == "the body alone":
        select(first.id_data)
    bpy.ops.object.duplicate()
    bpy.context.view_layer.update()
    second = bpy.context.object.splinewalk.walker
    second.sideways = 4
    assert len(family(second)) == len(family(first))
    assert all("a guess" in note for note in api.problems(second.id_data))
    assert_rolls(first, 4)
    assert_rolls(second, 4)


def test_welded_tyres_stay_with_a_note():
    body, tyres, _ = downloads.truck()
    bpy.data.batch_remove([o for o in bpy.data.objects if o not in (body, *tyres)])
    obj = downloads.joined(body, *tyres)
    obj.modifiers.new("Remesh", "REMESH").voxel_size = 0.06
    walker = pressed(obj)
    assert walker.kind == "VEHICLE" and not walker.wheels
    assert "welded" in api.problems(obj)[-1]


def test_a_separated_piece_is_a_part_of_the_model():
    body, _ = models.car()
    walker = pressed(body)
    before = shot([body], (30,))[1]
    select(body)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.duplicate()
    bpy.ops.mesh.delete(type="ONLY_FACE")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.separate(type="LOOSE")
    bpy.ops.object.mode_set(mode="OBJECT")
    piece = bpy.data.objects["Car.001"]
    assert piece.parent == body and not (piece.constraints or piece.splinewalk.walker.version)
    assert_allclose(np.sort(shot([piece], (30,))[1], axis=0), np.sort(before, axis=0), atol=1e-4)
    assert_rolls(walker, 4)


@pytest.mark.parametrize("has_road", [True, False])
def test_every_tyre_is_on_a_hilly_road(has_road):
    def hill(x):
        return 1.5 * (1 - np.cos(x / 7))

    body, tyres, _ = downloads.truck()
    along = np.linspace(0, 120, 90)
    path = api.create(Spline.natural(np.c_[along, 0 * along, hill(along)]))
    select(body, api.add_sweep(path, width=6) if has_road else path)
    press("add_walker")
    assert bool(bpy.context.object.splinewalk.walker.ground) == has_road
    for tyre in tyres:
        points = shot([tyre], range(40, 200, 9))[1:]
        assert_allclose((points[..., 2] - hill(points[..., 0])).min(axis=1), 0, atol=0.02)


def test_a_lane_change_within_the_steering_limit_gets_no_warning():
    walker = pressed(models.car()[0])
    for interpolation in ("LINEAR", "BEZIER"):
        key(walker, "sideways", {130: 0, 160: 3, 190: 3, 220: 0}, interpolation)
        assert not any("Steering Limit" in note for note in api.problems(walker.id_data))
    walker.steering_limit = 0.01
    assert any("Steering Limit" in note for note in api.problems(walker.id_data))


def test_forks_that_do_not_touch_belong_to_their_model():
    parts = [*downloads.truck()[2], box("Forks", (1, 2.5, 0.1), location=(0, -3.6, 0.02))]
    top = downloads.wrapped(parts)
    assert pressed(*parts).id_data == top


def test_a_click_on_a_loose_part_takes_the_model_but_not_the_default_cube():
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    parts = downloads.truck()[2]
    assert set(pressed(parts[-2]).id_data.children) == set(parts) and not cube.parent


@pytest.mark.parametrize("degrees", [0, 90, 180, 49])
def test_an_aeroplane_is_one_model_that_flies_along_its_fuselage_and_banks(degrees):
    parts = turned(downloads.aeroplane(), degrees)
    walker = pressed(*parts, spline=Spline.circle(60))
    assert walker.kind == "AIRCRAFT" and len(walker.id_data.children) == 4 and not walker.wheels
    way = np.diff(places(walker.id_data, 29.9, 30.1), axis=0)[0]
    assert nose_of(parts[0]) @ way / np.linalg.norm(way) > 0.999
    lean = np.arctan(walker.speed**2 / 60 / 9.81)
    assert matrix_at(parts[0], 30)[2, 2] == pytest.approx(np.cos(lean), abs=0.01)


@pytest.mark.parametrize("degrees", [0, 90, 180])
def test_a_boat_keeps_its_waterline_and_a_larger_one_is_faster(degrees):
    boats = [turned([downloads.boat()], degrees)[0] for _ in range(2)]
    boats[1].scale = (4, 4, 4)
    boats[1].location.y = 100
    heights = evaluated_points(boats[0])[:, 2]
    small, large = (pressed(each) for each in boats)
    assert small.kind == "BOAT" and large.speed == pytest.approx(2 * small.speed, rel=0.01)
    assert_allclose(shot(boats[:1], (30,))[1, :, 2], heights, atol=1e-4)
    assert nose_of(boats[0])[0] > 0.999


def test_a_spindle_has_no_tyres_and_goes_along_its_length():
    sections = [(y, 0, np.cos(y * 0.75), np.cos(y * 0.75)) for y in np.linspace(-2, 2, 9)]
    (obj,) = turned([downloads.lofted("Mesh", sections)], 90)
    assert not pressed(obj).wheels and abs(nose_of(obj)[0]) > 0.999
    assert not any("tyres" in note for note in api.problems(obj))


def test_a_plain_box_gets_no_guess_and_no_note():
    walker = pressed(obj := box(size=(1, 2, 0.6)))
    assert (walker.kind, walker.timing, api.problems(obj)) == ("OBJECT", "DURATION", [])


def test_trams_get_rails_and_a_trams_speed_and_are_coupled_end_to_end():
    trams = [downloads.carriage(length) for length in (35, 28, 31)]
    for number, tram in enumerate(trams):
        tram.location.x = 6 * number
    walker = pressed(*trams)
    assert walker.on_rails and 8 < walker.speed < 20
    spans = sorted((x.min(), x.max()) for x in (shot([t], (90,))[1, :, 0] for t in trams))
    assert_allclose(np.ravel(spans)[1:-1:2], np.ravel(spans)[2:-1:2], atol=0.01)


def test_a_bicycle_in_millimetres_leans_as_one_in_metres():
    ups = []
    for size in (1, 1000):
        obj = downloads.bicycle()
        obj.matrix_world = Matrix.Scale(size, 4) @ obj.matrix_world
        pressed(obj, spline=Spline.circle(20 * size))
        ups.append(matrix_at(obj, 40)[2, 2] / size)
    assert ups[0] == pytest.approx(ups[1], abs=1e-4) and 0.9 < ups[0] < 0.999


def test_flip_and_any_turn_correct_a_guessed_front():
    body, wheels = models.car()
    walker = pressed(body)
    assert "a guess" in api.problems(body)[0]
    own.flip_walker()
    assert nose_of(body)[0] < 0 and not api.problems(body)
    assert {each.object for each in walker.wheels if each.steers} == {*wheels[2:]}
    walker.turn_angle = np.radians(30)
    assert_allclose(nose_of(body) / 4, (0.866, 0.5, 0), atol=0.02)


def test_another_kind_fits_the_model_again_and_keeps_a_corrected_front():
    obj = downloads.one_mesh_truck()
    walker = pressed(obj)
    own.flip_walker()
    walker.kind = "AIRCRAFT"
    assert (len(walker.wheels), len(obj.children), walker.bank, walker.timing) == (0, 0, 1, "SPEED")
    walker.kind = "RAIL"
    assert walker.on_rails and not walker.bank and nose_of(obj)[0] < -0.99
    assert_rolls(walker, 4)


def test_a_click_adds_a_wheel_and_removes_it():
    obj = downloads.one_mesh_truck()
    walker = pressed(obj, use_wheels=False)
    for x, y in [(x, y) for y in (-1.4, 1.3) for x in (0.92, -0.92)]:
        own.pick_wheel(part=obj.name, point=(x, y, 0.1))
    assert_rolls(walker, 4)
    assert [each.steers for each in walker.wheels] == [True, True, False, False]
    own.pick_wheel(part=walker.wheels[0].name, point=(0, 0, 0))
    assert len(walker.wheels) == 3
    with pytest.raises(RuntimeError, match="no round"):
        own.pick_wheel(part=obj.name, point=(0, -2.2, 0.5))


def test_parts_that_were_left_behind_join_in_their_places(scene):
    body, tyres, parts = downloads.truck()
    gaps = np.linalg.norm(shot([parts[-2]], ())[0, 0] - shot([body], ())[0], axis=1)
    walker = pressed(body, whole_model=False)
    walker.kind = "VEHICLE"
    scene.frame_set(50)
    select(*parts[1:], body)
    own.add_parts()
    assert_rolls(walker, 4)
    now = np.linalg.norm(shot([parts[-2]], (9,))[1, 0] - shot([body], (9,))[1], axis=1)
    assert_allclose(now, gaps, atol=1e-4)


def test_replace_model_keeps_the_shot():
    old, _ = models.car()
    trailer, wheels = models.trailer()
    walker = pressed(old, spline=Spline.line([(0, 0, 0), (40, 0, 0), (90, 0, 0)]))
    api.add_trailer(old, trailer, wheels)
    api.set_arrivals(old, {0: 1, 1: 70, 2: 140})
    key(walker, "sideways", {80: 0, 120: 3})
    bpy.ops.object.camera_add()
    select(camera := bpy.context.object, old)
    press("chase")
    frames = (30, 70, 135)
    expected = [places(each, *frames)[:, :2] for each in (old, camera)]
    new = downloads.one_mesh_truck()
    new.location.y = 30
    assert api.replace_model(old, new) == new
    assert not old.constraints and camera.splinewalk.walker.target == new
    assert_allclose([places(each, *frames)[:, :2] for each in (new, camera)], expected, atol=0.2)
    assert trailer.splinewalk.walker.towed_by == new
    assert (np.linalg.norm(places(trailer, *frames) - places(new, *frames), axis=1) < 7).all()
    assert_rolls(new.splinewalk.walker, 4)


def test_replace_model_keeps_keys_on_own_motion():
    pressed(old := box("Old", rotation_euler=(0, 0, 0.4)))
    key(old, "location", {1: 0, 41: 2}, index=2)
    new = api.replace_model(old, box("New", location=(0, 50, 0), scale=(2, 2, 2)))
    assert_allclose(places(new, 1, 21, 41)[:, 2], [0, 1, 2], atol=1e-4)


def test_a_refused_replacement_changes_nothing():
    walker = pressed(old := models.car()[0])
    api.add_walker(other := empty(), walker.path)
    before = inventory()
    with pytest.raises(ValueError, match="does not walk yet"):
        api.replace_model(old, other)
    assert inventory() == before and walker.signature


def test_copied_settings_leave_each_walker_its_path_and_its_model():
    first = pressed(box("First"))
    second = pressed(downloads.one_mesh_truck(), spline=Spline.line([(0, 9, 0), (99, 9, 0)]))
    rna.assign(first, timing="SPEED", speed=6, start_frame=25)
    key(first, "upward", {1: 0, 49: 2})
    select(second.id_data, first.id_data)
    own.copy_walker_settings()
    assert_allclose(np.diff(places(second.id_data, 25, 49), axis=0), [(6, 0, 1)], atol=0.1)
    assert second.path != first.path and second.kind == "VEHICLE"


def test_each_clicked_body_of_a_convoy_brings_its_loose_parts():
    trucks = [downloads.truck() for _ in range(2)]
    downloads.transform(trucks[1][2], Matrix.Translation((10, 0, 0)))
    pressed(*(body for body, _, _ in trucks))
    for body, _, parts in trucks:
        assert set(body.parent.children) == set(parts)
        assert_rolls(body.parent.splinewalk.walker, 4)


def test_scenery_under_the_same_parent_stays():
    body, _, parts = downloads.truck()
    building = box("Building", (12, 12, 12), location=(-7.2, 0, 0))
    bollard = box("Bollard", (0.2, 0.2, 0.6), location=(0, 3, 0))
    town = empty("Town")
    for each in (*parts, building, bollard, models.terrain(lambda x, y: 0 * x, count=4)):
        each.parent = town
    assert set(pressed(body).id_data.children) == set(parts)


@pytest.mark.parametrize("edit", ["material", "uv", "separate"])
def test_remove_keeps_the_edits_of_a_split_mesh(edit):
    obj = downloads.one_mesh_truck()
    count = len(obj.data.polygons)
    pressed(obj)
    if edit == "material":
        obj.data.materials[0] = bpy.data.materials.new("Red")
    elif edit == "uv":
        obj.data.uv_layers.new()
    else:
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.separate(type="LOOSE")
        bpy.context.view_layer.update()
        bpy.ops.object.mode_set(mode="OBJECT")
    edited = obj.data
    api.remove_walker(obj)
    assert obj.data == edited
    assert sum(len(o.data.polygons) for o in bpy.data.objects if o.type == "MESH") == count


def test_both_tyres_of_one_mesh_can_be_picked():
    body, tyres, _ = downloads.truck()
    hubs = [evaluated_points(each).mean(axis=0) for each in tyres]
    axle = downloads.joined(*tyres)
    points = np.c_[hubs, np.ones(4)] @ np.linalg.inv(axle.matrix_world).T
    walker = pressed(body, axle, use_wheels=False)
    for point in points:
        own.pick_wheel(part=axle.name, point=point[:3])
    assert_rolls(walker, 4)


def test_another_kind_and_back_gives_the_same_shot():
    boat = downloads.boat()
    walker = pressed(boat)
    walker.timing = "DURATION"
    walker.duration = 8
    before = shot([boat])
    walker.kind = "VEHICLE"
    walker.kind = "BOAT"
    assert_allclose(shot([boat]), before, atol=1e-3)
    walker = pressed(downloads.one_mesh_truck())
    travel = walker.spring_travel
    walker.kind = "OBJECT"
    walker.kind = "VEHICLE"
    assert walker.spring_travel == pytest.approx(travel) != 0


def test_a_walkers_ground_cannot_become_its_part():
    walker = pressed(downloads.one_mesh_truck())
    walker.ground = models.terrain(count=4)
    select(walker.ground, walker.id_data)
    with pytest.raises(RuntimeError, match="depends on"):
        own.add_parts()
    assert not walker.ground.parent


def test_copied_settings_leave_a_convoy_its_gap():
    convoy = pressed(box("First", (1, 4, 1)), box("Second", (1, 4, 1), location=(9, 0, 0)))
    gap = convoy.gap
    select(convoy.id_data, pressed(box("Alone", location=(0, 30, 0))).id_data)
    own.copy_walker_settings()
    assert convoy.gap == gap == pytest.approx(5)
