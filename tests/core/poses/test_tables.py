import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import flat, on_x, ring
from scipy.spatial.transform import Rotation
from splinewalk.core import Spline
from splinewalk.core.numeric import rotations
from splinewalk.core.numeric.key_fitting import TICKS
from splinewalk.core.poses import steps, tables
from splinewalk.core.timing.journeys import HALF_TABLE

SHARES = np.random.default_rng(0).uniform(size=200)


def table_of(spline, forward="X", **options):
    pose_at, breaks = tables.by_distance(spline, [], (1,))
    return tables.fit(pose_at, breaks, rotations.facing(forward, "Z"), spline.length, **options)


def turns_of(values):
    if len(values) == 6:
        return Rotation.from_euler("xyz", values[3:].T)
    return Rotation.from_quat(values[[4, 5, 6, 3]].T)


@pytest.mark.parametrize(("euler", "channels"), [(False, 7), (True, 6)])
def test_a_circle_is_fitted_within_the_tolerances(euler, channels):
    values = table_of(ring(3.0), "-Y", euler=euler).values(SHARES * TICKS)
    angles = 2 * np.pi * SHARES
    assert len(values) == channels
    assert_allclose(values[:2], [3 * np.cos(angles), 3 * np.sin(angles)], atol=2e-5)
    expected = Rotation.from_rotvec(np.outer(angles + np.pi, (0, 0, 1)))
    assert np.degrees((turns_of(values) * expected.inv()).magnitude().max()) < 0.02


def test_a_fit_splits_its_pieces_as_far_as_its_slack_asks():
    def wave(ticks):
        position = np.outer((1, 0, 0), np.sin(20 * ticks / TICKS))
        return position, np.repeat(np.eye(3)[..., None], len(ticks), axis=2)

    def error(slack):
        track = tables.fit(wave, np.zeros(0), np.eye(3), 10.0, slack=slack)
        return np.abs(track.values(SHARES * TICKS)[0] - np.sin(20 * SHARES)).max()

    assert error(1) < 1.1e-5 < error(1000) < 1.1e-2


def test_a_loop_the_loop_falls_back_to_quaternions():
    upright = ring(plane=((1, 0, 0), (0, 0, 1)), up="MINIMAL")
    values = table_of(upright, euler=True).values(SHARES * TICKS)
    angles = 2 * np.pi * SHARES
    assert len(values) == 7
    forward = turns_of(values).apply((1, 0, 0))
    assert_allclose(forward[:, ::2].T, [-np.sin(angles), np.cos(angles)], atol=4e-4)


def test_even_a_rough_fit_keeps_a_corner_sharp():
    pose_at, breaks = tables.by_distance(Spline.line(flat((0, 0), (3, 0), (3, 7))), [], (1,))
    values = tables.fit(pose_at, breaks, np.eye(3), None).values(0.3 * TICKS + np.array([-9, 9]))
    assert_allclose(turns_of(values).as_rotvec()[:, 2], [0, np.pi / 2], atol=1e-9)


def test_the_second_half_of_a_table_faces_back():
    pose_at, _ = tables.by_distance(Spline.line(on_x(0, 10)), [steps.FaceHeading()], (1, -1))
    position, axes = pose_at(np.array([0.3 * HALF_TABLE, TICKS - 0.2 * HALF_TABLE]))
    assert_allclose(position[0], [3, 8])
    assert_allclose(axes[0, 0], [1, -1])
