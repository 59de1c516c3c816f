import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import UP, chain_on, ground_through, keyed
from samples import on_x, random_spline, ring
from splinewalk.core import Spline
from splinewalk.core.poses import steps
from splinewalk.core.poses.chain import run_steps

TEN = Spline.line(on_x(0, 10))
# It rises by 3 in every 5 of its length.
RAMP = Spline.line([(0, 0, 0), (8, 0, 6)])


def posed(spline, chained, distance, heading=1.0):
    distance = np.array(distance, float)
    return run_steps(spline, chained, distance, np.full(len(distance), heading))


def test_a_wheelbase_is_a_chord_of_a_circle():
    poses = posed(ring(5.0), [steps.Aim(wheelbase=6)], [0, 3, 11])
    assert_allclose(np.linalg.norm(poses.position, axis=0), 4, atol=1e-6)
    assert_allclose((poses.position * poses.axes[0]).sum(axis=0), 0, atol=1e-6)


@pytest.mark.parametrize("heading", [1, -1])
def test_looking_ahead_on_a_circle_turns_by_half_the_arc(heading):
    forward = posed(ring(5.0), [steps.Aim(look_ahead=2)], [0], heading).axes[0, :, 0]
    assert_allclose(forward, [-heading * np.sin(0.2), np.cos(0.2), 0], atol=1e-6)


def test_aiming_keeps_the_paths_roll():
    poses = posed(ring(5.0, roll=0.3), [steps.Aim(look_ahead=4)], [0, 7])
    assert_allclose(poses.axes[1:, 2].T, [[np.sin(0.3), np.cos(0.3)]] * 2, atol=1e-6)


def test_a_lane_is_along_the_rolled_left_unless_it_has_a_vertical():
    rolled = Spline.line(on_x(0, 10), roll=0.5)
    position = posed(rolled, [steps.Lane(2.0)], [3]).position[:, 0]
    assert_allclose(position, [3, 2 * np.cos(0.5), 2 * np.sin(0.5)])
    assert_allclose(posed(rolled, [steps.Lane(2.0, UP)], [3]).position[:, 0], [3, 2, 0])


def test_steering_faces_the_way_that_a_lane_change_goes():
    lane = steps.Lane(keyed((0, 10), (0, 1)), steers=True)
    poses = chain_on(Spline.line(on_x(0, 20)), [lane, steps.Steer()], 2).poses(np.array([5.0]))
    assert_allclose(poses.position[:, 0], [10, 0.5, 0], atol=1e-4)
    assert_allclose(poses.axes[0, :, 0], np.array([20, 1, 0]) / np.hypot(20, 1), atol=1e-4)


def test_a_lane_change_inside_a_bend_steers_further():
    lane = steps.Lane(keyed((0, 40), (0, 4)), steers=True)
    poses = chain_on(ring(10.0), [lane, steps.Steer()]).poses(np.array([20.0]))
    # At a radius of 8 it goes 0.8 round the circle for each 0.1 inward.
    inward = -(poses.axes[0] * poses.position).sum() / 8
    assert inward == pytest.approx(np.sin(np.arctan2(0.1, 0.8)), abs=1e-4)


@pytest.mark.parametrize("footprint", [(), ((0, 1), (0, -1), (2, 0))])
def test_on_a_plane_it_takes_the_planes_height_and_normal(footprint):
    plane = ground_through((-20, 20), (-4, 4), leftward_slope=-0.1)
    chained = [steps.Lane(2.0, UP), steps.OnGround(plane, 2.0, footprint)]
    poses = posed(TEN, chained, [1, 6])
    assert_allclose(poses.position.T, [(1, 2, 0), (6, 2, 1)], atol=1e-9)
    assert_allclose(poses.axes[2].T, [np.array([-0.2, 0.1, 1]) / np.sqrt(1.05)] * 2, atol=1e-9)


def test_the_footprint_turns_round_with_the_heading():
    kerb = ground_through((-20, 5.5, 5.6, 20), (0, 0, 0.2, 0.2))
    step = steps.OnGround(kerb, footprint=((0, 1), (0, -1), (2, 1), (2, -1)))
    poses = run_steps(TEN, [step], np.array([5.0, 5.0]), np.array([1.0, -1.0]))
    assert_allclose(poses.axes[0, 2], [0.2 / 2, 0], atol=1e-4)


def test_a_lift_is_vertical_only_after_levelling():
    assert_allclose(posed(RAMP, [steps.Lift(5.0)], [5]).position[:, 0], [1, 0, 7])
    poses = posed(RAMP, [steps.Level(UP), steps.Lift(5.0)], [5])
    assert_allclose(poses.position[:, 0], [4, 0, 8])
    assert_allclose(poses.axes[..., 0], np.eye(3), atol=1e-12)


@pytest.mark.parametrize(("heading", "sign", "facing"), [(1, 1, 1), (-1, 1, -1), (-1, -1, 1)])
def test_facing_the_heading(heading, sign, facing):
    chained = [steps.Lift(1.0), steps.FaceHeading(sign)]
    assert_allclose(posed(TEN, chained, [2], heading).axes[..., 0], np.diag([facing, facing, 1]))
    assert steps.facing_sign(chained) == sign
    assert steps.facing_sign(chained[:1]) == 1


@pytest.mark.parametrize("reverse", [False, True])
def test_a_lean_is_into_the_bend_and_rolls_the_tyre_onto_its_edge(reverse):
    chained = [steps.FaceHeading(), steps.Lean(1.0, 1.5, 10.0, tyre=(0.1, 0.05))]
    poses = chain_on(ring(10.0), chained, 10, mode="LOOP", reverse=reverse).poses(np.zeros(1))
    # The bend pulls as hard as gravity does, so the lean is 45°.
    half = np.sqrt(0.5)
    assert_allclose(poses.axes[2, :, 0], [-half, 0, half], atol=1e-5)
    assert_allclose(poses.position[:, 0], [10, 0, 0.1 * half + 0.05 * (1 - half)], atol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_pivot_stays_on_the_path_and_the_axes_stay_a_rotation(seed):
    rng = np.random.default_rng(seed)
    spline = random_spline(seed, "CATMULL_ROM")
    point = rng.normal(size=3)
    distance = rng.uniform(0, spline.length, 20)
    poses = posed(spline, [steps.Aim(look_ahead=1.5), steps.Pivot(tuple(point))], distance)
    axes = poses.axes.transpose(2, 0, 1)
    assert_allclose(axes @ axes.swapaxes(1, 2), [np.eye(3)] * 20, atol=1e-9)
    assert_allclose(np.linalg.det(axes), 1)
    on_path = posed(spline, [], distance).position
    assert_allclose(poses.position.T + point @ axes, on_path.T, atol=1e-9)
