import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from splinewalk.core.vehicles import tyres

X = np.array([1.0, 0, 0])


def cylinder(sides=32, radius=0.5, width=0.2):
    """Gives the corners of a prism about the X axis."""
    angles = np.arange(sides) * 2 * np.pi / sides
    rim = radius * np.c_[np.zeros(sides), np.cos(angles), np.sin(angles)]
    return np.vstack([rim - X * width / 2, rim + X * width / 2])


@pytest.mark.parametrize("sides", [5, 7, 12, 33])
def test_a_turned_polygon_is_measured_exactly(sides):
    rng = np.random.default_rng(sides)
    turn = Rotation.from_euler("xyz", rng.uniform(-1, 1, 3) * (3, 0.2, 0.5))
    hub = rng.normal(size=3)
    radius = rng.uniform(0.3, 2)
    points = turn.apply(cylinder(sides, radius)) + hub
    axle = tyres.find_axle(points, np.eye(3))
    assert_allclose(axle, turn.apply(X), atol=1e-9)
    tyre = tyres.about(points, axle)
    assert_allclose([*tyre.hub, tyre.radius, tyre.width], [*hub, radius, 0.2], atol=1e-9)


def test_a_valve_does_not_move_the_hub():
    points = np.vstack([cylinder(), [(0, 0.3, 0.1)] * 50])
    assert_allclose(tyres.about(points, X).hub, 0, atol=1e-12)


@pytest.mark.parametrize(("sides", "roundness"), [(48, 1), (4, np.sqrt(0.5))])
def test_roundness(sides, roundness):
    assert tyres.about(cylinder(sides), X).roundness == pytest.approx(roundness)


def test_the_wheels_own_axis_wins_a_near_tie_and_points_left():
    own = Rotation.from_euler("z", np.pi + 0.002).as_matrix().T
    assert_allclose(tyres.find_axle(cylinder(), own), [np.cos(0.002), np.sin(0.002), 0])


@pytest.mark.parametrize("axle", [(1, 0, 0), (0.6, 0, 0.8), (0, 0, 1)])
def test_a_wheels_plane_makes_a_right_handed_frame_with_its_axle(axle):
    frame = np.vstack([axle, tyres.plane_of(np.array(axle, float))])
    assert_allclose(frame @ frame.T, np.eye(3), atol=1e-12)
    assert np.linalg.det(frame) == pytest.approx(1)
    assert frame[1, 2] == 0


@pytest.mark.parametrize(
    ("origin", "is_hub"),
    [((0.004, 0.0005, 0), True), ((0, 0, 0.003), False), ((0.02, 0, 0), False)],
)
def test_only_an_origin_at_the_centre_is_the_hub(origin, is_hub):
    hub = tyres.measure(cylinder(), X, np.array(origin)).hub
    assert_allclose(hub, origin if is_hub else 0, atol=1e-12)


def test_two_wheels_in_a_row_are_several_but_one_wheel_or_two_blocks_are_not():
    def pair(points):
        return np.vstack([points, points + (0, 1.2, 0)])

    assert tyres.are_several(pair(cylinder()), X)
    assert not tyres.are_several(cylinder(), X)
    assert not tyres.are_several(pair(np.tile(cylinder(4), (3, 1))), X)
