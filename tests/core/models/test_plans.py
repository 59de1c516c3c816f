import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.models import plans


def at(degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])


def rectangle(degrees, length=4, width=2):
    return np.array(
        [x * at(degrees) + y * at(degrees + 90) for x in (0, length) for y in (0, width)]
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_long_axis_of_a_turned_rectangle_comes_first(seed):
    rng = np.random.default_rng(seed)
    degrees = rng.uniform(5, 85) + 90 * seed
    found = plans.principal_axes(rectangle(degrees) + rng.normal(size=3))
    assert_allclose(
        np.abs(found @ np.transpose([at(degrees), at(degrees + 90)])), np.eye(2), 0, 1e-9
    )


def test_a_round_shape_takes_the_scenes_axes():
    disc = np.array([at(degrees) for degrees in range(0, 360, 2)])
    assert_allclose(plans.principal_axes(disc), np.eye(3)[:2], atol=1e-12)


@pytest.mark.parametrize(("degrees", "expected"), [(11, 0), (13, 13), (-95, -90), (175, 180)])
def test_a_direction_is_levelled_and_snaps_only_to_a_near_axis(degrees, expected):
    found = plans.snapped(3 * at(degrees) + (0, 0, 2), np.eye(3), 12)
    assert_allclose(found, at(expected), atol=1e-12)


def test_the_first_axis_in_reach_wins_unless_it_is_tilted():
    assert_allclose(plans.snapped(at(2), np.array([at(10), at(0)]), 12), at(10))
    tilted = 0.96 * at(10) + (0, 0, 0.28)
    assert_allclose(plans.snapped(at(2), np.array([tilted, at(0)]), 30), at(0))


@pytest.mark.parametrize(
    ("degrees", "name"),
    [(0, "+X"), (90, "+Y"), (90.2, "+Y"), (180, "−X"), (-90, "−Y"), (-60, "30° from −Y")],
)
def test_a_directions_name(degrees, name):
    assert plans.direction_name(at(degrees)) == name
