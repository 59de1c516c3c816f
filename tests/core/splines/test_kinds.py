import numpy as np
import pytest
import splines
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS, Reference, flat, on_x, random_spline, wander
from scipy.interpolate import CubicSpline
from splinewalk.core import Spline, SplineError

T = np.linspace(0, 1, 41)
POINTS = wander(np.random.default_rng(1), 7)


def sample_oracle(oracle, first=0, last=None):
    grid = np.array(oracle.grid)[first:last]
    return oracle.evaluate(np.interp(T * (len(grid) - 1), np.arange(len(grid)), grid))


def test_line_is_even_in_t():
    expected = [np.interp(T * 6, np.arange(7), axis) for axis in POINTS.T]
    assert_allclose(Spline.line(POINTS).position(T), np.transpose(expected), atol=1e-12)


def test_quadratic_formula():
    u = T[:, None]
    expected = (1 - u) ** 2 * POINTS[0] + 2 * (1 - u) * u * POINTS[1] + u**2 * POINTS[2]
    assert_allclose(Spline.quadratic(POINTS[:3]).position(T), expected, atol=1e-12)


def test_bezier_against_splines():
    oracle = splines.Bernstein([POINTS[:4], POINTS[3:]])
    spline = Spline.bezier(POINTS)
    assert_allclose(spline.position(T), oracle.evaluate(T * 2), atol=1e-12)
    assert_allclose(
        spline.velocity(T),
        splines.Bernstein(3 * np.diff(spline.control_points, axis=1)).evaluate(T * 2),
        atol=1e-12,
    )


@pytest.mark.parametrize("alpha", [0, 0.3, 0.5, 1])
def test_catmull_rom_against_splines(alpha):
    closed = splines.CatmullRom(POINTS, alpha=alpha, endconditions="closed")
    ours = Spline.catmull_rom(POINTS, alpha, loop=True)
    assert_allclose(ours.position(T), sample_oracle(closed), atol=1e-11)
    guided = Spline.catmull_rom(POINTS, alpha, "GUIDE")
    inner = sample_oracle(splines.CatmullRom(POINTS, alpha=alpha), 1, -1)
    assert_allclose(guided.position(T), inner, atol=1e-11)
    assert_array_equal(guided.points, POINTS)
    mirrored = [2 * POINTS[0] - POINTS[1], *POINTS, 2 * POINTS[-1] - POINTS[-2]]
    whole = sample_oracle(splines.CatmullRom(mirrored, alpha=alpha), 1, -1)
    assert_allclose(Spline.catmull_rom(POINTS, alpha).position(T), whole, atol=1e-11)


def test_uniform_catmull_rom_through_two_points():
    assert Spline.catmull_rom(on_x(0, 10), alpha=0).position(0.25)[0] == pytest.approx(2.5)


def test_kochanek_bartels_against_splines():
    tcb = np.random.default_rng(2).uniform(-1, 1, (7, 3))
    oracle = splines.KochanekBartels(POINTS, tcb=tcb, endconditions="closed")
    ours = Spline.kochanek_bartels(POINTS, *tcb.T, loop=True)
    assert_allclose(ours.position(T), sample_oracle(oracle), atol=1e-11)
    assert_array_equal(ours.values("bias"), tcb[:, 2])


def test_kochanek_bartels_open_end_has_no_previous_step():
    spline = Spline.kochanek_bartels(POINTS, 0.2, 0.3, 0.4)
    assert_allclose(spline.velocity(0), 0.5 * 0.8 * 0.6 * 0.7 * (POINTS[1] - POINTS[0]))


def test_waypoint_handles():
    spline = Spline.waypoints(on_x(0, 9), [(0, 5, 0), (3, 4, 0)], [2, 5])
    assert_allclose(spline.control_points[0], flat((0, 0), (0, 2), (6, -4), (9, 0)))


def test_a_repeated_last_point_is_the_seam():
    square = flat((0, 0), (2, 0), (2, 2), (0, 2))
    for points, roll in [(square, [0, 1, 2, 3]), ([*square, square[0]], [0, 1, 2, 3, 0])]:
        for given in (roll, roll[:4]):
            spline = Spline.line(points, loop=True, roll=given)
            assert (spline.curve_count, spline.length) == (4, pytest.approx(8))
            assert_array_equal(spline.values("roll"), [0, 1, 2, 3])


def test_bezier_loop_points_end_on_the_first():
    spline = Spline.bezier(POINTS, loop=True)
    assert len(spline.points) == 10
    assert_array_equal(spline.points[:7], POINTS)
    assert_array_equal(spline.points[-1], POINTS[0])
    assert_array_equal(Spline.bezier(spline.points, loop=True).points, spline.points)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("loop", [False, True])
