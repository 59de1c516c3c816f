import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import car, chain_on, ground_through
from samples import on_x, ring
from splinewalk.core import Spline
from splinewalk.core.poses import steps
from splinewalk.core.poses.travel import Influence
from splinewalk.core.vehicles import wheel_turns
from splinewalk.core.vehicles.chassis import Chassis, Wheel
from splinewalk.core.vehicles.suspension import MASS_HEIGHT, Suspension

TEN = Spline.line(on_x(0, 10))


def turns_at(frame, chassis, chain, influence=1.0):
    """Gives each wheel's steering and rolling angle, and whether the limit is ever exceeded."""
    turns = wheel_turns.steering_and_rolling(chassis, chain, Influence(influence))
    ticks = chain.schedule.ticks(np.array([frame], float))
    return turns.steering.values(ticks)[:, 0], turns.rolling.values(ticks)[:, 0], turns[2]


@pytest.mark.parametrize("radius", [6.0, 20.0])
def test_on_a_circle_the_wheels_steer_as_ackermann_says_and_roll_their_own_circles(radius):
    steering, rolling, exceeds = turns_at(5, car(), chain_on(ring(radius), [steps.FaceHeading()]))
    ahead = np.array([0, 0, 3, 3])
    outward = radius - np.array([1, -1, 1, -1])
    assert_allclose(steering, np.arctan2(ahead, outward), atol=2e-3)
    assert_allclose(rolling, 5 / radius * np.hypot(ahead, outward) / 0.4, rtol=2e-3)
    assert not exceeds


def test_steering_stops_at_its_limit_and_says_so():
    steering, _, exceeds = turns_at(5, car(0.5), chain_on(ring(6.0), [steps.FaceHeading()]))
    assert_allclose(steering, [0, 0, 0.5, np.arctan2(3, 7)], atol=2e-3)
    assert exceeds


def test_a_raked_fork_turns_further():
    wheels = Wheel((0.0, 0.0, 0.4), 0.4, False), Wheel((2.0, 0.0, 0.4), 0.4, True, rake=0.6)
    chain = chain_on(ring(6.0), [steps.FaceHeading()])
    steering, _, _ = turns_at(5, Chassis.steered(wheels, 1.0), chain)
    assert_allclose(steering, [0, np.arctan(2 / 6 / np.cos(0.6))], atol=2e-3)


@pytest.mark.parametrize(("sign", "influence"), [(1, 1.0), (-1, 1.0), (1, 0.5)])
def test_wheels_roll_backwards_in_reverse_and_less_at_a_low_influence(sign, influence):
    steering, rolling, _ = turns_at(4, car(), chain_on(TEN, [steps.FaceHeading(sign)]), influence)
    assert_allclose(steering, 0, atol=1e-9)
    assert_allclose(rolling, sign * influence * 4 / 0.4)


def test_sprung_wheels_roll_over_the_ground_and_not_along_the_path():
    springs = Suspension(car(), 1.5, 0.5, 9.0, ground_through((-20, 20), (-4, 4)))
    _, rolling, _ = turns_at(2, car(), chain_on(TEN, [springs], 2))
    assert_allclose(rolling, np.hypot(4, 0.8) / 0.4, atol=2e-3)


def test_the_sprung_track_undoes_the_bodys_roll_about_the_hubs():
    chain = chain_on(ring(10.0), [Suspension(car(), 1.5, 0.5, 1.0)], 8, mode="LOOP")
    values = wheel_turns.sprung(chain, Influence()).values(np.array([1000.0]))[:, 0]
    roll = MASS_HEIGHT * 0.4 * 6.4 / (3 * np.pi) ** 2
    assert_allclose(values[[0, 4]], [-0.4 * np.sin(roll), roll], atol=4e-4)
    assert values[5:].tolist() == [0, 0, 0, 0]


def test_with_no_suspension_there_is_no_sprung_track():
    assert wheel_turns.sprung(chain_on(TEN, [steps.FaceHeading()]), Influence()) is None
