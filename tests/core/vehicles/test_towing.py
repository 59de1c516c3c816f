import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import car, chain_on, ground_through
from samples import flat, on_x, ring
from scipy.integrate import quad
from splinewalk.core import Spline
from splinewalk.core.poses import steps
from splinewalk.core.vehicles.chassis import Chassis, Wheel
from splinewalk.core.vehicles.suspension import Suspension
from splinewalk.core.vehicles.towing import Towed

AXLE = Chassis.steered(tuple(Wheel((0.0, y, 0.4), 0.4, False) for y in (1.0, -1.0)), 0.0)


def trailer(overhang=1.0, ground=None):
    """Gives a trailer with its origin under its axle, which is 4 behind its coupling."""
    return Towed(AXLE, (-overhang, 0.0, 0.5), (4.0, 0.0, 0.5), 0.0, overhang + 4, ground)


def point_of(poses, offset):
    return poses.position.T + np.array(offset) @ poses.axes.transpose(2, 0, 1)


def test_on_a_straight_road_it_follows_in_line():
    poses = chain_on(Spline.line(on_x(0, 10)), [trailer()]).poses(np.array([0, 7.0]))
    assert_allclose(poses.position.T, [(-5, 0, 0), (2, 0, 0)], atol=1e-9)


@pytest.mark.parametrize("count", [1, 2])
def test_on_a_circle_each_trailer_cuts_inside_as_pythagoras_says(count):
    chain = chain_on(ring(10.0), [trailer()] * count, mode="LOOP")
    position = chain.poses(np.array([0, 20, 100.0])).position
    assert_allclose(np.linalg.norm(position, axis=0), np.sqrt(100 + count * (1 - 16)), atol=1e-3)
    assert trailer().trail(chain).jack_knife is None


def test_after_a_corner_it_follows_the_tractrix():
    chain = chain_on(Spline.line(flat((0, 0), (5, 0), (17, 16))), [trailer(overhang=0.0)])
    beyond = np.array([2, 6, 12.0])
    forward = chain.poses(5 + beyond).axes[0]
    corner = np.arctan2(16, 12)
    expected = corner - 2 * np.arctan(np.tan(corner / 2) * np.exp(-beyond / 4))
    assert_allclose(np.arctan2(forward[1], forward[0]), expected, atol=0.01)


@pytest.mark.parametrize("seed", range(2))
def test_it_stays_coupled_and_its_axle_does_not_slip(seed):
    ys = np.random.default_rng(seed).uniform(-3, 3, 5)
    spline = Spline.natural(flat(*zip(range(0, 50, 10), ys, strict=True)))
    frames = np.linspace(1, 39, 300)
    poses = chain_on(spline, [trailer()]).poses(frames)
    hitch = point_of(chain_on(spline).poses(frames), (-1, 0, 0.5))
    assert_allclose(point_of(poses, (4, 0, 0.5)), hitch, atol=1e-9)
    left = poses.axes[1, :, 1:] + poses.axes[1, :, :-1]
    slips = (np.diff(poses.position) * left / 2).sum(axis=0) / np.diff(frames)
    assert np.abs(slips).max() < 0.005


def test_it_stays_coupled_to_a_body_on_springs():
    springs = Suspension(car(), 1.5, 0.5, 0.3)
    frames = np.array([1, 2.0])
    vehicle = chain_on(ring(10.0), [springs], 9, mode="LOOP").poses(frames)
    poses = chain_on(ring(10.0), [springs, trailer()], 9, mode="LOOP").poses(frames)
    assert np.abs(vehicle.axes[1, 2]).min() > 0.02
    assert_allclose(point_of(poses, (4, 0, 0.5)), point_of(vehicle, (-1, 0, 0.5)), atol=1e-9)
    assert_allclose(poses.position[2], 0, atol=1e-3)


def test_too_tight_a_circle_folds_it_to_85_degrees():
    chain = chain_on(ring(2.0), [trailer(overhang=0.0)])
    last = np.array([12.0])
    cosine = (chain.poses(last).axes[0] * chain_on(ring(2.0)).poses(last).axes[0]).sum()
    assert np.degrees(np.arccos(cosine)) == pytest.approx(85)
    # The angle grows by 1 / 2 - sin(angle) / 4 for each unit of distance.
    expected = quad(lambda angle: 1 / (0.5 - np.sin(angle) / 4), 0, np.radians(85))[0]
    assert chain.steps[0].trail(chain).jack_knife == pytest.approx(expected, abs=0.2)


def test_its_tyres_stay_on_the_ground_below_a_vehicle_that_is_over_the_brow():
    ground = ground_through((-30, 5, 30), (-7, 0, 0), leftward_slope=0.05)
    chain = chain_on(Spline.line(on_x(0, 10)), [steps.OnGround(ground), trailer(ground=ground)])
    poses = chain.poses(np.array([7, 8.0]))
    for side in (1, -1):
        x, y, z = point_of(poses, (0, side, 0)).T
        assert_allclose(z, 0.2 * (x - 5) + 0.05 * y, atol=1e-3)


def test_a_jump_back_to_the_start_sets_it_straight():
    chain = chain_on(Spline.line(flat((0, 0), (8, 0), (10, 2))), [trailer()], mode="LOOP")
    poses = chain.poses(np.array([chain.spline.length + 2]))
    assert_allclose(poses.position[:, 0], [-3, 0, 0], atol=1e-6)
