import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import KINDS, Reference, flat, on_x, random_spline, ring
from scipy.spatial import KDTree
from splinewalk.core import Spline

HARD = {
    "cusp": Spline.bezier(flat((0, 0), (3, 2), (0, 2), (3, 0))),
    "near cusp": Spline.bezier(flat((0, 0), (3, 2), (0.001, 2), (3, 0))),
    "doubles back": Spline.bezier(on_x(0, 9, -5, 4)),
    "doubles back briefly": Spline.bezier(on_x(0, 4.01, -0.01, 4)),
    "zero handles": Spline.bezier(flat((0, 0), (0, 0), (3, 4), (3, 4))),
    "repeated knot": Spline.catmull_rom(flat((0, 0), (1, 1), (1, 1), (4, 0))),
    "1 cm beside 300 m": Spline.catmull_rom(flat((0, 0), (0.01, 0), (200, 220), (200.01, 220))),
    "far away": Spline.bezier(random_spline(5).points + 1e7),
}


@pytest.mark.parametrize(
    "spline",
    [*HARD.values(), *(random_spline(seed, kind) for seed, kind in enumerate(KINDS))],
    ids=[*HARD, *KINDS],
)
def test_distances_against_quadpack(spline):
    reference = Reference(spline.control_points)
    tolerance = 1e-10 * reference.length
    assert spline.length == pytest.approx(reference.length, abs=tolerance)
    t = np.append(np.random.default_rng(0).uniform(size=12), [0, 0.5, 1])
    assert_allclose(spline.distance_at(t), [*map(reference.distance_at, t)], 0, tolerance)
    found = spline.t_at(t * reference.length)
    assert_allclose([*map(reference.distance_at, found)], t * reference.length, 0, tolerance)


def test_straight_curves_that_turn_back_have_their_closed_form_length():
    for xs in np.random.default_rng(6).normal(size=(200, 4)):
        cubic = np.polynomial.Polynomial(
            [xs[0], 3 * (xs[1] - xs[0]), 3 * np.diff(xs, 2)[0], np.diff(xs, 3)[0]]
        )
        turns = np.sort(np.clip(cubic.deriv().roots().real, 0, 1))
        expected = np.abs(np.diff(cubic(np.r_[0, turns, 1]))).sum()
        assert Spline.bezier(on_x(*xs)).length == pytest.approx(expected, rel=1e-10)


def test_parabola_has_its_closed_form_length():
    spline = Spline.quadratic(flat((0, 0), (0.5, 0), (1, 1)))
    assert spline.length == pytest.approx(np.sqrt(5) / 2 + np.arcsinh(2) / 4, rel=1e-12)


@pytest.mark.parametrize("make", [Spline.line, Spline.catmull_rom, Spline.kochanek_bartels])
@pytest.mark.parametrize("xs", [(0, 0, 10), (0, 10, 10), (3, 3, 3)])
@pytest.mark.parametrize("up", ["UPRIGHT", "MINIMAL"])
@pytest.mark.parametrize("loop", [False, True])
def test_repeated_knots_give_valid_results(make, xs, up, loop):
    spline, t = make(on_x(*xs), up=up, loop=loop), np.linspace(0, 1, 25)
    assert_allclose(np.linalg.det(spline.frames(t)), 1)
    assert_allclose(spline.frames(t)[:, 2, 2], 1)
    assert_allclose(spline.distance_at(spline.t_at(t * spline.length)), t * spline.length, 0, 1e-9)
    assert np.isfinite(spline.nearest([(7, 1, 0)])).all()
    assert (spline.length == 0) == (len(set(xs)) == 1)


def test_nearest_beside_a_repeated_knot():
    spline = Spline.line(on_x(0, 0, 10))
    assert spline.distance_at(spline.nearest((7, 1, 0))) == pytest.approx(7)


def test_direction_is_the_limit_where_velocity_vanishes():
    inner = Spline.bezier(on_x(0, 4, 0, 4))
    assert_allclose([inner.position(0.5), inner.direction(0.5)], on_x(2, 1))
    assert HARD["zero handles"].length == pytest.approx(5)
    assert_allclose(HARD["zero handles"].direction([0, 1e-12, 1]), [(0.6, 0.8, 0)] * 3)
    assert_allclose(Spline.bezier(on_x(5, 5, 5, 0)).direction([0, 1]), on_x(-1, -1))
    assert_allclose(Spline.bezier(on_x(5, 0, 0, 0)).direction([0, 1]), on_x(-1, -1))


@pytest.mark.parametrize("seed", range(6))
def test_nearest_is_never_beaten_by_dense_samples(seed):
    spline = random_spline(seed, KINDS[seed], knots=30, loop=seed % 2)
    rng = np.random.default_rng(seed)
    queries = spline.position(rng.uniform(size=3000)) + rng.normal(size=(3000, 3)) * 3
    sampled, _ = KDTree(spline.position(np.linspace(0, 1, 200_001))).query(queries)
    ours = np.linalg.norm(spline.position(spline.nearest(queries)) - queries, axis=1)
    assert (ours <= sampled + 1e-9).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_dense_inverse_agrees_with_the_exact_one(seed):
    points = np.random.default_rng(seed).normal(size=(10, 3))
    points[1 + seed % 2] = points[0]
    arc = Spline.bezier(points).cubics.arc
    wanted = np.linspace(-0.1, 1.1, 5000) * arc.total
    found = arc.value(*arc.locate_densely(wanted))
    np.testing.assert_allclose(found, wanted.clip(0, arc.total), rtol=0, atol=1e-9 * arc.total)


def test_nearest_copes_with_a_tie_between_every_curve():
    circle = ring(2.0, knots=200)
    found = circle.position(circle.nearest(np.zeros((300, 3))))
    assert_allclose(np.linalg.norm(found, axis=1), 2)


def test_curve_numbers_and_logical_distance():
    spline = Spline.bezier(on_x(0, 0, 1, 1, 1, 3, 3, 3, 11, 11))
    assert spline.position(spline.t_at_curve(2.25))[0] == pytest.approx(5)
    assert_allclose(spline.logical_lengths, [1, 2, 8])
    timed = spline.with_values(logical_length=[10, 0, 4])
    assert_allclose(timed.position(timed.t_at_logical([5, 11, 13, 99]))[:, 0], [0.5, 2, 5, 11])
