import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from splinewalk.core.numeric import affine
from splinewalk.core.vehicles import forks

HUB = np.array([0.1, -1, 0.4])


def up_the_fork(rake, distance):
    return HUB + np.multiply.outer(distance, (0, np.sin(rake), np.cos(rake)))


def axis_of(rake, length=1.0, own_rake=0.0, origin=(0, 0, 0)):
    """Finds the axis of a rod from the hub of a wheel whose radius is 0.4."""
    turn = Rotation.from_euler("x", -own_rake).as_matrix()
    points = up_the_fork(rake, np.linspace(0, length, 20))
    return forks.axis_of(points, affine.from_parts(turn, np.array(origin)), HUB, 0.4)


@pytest.mark.parametrize("rake", [0.1, 0.45, 0.9])
def test_the_axis_runs_from_the_hub_up_the_fork(rake):
    assert_allclose(axis_of(rake), [*HUB, rake])


@pytest.mark.parametrize(("rake", "length"), [(0, 1), (-0.4, 1), (1.1, 2), (0.3, 0.5), (0.3, 0.2)])
def test_a_part_that_is_upright_or_too_flat_or_too_low_is_no_fork(rake, length):
    assert axis_of(rake, length) is None


@pytest.mark.parametrize("own_rake", [0.5, 0.5 + np.pi, 0.5 - np.pi / 2])
def test_any_own_axis_along_the_fork_is_taken_with_its_origin(own_rake):
    origin = up_the_fork(0.5, 0.8) + (0.3, 0.05, 0)
    assert_allclose(axis_of(0.4, 1, own_rake, origin), [HUB[0], *origin[1:], 0.5])


def test_an_origin_far_from_the_fork_is_not_on_its_axis():
    assert_allclose(axis_of(0.4, own_rake=0.5, origin=(0, 1, 0)), [*HUB, 0.5])


def test_an_own_axis_that_leans_another_way_is_ignored():
    assert_allclose(axis_of(0.2, own_rake=0.8), [*HUB, 0.2])