def test_to_bezier_and_affine_maps_are_exact(kind, loop):
    spline = random_spline(3, kind, loop=loop)
    assert_allclose(spline.to_kind("BEZIER").control_points, spline.control_points, atol=1e-12)
    matrix = np.eye(4)
    matrix[:3] = np.random.default_rng(4).normal(size=(3, 4))
    expected = Reference(spline.control_points).position(T) @ matrix[:3, :3].T + matrix[:3, 3]
    assert_allclose(spline.transformed(matrix).position(T), expected, atol=1e-11)
    for other in KINDS:
        assert_array_equal(spline.to_kind(other).knots, spline.knots)


def test_results_take_the_shape_of_their_argument():
    spline = random_spline(0)
    assert spline.position(0.5).shape == (3,)
    assert spline.frames(np.zeros((2, 5))).shape == (2, 5, 3, 3)
    assert spline.frames([]).shape == (0, 3, 3)
    assert spline.t_at([]).shape == spline.nearest(np.zeros((0, 3))).shape == (0,)
    assert isinstance(spline.t_at(1.0), float) and isinstance(spline.nearest((0, 0, 0)), float)
    assert_allclose(spline.position([-np.inf, 7]), spline.points[[0, -1]])


def test_a_spline_cannot_be_changed_and_does_not_freeze_its_input():
    points = POINTS.copy()
    spline = Spline.bezier(points)
    points[:] = 0
    assert_array_equal(spline.points, POINTS)
    for array in (spline.points, spline.knots, spline.control_points):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Spline.line([]), "at least 2 points"),
        (lambda: Spline.line([(0, 0), (1, 1)]), r"\(x, y, z\)"),
        (lambda: Spline.line([(0, 0, 0), (1, 1)]), "Expected numbers"),
        (lambda: Spline.line(on_x(0, np.nan)), "NaN"),
        (lambda: Spline.line(on_x(0, np.inf)), "finite"),
        (lambda: Spline.bezier(POINTS[:5]), r"3n \+ 1"),
        (lambda: Spline.quadratic(POINTS[:4]), r"2n \+ 1"),
        (lambda: Spline.bezier(POINTS, modes="AUTO"), "FREE, ALIGNED, MIRRORED"),
        (lambda: Spline.bezier(POINTS, modes=["FREE"] * 2), "each of the 3 knots"),
        (lambda: Spline.catmull_rom(POINTS[:3], ends="GUIDE"), "at least 4"),
        (lambda: Spline.catmull_rom(POINTS, alpha=-1), "from 0 to 1"),
        (lambda: Spline.line(POINTS, up="Z"), "UPRIGHT, MINIMAL"),
        (lambda: Spline.waypoints(POINTS, (0, 0, 0), 1), "direction"),
        (lambda: Spline.line(POINTS).position(np.nan), "NaN"),
        (lambda: Spline.line(POINTS).move_point(7, (0, 0, 0)), "from 0 to 6"),
        (lambda: Spline.line(POINTS).with_values(pause=-1), "at least 0"),
        (lambda: Spline.line(POINTS).set_mode(0, "FREE"), "Only a Bézier"),
    ],
)
def test_bad_input_says_what_was_expected(make, message):
    with pytest.raises(SplineError, match=message):
        make()


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("count", [2, 3, 4, 9, 200])
def test_natural_is_scipys_cubic_spline(loop, count):
    rng = np.random.default_rng(count)
    points = np.cumsum(rng.normal(size=(count, 3)) * 10 ** rng.uniform(-2, 1, (count, 1)), axis=0)
    nodes = np.vstack([points, points[: int(loop)]])
    chords = np.append(0, np.cumsum(np.linalg.norm(np.diff(nodes, axis=0), axis=1)))
    truth = CubicSpline(chords, nodes, bc_type="periodic" if loop else "natural")
    t = np.linspace(0, 1, 999)
    along = np.interp(t, np.linspace(0, 1, len(nodes)), chords)
    assert_allclose(Spline.natural(points, loop).position(t), truth(along), atol=1e-9)


@pytest.mark.parametrize("loop", [False, True])
def test_repeated_knots_leave_a_natural_spline_as_it_is(loop):
    points = np.array([(0, 0, 0), (2, 1, 0), (4, 0, 1), (5, 3, 0)], float)
    plain, repeated = (
        Spline.natural(points, loop),
        Spline.natural(points[[0, 0, 1, 1, 1, 2, 3, 3]], loop),
    )
    assert_allclose(repeated.control_points[repeated.curve_lengths > 0], plain.control_points)
    assert Spline.natural([(1, 1, 1)] * 3).length == 0
    assert_allclose(
        plain.to_kind("BEZIER").smooth().smooth("NATURAL").control_points, plain.control_points
    )
