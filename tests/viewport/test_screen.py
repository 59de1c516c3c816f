"""What the overlay draws and what the mouse picks, worked out with no window."""

from types import SimpleNamespace

import bpy  # noqa: F401 - on the wheel, mathutils comes with it.
import numpy as np
import pytest
from mathutils import Euler, Matrix, Vector
from numpy.testing import assert_allclose
from samples import KINDS, Reference, on_x, random_spline
from scipy.spatial import KDTree
from splinewalk.core import Spline
from splinewalk.viewport.overlay import figures
from splinewalk.viewport.projection import Projection
from splinewalk.viewport.tool import picking

SIZE = np.array([800, 600])
LOOK = SimpleNamespace(
    free_color=(1, 1, 1),
    aligned_color=(1, 1, 0),
    mirrored_color=(0, 1, 1),
    selected_color=(1, 0.5, 0),
    dot_size=10,
)


def view_of(spline, seed=0, reaches=3):
    """In perspective, from a random direction, this many times the spline's radius away."""
    centre, radius = figures.extent(spline.points)
    turn = Euler(np.random.default_rng(seed).uniform(-1, 1, 3)).to_matrix().to_4x4()
    camera = Matrix.Translation(centre) @ turn @ Matrix.Translation((0, 0, reaches * radius))
    lens = np.array([[1.5, 0, 0, 0], [0, 2, 0, 0], [0, 0, -1, -0.2], [0, 0, -1, 0]])
    eye = np.array(camera.inverted(), float)
    return Projection(lens @ eye, eye, *SIZE)


def on_screen(view, points):
    clip = np.c_[points, np.ones(len(points))] @ view.projection.T
    return (clip[:, :2] / clip[:, 3:] + 1) / 2 * SIZE


@pytest.mark.parametrize("kind", KINDS)
def test_the_drawn_curve_is_within_half_a_pixel(kind):
    spline = random_spline(3, kind)
    view = view_of(spline)
    drawn = on_screen(view, figures.curve_points(spline, figures.segment_counts(spline, view)))
    true = on_screen(view, Reference(spline.control_points).position(np.linspace(0, 1, 50_000)))
    assert KDTree(true).query((drawn[1:] + drawn[:-1]) / 2)[0].max() < 0.5
    assert len(drawn) < 1000


def test_direction_lines_are_half_a_unit_long_and_velocity_lines_true():
    spline = Spline.bezier(on_x(0, 0, 10, 10))
    u, (directions, velocities) = (
        np.linspace(0, 1, 11),
        (figures.direction_lines(spline, true_velocity) for true_velocity in (False, True)),
    )
    assert_allclose(directions[:, 0, 0], 10 * u * u * (3 - 2 * u), atol=1e-12)
    assert_allclose(np.diff(directions, axis=1)[:, 0], [(0.5, 0, 0)] * 11)
    assert_allclose(np.diff(velocities, axis=1)[:, 0, 0], 60 * u * (1 - u), atol=1e-12)


def test_dots_show_modes_the_first_knot_and_the_selection_on_top():
    spline = Spline.bezier(on_x(*range(7)), ["FREE", "ALIGNED", "MIRRORED"])
    selected = np.zeros((3, 3), bool)
    selected[1, 0] = True
    rows = figures.control_dots(spline, selected, LOOK)
    by_x = rows[np.argsort(rows[:, 0])]
    assert by_x[:, 3:6].tolist() == [[1, 1, 1]] * 2 + [[1, 1, 0]] * 3 + [[0, 1, 1]] * 2
    assert by_x[::3, 9].tolist() == [10, 5, 5]
    assert by_x[:, 11].tolist() == [0, 1, 1, 0, 1, 1, 0] and by_x[1, 9] < 4
    assert rows[-1, 0] == 2 and tuple(rows[-1, 6:9]) == LOOK.selected_color


@pytest.mark.parametrize("seed", range(5))
def test_picking_the_curve_finds_its_nearest_point_on_screen(seed):
    spline, rng = random_spline(seed), np.random.default_rng(seed)
    view, truth = view_of(spline, seed), Reference(spline.control_points)
    dense = on_screen(view, truth.position(np.linspace(0, 1, 100_000)))
    for mouse in rng.choice(dense, 30) + rng.normal(size=(30, 2)) * 12:
        gap, t = np.hypot(*(dense - mouse).T).min(), picking.curve_at(spline, view, mouse, 10)
        assert (t is None) == (gap > 10)
        if t is not None:
            found = on_screen(view, truth.position([t]))[0]
            assert np.hypot(*(found - mouse)) == pytest.approx(gap, abs=0.05)


def test_picking_a_stack_gives_the_knot_first_and_a_box_what_is_inside():
    spline = Spline.bezier([(0, 0, 0), (0, 0, 0), (3, 4, 0), (6, 0, 0)])
    view = view_of(spline)
    first, _, handle, _ = on_screen(view, spline.points)
    assert picking.points_at(spline, view, first + 5, 12) == [1, 2]
    assert picking.points_at(spline, view, first + 9, 12) == []
    assert np.flatnonzero(picking.points_in(spline, view, handle + 3, handle - 3)).tolist() == [3]


def test_nothing_behind_the_viewer_is_picked():
    spline = random_spline(1)
    view = view_of(spline, reaches=-3)
    for mouse in on_screen(view, spline.knots):
        assert not picking.points_at(spline, view, mouse, 12)
        assert picking.curve_at(spline, view, mouse, 12) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_mouse_leads_back_to_the_point_that_is_under_it(seed):
    spline = random_spline(seed)
    view, (start, end) = view_of(spline, seed), spline.knots[:2]
    mouse, axis = on_screen(view, [end])[0], np.array(Vector(end - start).normalized())
    assert_allclose(view.on_plane(mouse, end), end, atol=1e-5)
    assert view.along_axis(mouse, start, axis) == pytest.approx(np.linalg.norm(end - start), 1e-4)
