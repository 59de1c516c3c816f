import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.models.model import NO_PART, Model, Part, spread
from splinewalk.core.numeric import affine
from splinewalk.core.numeric.memo import Memo
from stick_figures import bones_at

NO_BONES = bones_at([], [])


def part(parent, shift, points=(), parent_bone=-1, bones=NO_BONES):
    matrix = affine.from_parts(shift=np.array(shift, float))
    return Part("", parent, parent_bone, matrix, np.reshape(points, (-1, 3)), bones)


def test_a_prop_follows_the_bone_that_holds_its_parent():
    rig = part(0, (1, 0, 0), bones=bones_at(np.eye(3)[:2], [-1, 0]))
    holder = part(1, (0, 0, 0), parent_bone=1)
    prop = part(2, (1, 2, 0), [(0, 0, 3)])
    model = Model([part(NO_PART, (0, 0, 0), [(9, 9, 9)]), rig, holder, prop])
    skin = model.skin(1, model.moved_by(1), most=100)
    assert_allclose(skin.points, [(0, 2, 3)], atol=1e-12)
    assert skin.bones[:, 0].tolist() == [1]


@pytest.mark.parametrize("seed", range(4))
def test_a_sample_spans_its_part_and_a_smaller_one_is_within_a_larger(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(count := rng.integers(500, 5000), 3))
    sample = part(NO_PART, (0, 0, 0), points).sample(50)
    assert len(sample) <= 56
    assert_allclose(np.ptp(sample, axis=0), np.ptp(points, axis=0))
    assert set(spread(count, 40)) < set(spread(count, 400))


def test_a_full_memo_drops_what_was_used_longest_ago():
    memo = Memo(2)
    worked_out = []
    for key in "abacab":
        memo.get(key, lambda key=key: worked_out.append(key))
    assert "".join(worked_out) == "abcb"
