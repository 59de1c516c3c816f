"""Copies that bend, and copies that move."""

import bpy
import numpy as np
import pytest
from models import hill_height, terrain
from numpy.testing import assert_allclose
from samples import flat, on_x, ring
from scipy.spatial import KDTree
from splinewalk import api
from splinewalk.core import Spline
from staging import (
    box,
    copy_places,
    empty,
    evaluated_points,
    instances,
    inventory,
    key,
    matrix_at,
    places,
    without_the_extension,
)

pytestmark = pytest.mark.usefixtures("scene")


def kerb(cuts=8):
    """A strip 1 long and 0.4 wide, with UVs and a material."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=1, y_subdivisions=cuts, size=1)
    obj = bpy.context.object
    obj.scale.x = 0.4
    obj.data.materials.append(bpy.data.materials.new("Stone"))
    return obj


def joints(decorator):
    """For each bent kerb, the two corners at its back and the two at its front."""
    points = evaluated_points(decorator).reshape(-1, 18, 3)
    return points[:, -2:], points[:, :2]


def test_bent_items_lie_on_a_circle_and_meet_at_its_seam():
    decorator = api.add_decorator(api.create(ring(3.0)), [kerb()], bend=True, sideways=-1)
    backs, fronts = joints(decorator)
    assert len(backs) == 25 and not api.problems(decorator)
    assert_allclose(fronts, np.roll(backs, -1, axis=0), atol=1e-4)
    assert_allclose(np.abs(np.linalg.norm(evaluated_points(decorator), axis=1) - 4), 0.2, atol=1e-4)
    (real,) = api.make_real(decorator)
    assert real.data.materials[0].name == "Stone" and real.data.uv_layers and not real.modifiers
    assert_allclose(evaluated_points(real).reshape(-1, 18, 3)[:, :2], fronts, atol=1e-6)


@pytest.mark.parametrize("vertical", [False, True])
def test_bent_items_on_both_sides_on_a_ground(vertical):
    path = api.create(Spline.natural(flat((-20, -9), (0, 5), (20, -4))))
    decorator = api.add_decorator(
        path,
        [kerb()],
        bend=True,
        ground=terrain(),
        vertical=vertical,
        sideways=2,
        both_sides=True,
        turn_other_side=False,
    )
    backs, fronts = joints(decorator)
    assert (KDTree(backs.reshape(-1, 6)).query(fronts.reshape(-1, 6))[0] > 1e-4).sum() == 2
    x, y, z = fronts.mean(axis=1).T
    assert_allclose(z, hill_height(x, y), atol=0.01)
    assert (np.ptp(fronts[..., 2], axis=1).max() < 1e-5) == vertical


def test_too_few_edge_loops_get_a_note():
    assert (
        "too few edge loops"
        in api.problems(api.add_decorator(api.create(ring(2.0)), [kerb(1)], bend=True))[0]
    )
    assert not api.problems(
        api.add_decorator(api.create(Spline.line(on_x(0, 9))), [kerb(1)], bend=True)
    )


def test_copies_go_round_a_loop_and_keep_their_items_and_sizes(tmp_path):
    settings = {"frequency": 4, "order": "RANDOM", "random_scale": (0.5, 2), "sideways": 1}
    decorator = api.add_decorator(api.create(ring(3.0)), [box("A"), box("B")], **settings)
    names, still = instances(decorator)
    decorator.splinewalk.decorator.speed = 2
    with without_the_extension(tmp_path) as objects:
        for frame in (1, 30.5, 5000):
            matrix_at(objects["Decorator"], frame)
            angle, turn = (frame - 1) / 24 * 2 / 3, np.eye(4)
            turn[:2, :2] = [(np.cos(angle), -np.sin(angle)), (np.sin(angle), np.cos(angle))]
            assert instances(objects["Decorator"])[0] == names
            assert_allclose(instances(objects["Decorator"])[1], turn @ still, atol=5e-4)


@pytest.mark.parametrize("speed", [3, -3])
def test_on_an_open_path_they_leave_at_one_end_and_enter_at_the_other(speed):
    decorator = api.add_decorator(
        api.create(Spline.line(on_x(0, 10))), [box()], frequency=5, speed=speed
    )

    def ids():
        return {
            each.persistent_id[0]: each.matrix_world[0][3]
            for each in bpy.context.evaluated_depsgraph_get().object_instances
            if each.is_instance
        }

    for frame in (2.5, 16.75, 17.25, 300):
        matrix_at(decorator, frame)
        assert_allclose(
            np.sort(copy_places(decorator)[:, 0]),
            np.sort((np.arange(5) * 2 + speed * (frame - 1) / 24) % 10),
            atol=1e-4,
        )
    # Motion blur pairs instances by this number, so the one that wraps must not keep it.
    matrix_at(decorator, 16.75)
    before = ids()
    matrix_at(decorator, 17.25)
    assert_allclose(
        [x - before[number] for number, x in ids().items() if number in before],
        [speed / 48] * 4,
        atol=1e-4,
    )


def test_a_tanks_treads_stand_still_on_the_ground():
    api.add_walker(hull := empty("Hull"), api.create(Spline.line(on_x(0, 10))), ease="SMOOTH")
    belt = api.create(Spline.line([(0, -2, 0), (0, 2, 0), (0, 2, 1), (0, -2, 1)], loop=True))
    belt.parent = hull
    treads = api.add_decorator(
        belt, [box(size=(0.5, 0.25, 0.05))], method="END_TO_END", geared_to=hull
    )
    for _ in ("live", "baked"):
        found = []
        for frame in (50, 54):
            middle = matrix_at(hull, frame)[0, 3]
            found.append(copy_places(treads))
        is_down = (np.abs(found[1][:, 0] - middle) < 1) & (found[1][:, 2] < 0.01)
        assert is_down.sum() == 8 and len(is_down) == 40
        assert_allclose(found[0][is_down], found[1][is_down], atol=1e-4)
        api.bake_walker(hull, 50, 54)


def test_moving_copies_on_a_ground_and_on_a_deforming_path():
    path = api.create(Spline.line(on_x(-20, 20)))
    traffic = api.add_decorator(
        path, [box()], speed=5, ground=terrain(), sideways=3, both_sides=True
    )
    matrix_at(traffic, 33)
    x, y, z = copy_places(traffic).T
    assert_allclose([z, np.abs(y)], [hill_height(x, y), [3] * 20], atol=0.01)

    traffic.splinewalk.decorator.ground = None
    hook = path.modifiers.new("Hook", "HOOK")
    hook.object = empty()
    hook.vertex_indices_set(range(6))
    key(hook.object, "location", {1: (0, 0, 0), 33: (0, 0, 3)})
    path.data.splinewalk.follow_deformation = True
    matrix_at(traffic, 33)
    assert_allclose(copy_places(traffic)[0], (-20 + 5 * 32 / 24, 3, 3), atol=1e-3)


def test_real_copies_move_on_and_removing_leaves_nothing():
    path, item = api.create(ring(3.0)), box()
    before = inventory()
    api.remove_decorator(api.add_decorator(path, [item], speed=1))
    assert inventory() == before
    decorator = api.add_decorator(path, [item], frequency=3, speed=1, sideways=1)
    matrix_at(decorator, 400)
    expected = copy_places(decorator)
    made = api.make_real(decorator)
    api.remove_decorator(decorator)
    assert_allclose([places(each, 400)[0] for each in made], expected, atol=1e-4)


def test_gearing_to_something_that_does_not_walk_is_refused():
    with pytest.raises(ValueError, match="walks no path"):
        api.add_decorator(api.create(ring()), [box()], geared_to=empty())
