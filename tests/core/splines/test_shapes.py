import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import degrees_between, flat, random_spline
from splinewalk.core import Spline, SplineError

T = np.linspace(0, 1, 1001)


def test_a_circle_an_arc_and_a_helix():
    circle, arc, helix = Spline.circle(7), Spline.arc(2, -2.5), Spline.helix(3, 2, 2.5)
    assert_allclose(np.linalg.norm(circle.position(T), axis=1), 7, rtol=1e-5)
    assert circle.loop and circle.position([0, 0.25]).tolist() == [[7, 0, 0], [0, 7, 0]]
    assert_allclose(arc.position(1), (2 * np.cos(2.5), -2 * np.sin(2.5), 0), atol=1e-12)
    assert arc.length == pytest.approx(5, rel=1e-5)
    x, y, z = helix.position(T).T
    assert_allclose(np.hypot(x, y), 3, rtol=1e-5)
    assert_allclose(z, np.unwrap(np.arctan2(y, x)) / np.pi, atol=3e-4)
    for make in (
        lambda: Spline.circle(0),
        lambda: Spline.helix(1, 1, 0),
        lambda: Spline.rectangle(1, -1),
    ):
        with pytest.raises(SplineError, match="Expected"):
            make()


@pytest.mark.parametrize(
    ("radius", "length"), [(1, 12 + 2 * np.pi), (2, 4 + 4 * np.pi), (50, 4 + 4 * np.pi)]
)
def test_a_rounded_rectangle_takes_less_radius_where_that_does_not_fit(radius, length):
    rounded = Spline.rectangle(6, 4).round_corners(radius)
    assert rounded.length == pytest.approx(length, rel=1e-5) and rounded.curve_lengths.min() > 0.5


def test_only_the_chosen_corner_is_rounded_and_keeps_its_values():
    line = Spline.line(flat((0, 0), (9, 0), (2, 3), (9, 9))).with_values(pause=[0, 2, 0, 0])
    rounded = line.round_corners(1, knots=1)
    half = np.arctan2(3, 7) / 2
    on_arc = rounded.position(np.linspace(1, 5, 50) / rounded.curve_count)
    assert_allclose(np.linalg.norm(on_arc - (9 - 1 / np.tan(half), 1, 0), axis=1), 1, rtol=1e-5)
    assert rounded.values("pause").tolist() == [0, 0, 0, 2, 0, 0, 0, 0]
    assert_allclose(rounded.knots[-2:], line.knots[-2:])
    with pytest.raises(SplineError, match="no corner"):
        Spline.circle(1).round_corners(0.1)


@pytest.mark.parametrize("seed", range(16))
def test_no_corner_is_left(seed):
    spline = random_spline(seed, ["LINE", "BEZIER"][seed % 2], loop=seed % 4 > 1)
    rounded = spline.round_corners([0.05, 0.5, 9][seed % 3])
    joints = np.arange(1, rounded.curve_count) / rounded.curve_count
    assert degrees_between(rounded.direction(joints - 1e-9), rounded.direction(joints)).max() < 0.01
    assert rounded.length < spline.length and rounded.loop == spline.loop
