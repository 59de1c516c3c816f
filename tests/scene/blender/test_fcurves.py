import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core.numeric import key_fitting
from splinewalk.core.numeric.key_fitting import TICKS
from splinewalk.scene.blender import fcurves
from staging import empty

pytestmark = pytest.mark.usefixtures("scene")


def cubic(ticks):
    share = ticks / TICKS
    return np.array([share**3 - share])


def track(pieces):
    return key_fitting.fit(cubic, np.linspace(0, TICKS, pieces + 1), None)


@pytest.mark.parametrize("pieces", [2, 198, 200, 203, 400])
def test_keys_written_over_others_survive_a_recalculation(pieces):
    curve = fcurves.driver(empty(), "location", "frame")
    fcurves.write(curve, track(200))
    fcurves.write(curve, track(pieces))
    curve.update()
    keys = curve.keyframe_points
    assert len(keys) == pieces + 1
    assert {(key.handle_left_type, key.handle_right_type) for key in keys} == {("FREE", "FREE")}
    ticks = np.linspace(0, TICKS, 999)
    assert_allclose([curve.evaluate(3 * tick) for tick in ticks], cubic(ticks)[0], atol=1e-6)
