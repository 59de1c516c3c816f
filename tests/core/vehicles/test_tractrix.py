import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from splinewalk.core.vehicles import tractrix

LENGTH = 2.0


def headings(moves, turns=0.0, restart=None, limit=9.0, periodic=False):
    moves = np.array(moves, float).T
    count = moves.shape[1]
    limits = np.outer((-limit, limit), np.ones(count + 1))
    restarts = np.arange(count) == restart
    return tractrix.headings(moves, np.zeros(count) + turns, restarts, LENGTH, limits, periodic)


def tractrix_from(angle, distance):
    """Gives the angle that is left between a trailer and a straight pull, after a distance."""
    return 2 * np.arctan(np.tan(angle / 2) * np.exp(-distance / LENGTH))


def test_a_straight_pull_gives_the_tractrix_even_in_long_steps():
    found = headings([(0.6, 0.8)] * 9)
    pull = np.arctan2(0.8, 0.6)
    assert_allclose(found, pull - tractrix_from(pull, np.arange(10)), atol=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_any_pull_agrees_with_scipy(seed):
    sway, bend = np.random.default_rng(seed).uniform(-0.6, 0.6, 2)

    def slope(s, heading):
        return (sway * np.sin(s) * np.cos(heading) - np.sin(heading)) / LENGTH - bend * np.cos(s)

    nodes = np.linspace(0, 8, 401)
    middles = nodes[1:] - 0.01
    moves = 0.02 * np.c_[np.ones(400), sway * np.sin(middles)]
    expected = solve_ivp(slope, (0, 8), [0], t_eval=nodes, rtol=1e-8, atol=1e-9).y[0]
    assert_allclose(headings(moves, 0.02 * bend * np.cos(middles)), expected, atol=1e-4)


def test_round_a_circle_it_has_its_steady_angle_from_the_start():
    found = headings([(0.02, 0)] * 500, 0.02 / 5, periodic=True)
    assert_allclose(found, -np.arcsin(LENGTH / 5), atol=1e-5)


def test_it_is_held_at_its_limit():
    assert_allclose(headings([(0.05, 0)] * 200, 0.05, limit=1.0)[-100:], -1)


def test_a_restart_sets_it_straight():
    found = headings([(0.6, 0.8)] * 9, restart=4)
    assert found[4] > 0.5 and found[5] == 0
    assert_allclose(found[5:], found[:5])


def test_backing_up_retraces_the_way_in():
    found = headings([(0.6, 0.8)] * 4 + [(-0.6, -0.8)] * 4)
    assert found[4] > 0.5
    assert_allclose(found, found[::-1], atol=1e-12)


def test_backing_up_from_the_start_comes_out_straight():
    pull = np.arctan2(0.8, 0.6)
    expected = pull - tractrix_from(pull, np.arange(6))
    assert_allclose(headings([(-0.6, -0.8)] * 5), expected[::-1], atol=1e-12)


def test_a_lap_with_a_change_of_gear_starts_as_it_ends():
    found = headings([(0.6, 0.8)] * 10 + [(-0.1, 0)] + [(0.8, -0.6)] * 30, periodic=True)
    assert_allclose(found[[0, -1]], np.arctan2(-0.6, 0.8), atol=1e-5)
