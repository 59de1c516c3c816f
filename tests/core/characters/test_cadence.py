import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.characters.cadence import beat_of, lag_between


def feet_ahead(cycles, reach=1.0):
    """Gives how far forward two feet are, once these many cycles have been played."""
    return reach * np.cos(2 * np.pi * (cycles[:, None] + [0, 0.5]))


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_beat_is_the_strongest_swing(count):
    cycles = np.linspace(0, count, 61)
    ahead = 7 + feet_ahead(cycles + 0.1) + feet_ahead(2 * cycles, 0.4)
    found, swings = beat_of(ahead)
    assert found == count
    # A cosine's Fourier term has its phase, and half the number of samples as its size.
    assert_allclose(swings, 30 * np.exp(2j * np.pi * np.array([0.1, 0.6])), atol=1e-9)


@pytest.mark.parametrize(("run_phase", "lag"), [(0.25, 0.75), (0.5, 0.5), (0.9, 0.1)])
def test_a_run_that_is_ahead_lags_by_the_rest_of_a_cycle(run_phase, lag):
    cycles = np.linspace(0, 1, 25)
    _, walk = beat_of(feet_ahead(cycles))
    _, run = beat_of(feet_ahead(cycles + run_phase))
    assert lag_between(walk, run) == pytest.approx(lag)


@pytest.mark.parametrize("seed", range(6))
def test_with_its_lag_any_run_swings_its_feet_with_the_walk(seed):
    rng = np.random.default_rng(seed)
    walk_phase, run_phase = rng.uniform(size=2)
    _, walk = beat_of(feet_ahead(np.linspace(0, rng.integers(1, 4), 41) + walk_phase))
    _, run = beat_of(feet_ahead(np.linspace(0, rng.integers(1, 4), 23) + run_phase, 1.7))
    cycles = np.linspace(0, 1, 9)
    running = feet_ahead(cycles + run_phase + lag_between(walk, run))
    assert_allclose(running, feet_ahead(cycles + walk_phase), atol=1e-9)


def test_a_point_that_hardly_swings_has_little_say():
    assert lag_between(np.array([1, 0.01]), np.array([-1j, 0.01j])) == pytest.approx(0.25)
