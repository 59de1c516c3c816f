import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.characters import strides
from splinewalk.core.characters.strides import NoWalkError, Stride
from stick_figures import MOMENTS, walk, with_root_motion

_, ON_CHASSIS, BONES = walk(1.2)
# As forward, left and up.
POINTS = ON_CHASSIS[..., [1, 0, 2]] * (-1, 1, 1)
STANDING = np.tile(POINTS[0], (MOMENTS + 1, 1, 1))
NO_STEPS = np.zeros((MOMENTS, 3))


def stride_of(points, root_steps=NO_STEPS, most_uneven=0.1):
    return strides.measure(points, BONES, root_steps, most_uneven)


def test_a_walk_on_the_spot_is_measured_by_its_feet():
    assert stride_of(POINTS) == (pytest.approx(1.2), ())


@pytest.mark.parametrize("points", [POINTS, STANDING])
def test_root_motion_is_the_stride(points):
    assert stride_of(with_root_motion(points, (1.5, 0, 0))) == (pytest.approx(1.5), ())


def test_the_objects_own_motion_is_the_stride_with_its_changes_of_pace():
    stride = stride_of(STANDING, np.outer([1, 3, 4], (0.6, 0.8, 0)))
    assert_allclose([stride.length, *stride.progress], [8, 0, 1 / 8, 1 / 2, 1])
    assert stride_of(STANDING, np.outer([2, 2], (1, 0, 0))) == (4, ())


def test_a_halt_in_the_clip_is_hurried_through_but_not_skipped():
    stride = stride_of(STANDING, np.outer([8, 0, 16], (1, 0, 0)))
    assert_allclose(np.diff(stride.progress) * stride.length, [8, 1, 16])


def test_a_limp_plays_unevenly_only_beyond_the_given_share():
    # The first half of the cycle takes half as many moments, so its steps are twice as long.
    limping = POINTS[[*range(0, 20, 2), *range(20, 41)]]
    stride = stride_of(limping)
    assert_allclose(np.diff(stride.progress) * stride.length, [0.06] * 10 + [0.03] * 20)
    assert stride_of(limping, most_uneven=0.5).progress == ()


def test_a_clip_that_stands_or_walks_sideways_is_refused():
    with pytest.raises(NoWalkError, match="does not walk"):
        stride_of(STANDING)
    with pytest.raises(NoWalkError, match="the way that the walker faces"):
        stride_of(ON_CHASSIS)


def test_an_even_stride_plays_in_proportion():
    assert_allclose(strides.plays(np.array([-1, 0, 5]), Stride(2)), [-0.5, 0, 2.5])


@pytest.mark.parametrize("seed", range(4))
def test_an_uneven_stride_meets_each_moment_in_every_cycle_and_never_plays_backwards(seed):
    progress = np.append(0, np.cumsum(np.random.default_rng(seed).dirichlet(np.ones(6))))
    stride = Stride(2, tuple(progress))
    for cycle in (-2, 0, 3):
        found = strides.plays(2 * (cycle + progress[1:-1]), stride)
        assert_allclose(found, cycle + np.arange(1, 6) / 6)
    assert np.diff(strides.plays(np.linspace(-3, 3, 500), stride)).min() > 0
