import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS, degrees_between, flat, on_x, random_spline, ring
from splinewalk.core import Spline, SplineError

T = np.linspace(0, 1, 61)
BENT = flat((0, 0), (1, 0), (2, 0), (3, 0), (3, 2), (4, 4), (6, 4))


def evenly(spline):
    return spline.position(spline.t_at(T * spline.length))


def assert_modes_hold(spline):
    curves = spline.control_points
    for knot in range(0 if spline.loop else 1, spline.curve_count):
        arriving, leaving = (
            curves[knot - 1, 3] - curves[knot - 1, 2],
            np.diff(curves[knot], 1, 0)[0],
        )
        if spline.modes[knot] == "MIRRORED":
            assert_allclose(arriving, leaving, atol=1e-9)
        elif spline.modes[knot] == "ALIGNED":
            assert degrees_between(arriving, leaving) < 1e-6


def test_the_selected_handle_stays_and_the_other_gives_way():
    spline = Spline.bezier(BENT)
    assert_allclose(spline.set_mode(3, "MIRRORED").points[2:5], on_x(2, 3, 4))
    assert_allclose(spline.set_mode(2, "ALIGNED").points[2:5], on_x(2, 3, 5))
    assert_allclose(spline.set_mode(4, "ALIGNED").points[2:5], flat((3, -1), (3, 0), (3, 2)))


def test_moving_points():
    spline = Spline.bezier(BENT, modes="ALIGNED")
    assert_allclose(spline.move_point(3, (3, 1, 0)).points[2:5], flat((2, 1), (3, 1), (5, 1)))
    assert_allclose(spline.move_point(2, (3, 4, 0)).points[4], (3, -2, 0))
    assert_allclose(spline.move_point(2, (3, 0, 0)).points[4], (5, 0, 0))
    assert_array_equal(spline.move_point(1, (9, 9, 9)).points[2:], spline.points[2:])


def test_rules_wrap_round_the_seam():
    spline = Spline.bezier(BENT, modes="MIRRORED", loop=True)
    assert_allclose(spline.move_point(1, (0, 2, 0)).points[-2], (0, -2, 0))
    assert_allclose(spline.move_point(-2, (0, 2, 0)).points[1], (0, -2, 0))
    moved = spline.move_point(-1, (0, 0, 1))
    assert_allclose(moved.points[[-2, -1, 0, 1], 2], 1)


def test_add_curve():
    grown = Spline.bezier(on_x(1, 2, 3, 4), modes=["FREE", "MIRRORED"]).add_curve()
    assert_allclose(grown.points, on_x(*range(1, 8)))
    assert grown.modes == ("FREE", "MIRRORED", "MIRRORED")
    turned = Spline.bezier(flat((0, 0), (1, 0), (2, 1), (2, 3)), modes="MIRRORED").add_curve()
    assert_allclose(turned.points[4:], flat((2, 5), (2, 5), (2, 6)))


@pytest.mark.parametrize("kind", KINDS)
def test_loop_on_and_off_loses_nothing(kind):
    spline = random_spline(1, kind)
    looped = spline.with_loop(True)
    assert looped.curve_count == spline.curve_count + 1
    assert looped.add_curve().loop and looped.add_curve().curve_count == looped.curve_count + 1
    assert_array_equal(looped.with_loop(False).points, spline.points)
    meeting = spline.move_point(-1, spline.points[0])
    assert meeting.with_loop(True).curve_count == spline.curve_count
    assert_allclose(meeting.with_loop(True).with_loop(False).points, meeting.points, atol=1e-12)


def test_a_guided_loop_uses_all_points():
    spline = random_spline(1, "CATMULL_ROM", ends="GUIDE")
    assert_array_equal(spline.with_loop(True).knots, spline.points)
    assert_array_equal(spline.with_loop(True).with_loop(False).knots, spline.knots)


def test_weld_ends():
    welded = Spline.bezier(BENT, modes=["MIRRORED", "FREE", "FREE"]).weld_ends()
    assert (welded.loop, welded.modes) == (True, ("MIRRORED", "FREE"))
    assert_allclose(welded.points[[-2, -1, 1]], on_x(-1, 0, 1))


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("t", [0.03, 0.45, 0.97])
def test_insert_keeps_the_shape_and_dissolve_takes_it_back(kind, loop, t):
    spline = random_spline(2, kind, loop=loop, roll=np.arange(6) / 5)
    more = spline.insert_knot(t)
    assert more.curve_count == spline.curve_count + 1
    assert_allclose(evenly(more), evenly(spline), atol=1e-8)
    knot = int(t * spline.curve_count) + 1
    assert_allclose(more.frames(knot / more.curve_count), spline.frames(t), atol=1e-9)
    assert_allclose(more.dissolve_knot(knot).control_points, spline.control_points, atol=1e-8)


