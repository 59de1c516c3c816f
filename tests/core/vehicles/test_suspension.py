import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import car, chain_on, ground_through
from samples import on_x, ring
from splinewalk.core import Spline
from splinewalk.core.vehicles.suspension import MASS_HEIGHT, Suspension

FREQUENCY = 1.5
OMEGA = 2 * np.pi * FREQUENCY
HEIGHT = MASS_HEIGHT * 0.4
TEN = Spline.line(on_x(0, 10))


def sprung(spline, speed, travel=1.0, damping=0.5, ground=None, anchor=None, **pace):
    step = Suspension(car(), FREQUENCY, damping, travel, ground, anchor)
    chain = chain_on(spline, [step], speed, **pace)
    return chain, step.motion(chain)


@pytest.mark.parametrize("sense", [1, -1])
def test_in_a_steady_bend_the_body_rolls_outward_by_its_closed_form(sense):
    circle = ring(10.0, plane=((1, 0, 0), (0, sense, 0)))
    chain, _ = sprung(circle, 8, mode="LOOP")
    left = chain.poses(np.array([0, 3, 50.0])).axes[1]
    # The tyres are 1 to each side, and the sideways acceleration is 8² / 10.
    assert_allclose(np.arcsin(left[2]), sense * HEIGHT * 6.4 / OMEGA**2, rtol=5e-3)


def test_the_body_keeps_within_the_travel():
    _, motion = sprung(ring(10.0), 30, travel=0.05, mode="LOOP")
    heave, pitch, roll = np.abs(motion.body.at(np.linspace(0, 2, 20)))
    assert_allclose(heave + 1.5 * pitch + roll, 0.05, rtol=1e-3)


def test_a_sudden_stop_dips_the_nose_as_a_damped_spring_and_then_settles():
    chain, motion = sprung(TEN, 2, damping=0.3)
    # The walker stops on frame 5, which is an impulse of its whole speed.
    since = np.linspace(0.05, 1.5, 30)
    swinging = OMEGA * np.sqrt(1 - 0.3**2)
    impulse = 2 * HEIGHT / 1.5**2
    expected = impulse / swinging * np.exp(-0.3 * OMEGA * since) * np.sin(swinging * since)
    assert_allclose(motion.body.at(5 + since)[1], expected, atol=3e-4)
    assert_allclose(chain.poses(np.array([0, 2, 99.0])).axes.T, [np.eye(3)] * 3, atol=1e-6)


def test_a_jump_back_to_the_start_is_not_felt():
    _, motion = sprung(TEN, 4, mode="LOOP")
    assert_allclose(motion.body.values, 0, atol=1e-9)


def test_a_dip_presses_the_body_down_unless_it_is_anchored():
    loop = ring(10.0, plane=((0, 0, -1), (1, 0, 0)), up="MINIMAL")
    _, free = sprung(loop, 8, mode="LOOP")
    _, anchored = sprung(loop, 8, anchor=(4.0, 0.0, 0.5), mode="LOOP")
    # The middle of the hubs goes round 0.4 inside the loop, at 0.8 radians a second.
    assert_allclose(free.body.at(np.ones(1))[0], -9.6 * 0.8**2 / OMEGA**2, rtol=5e-3)
    assert not anchored.body.values[0].any()


@pytest.mark.parametrize(("travel", "lift"), [(1.0, 0.1), (0.04, 0.04)])
def test_each_wheel_rises_onto_a_kerb_as_far_as_its_travel_lets_it(travel, lift):
    kerb = ground_through((-20, 6, 6.5, 20), (0, 0, 0.1, 0.1))
    _, motion = sprung(TEN, 2, travel, ground=kerb)
    expected = [(0, 0, 0, 0), (0, 0, lift, lift), (lift, lift, lift, lift)]
    assert_allclose(motion.lifts.at(np.array([0.5, 2.5, 4.5])).T, expected, atol=1e-6)


def test_a_wheel_on_a_slope_rolls_the_hypotenuse():
    _, motion = sprung(TEN, 2, 9.0, ground=ground_through((-20, 20), (-4, 4)))
    detours = np.diff(motion.detours.at(np.array([1, 4.0])))
    assert_allclose(detours, np.hypot(6, 1.2) - 6, rtol=1e-6)
