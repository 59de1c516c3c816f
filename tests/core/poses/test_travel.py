import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import UP, chain_on, ground_through, keyed
from samples import on_x, ring
from scipy.integrate import quad
from splinewalk.core import Spline
from splinewalk.core.numeric.key_fitting import TICKS
from splinewalk.core.poses import steps, travel
from splinewalk.core.poses.travel import Influence
from splinewalk.core.splines.turning_points import Gears
from splinewalk.core.timing.runs import Varying

TEN = Spline.line(on_x(0, 10))
WHOLE = Influence()


def moved(chain, frames, influence=WHOLE):
    return travel.distance(chain, influence)(np.array(frames, float))


@pytest.mark.parametrize("sideways", [2.0, -3.0])
def test_a_lane_of_a_circle_is_as_long_as_its_radius_says_lap_after_lap(sideways):
    chain = chain_on(ring(10.0), [steps.Lane(sideways, UP)], 5, mode="LOOP")
    frames = np.array([0, 3, 20, 100])
    assert_allclose(moved(chain, frames), 5 * frames * (10 - sideways) / 10, rtol=1e-4)


def test_a_slope_is_longer_than_the_path_above_it():
    chain = chain_on(TEN, [steps.OnGround(ground_through((-20, 20), (-15, 15)))])
    assert_allclose(moved(chain, [4, 8]), [5, 10], rtol=2e-3)


def test_it_stands_before_its_start_and_after_its_end():
    assert_allclose(moved(chain_on(TEN), [-5, 4, 30]), [0, 4, 10], atol=1e-6)


def test_backing_up_runs_the_distance_down():
    chain = chain_on(Spline.line(on_x(0, 4, 1)), gears=Gears(wait=1.0, keeps_pauses=False))
    assert_allclose(moved(chain, [2, 50]), [2, 1], atol=1e-3)


def test_an_influence_scales_the_distance_and_is_at_most_one():
    assert_allclose(moved(chain_on(TEN), [8], Influence(0.25)), 2)
    assert_allclose(moved(chain_on(TEN), [8], Influence(3.0)), 8)


def test_a_blend_from_its_own_place_counts_the_way_to_the_path():
    own = Varying("own", lambda frames: np.outer((0, 5, 0), np.ones(len(frames))), np.zeros(0))
    influence = Influence(keyed((0, 10), (0, 1)), own)
    # At frame t it is at (t² / 10, 5 - t / 2).
    expected = quad(lambda t: np.hypot(t / 5, 0.5), 0, 10)[0]
    assert_allclose(moved(chain_on(TEN), [10], influence), expected, rtol=1e-3)


def test_rates_are_integrated_over_the_distance():
    chain = chain_on(TEN, speed=2)
    rates = chain.fit(lambda frames: np.array([(2 * frames) ** 2, np.cos(2 * frames)]), 1e-6)
    distance = np.array([0, 3.3, 10])
    found = travel.integrated(chain, rates, WHOLE)(distance / 10 * TICKS)
    assert_allclose(found, [distance**3 / 3, np.sin(distance)], atol=1e-2)