def test_dissolve_fits_a_half_circle():
    half = ring(knots=4).to_kind("BEZIER").dissolve_knot(1)
    radii = np.linalg.norm(half.position(T / 3), axis=1)
    assert np.abs(radii - 1).max() < 0.0184  # What the textbook 4/3 handles give.


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("loop", [False, True])
def test_reverse_keeps_curves_up_vectors_and_values(kind, loop):
    spline = random_spline(6, kind, loop=loop, roll=np.arange(6) / 5)
    spline = spline.with_values(logical_length=np.arange(spline.curve_count) + 1.0)
    back, t = spline.reverse(), T[1:-1] + 1e-3
    assert_allclose(back.position(1 - T), spline.position(T), atol=1e-12)
    assert_allclose(back.frames(1 - t)[..., 2], spline.frames(t)[..., 2], atol=1e-9)
    assert_array_equal(back.logical_lengths, spline.logical_lengths[::-1])


@pytest.mark.parametrize("kind", ["LINE", "QUADRATIC", "BEZIER", "WAYPOINTS"])
def test_split_and_join(kind):
    spline = random_spline(4, kind).with_values(pause=range(6), logical_length=range(1, 6))
    first, second = spline.split(2)
    assert_allclose(second.control_points, spline.control_points[2:])
    joined = first.join(second)
    assert_allclose(joined.control_points, spline.control_points)
    assert_array_equal(joined.values("pause"), range(6))
    assert_array_equal(joined.logical_lengths, range(1, 6))
    loop = spline.with_loop(True)
    (opened,) = loop.split(2)
    assert_allclose(opened.control_points, np.roll(loop.control_points, -2, axis=0))
    assert_allclose(loop.start_at(2).control_points, opened.control_points)


def test_joining_different_kinds_keeps_both_shapes():
    first, second = random_spline(1, "CATMULL_ROM"), random_spline(2, "QUADRATIC")
    curves = first.join(second).control_points
    assert_allclose(curves[:5], first.control_points)
    assert_allclose(curves[6:], second.control_points)


def test_logical_lengths_are_shared_out_and_summed():
    spline = Spline.line(on_x(0, 4, 6)).with_values(logical_length=[8, 0])
    assert_allclose(spline.insert_knot(0.125).logical_lengths, [2, 6, 2])
    assert_allclose(spline.delete_knots([1]).logical_lengths, [10])
    with pytest.raises(SplineError, match="at least 2 knots"):
        spline.delete_knots([0, 1])


def test_smooth_gives_catmull_rom_handles():
    spline = random_spline(5)
    assert_allclose(spline.smooth().control_points, Spline.catmull_rom(spline.knots).control_points)


@pytest.mark.parametrize("seed", range(18))
def test_random_edits_keep_modes_and_values_with_their_knots(seed):
    rng = np.random.default_rng(seed)
    spline = random_spline(seed, "BEZIER" if seed > 5 else KINDS[seed], knots=8)
    spline = spline.with_values(pause=range(1, 9))
    pauses = {tuple(knot): index + 1 for index, knot in enumerate(spline.knots)}
    for _ in range(40):
        knot, edit = rng.integers(1, len(spline.knots) - 1), rng.integers(9)
        handle = 3 * knot + rng.choice([-1, 1])
        if edit == 0:
            spline = spline.insert_knot(rng.uniform())
        elif edit == 1:
            spline = spline.reverse().add_curve()
        elif edit == 2:
            spline = spline.with_loop(not spline.loop)
        elif edit == 3 and len(spline.knots) > 4:
            spline = spline.dissolve_knot(knot) if rng.integers(2) else spline.delete_knots(knot)
        elif edit == 4 and spline.loop:
            spline = spline.start_at(knot)
        elif edit == 4:
            spline = spline.extend(rng.normal(size=3) * 9, at_start=rng.integers(2))
        elif edit < 7 and spline.kind == "BEZIER":
            spline = spline.set_mode(handle, str(rng.choice(["FREE", "ALIGNED", "MIRRORED"])))
        elif spline.kind == "BEZIER":
            spline = spline.move_point(handle, rng.normal(size=3) * 9)
        assert_modes_hold(spline)
        assert_array_equal(spline.values("pause"), [pauses.get(tuple(k), 0) for k in spline.knots])


@pytest.mark.parametrize("noise", [0, 0.002])
@pytest.mark.parametrize("loop", [False, True])
def test_fit_stays_within_tolerance_with_few_curves(noise, loop):
    source = random_spline(8, "CATMULL_ROM", knots=10, loop=loop)
    points = source.position(np.linspace(0, 1, 3000))
    points += np.random.default_rng(0).normal(size=points.shape) * noise
    fitted = Spline.fit(points, 0.02, loop)
    assert np.linalg.norm(fitted.position(fitted.nearest(points)) - points, axis=1).max() <= 0.02
    assert fitted.curve_count <= 30 and fitted.loop == loop
    assert_modes_hold(fitted)


def test_fit_keeps_corners():
    square = Spline.line(flat((0, 0), (2, 0), (2, 2), (0, 2)), loop=True)
    fitted = Spline.fit(square.position(np.linspace(0, 1, 1601)), 0.01, loop=True)
    assert (fitted.curve_count, fitted.length) == (4, pytest.approx(8))
