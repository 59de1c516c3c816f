import numpy as np
import pytest
from numpy.testing import assert_allclose
from rides import UP, chain_on
from samples import flat, on_x
from scipy.spatial.transform import Rotation
from splinewalk.core import Spline
from splinewalk.core.poses.chain import Chain
from splinewalk.core.poses.views import Views, lens_values
from splinewalk.core.timing import planner
from splinewalk.core.timing.arrivals import Arrivals
from splinewalk.core.timing.planner import Pace

LINE = Spline.line(on_x(0, 4, 8, 12))


def bearing(degrees):
    return np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0


def axes_at(spline, frames, **pace):
    return chain_on(spline, [Views(UP)], **pace).poses(np.array(frames, float)).axes


def with_lens(**values):
    """Gives a line with a view at each end, and these pairs of values on the two."""
    shape = Spline.line(on_x(0, 10)).with_view(0, (1, 0, 0)).with_view(1, (1, 0, 0)).shape.copy()
    for name, pair in values.items():
        shape.values[name] = pair
    return Spline(shape)


@pytest.mark.parametrize("seed", range(6))
def test_each_view_is_met_at_its_knot(seed):
    frames = Rotation.random(4, seed).as_matrix()
    spline = LINE
    for knot, (forward, _, up) in enumerate(frames):
        spline = spline.with_view(knot, forward, up)
    assert_allclose(axes_at(spline, [0, 4, 8, 12]).transpose(2, 0, 1), frames, atol=1e-9)


def test_level_views_blend_the_short_way_round_with_no_roll():
    spline = LINE.with_view(0, bearing(170)).with_view(3, bearing(-170))
    axes = axes_at(spline, np.linspace(0, 12, 13))
    assert_allclose(axes[0, :, 6], bearing(180), atol=1e-9)
    assert_allclose(axes[2].T, [UP] * 13, atol=1e-9)


def test_a_camera_on_its_side_pans_without_tumbling():
    spline = LINE.with_view(0, bearing(0), bearing(90)).with_view(3, bearing(60), bearing(150))
    assert_allclose(axes_at(spline, [6])[::2, :, 0], [bearing(30), bearing(120)], atol=1e-9)


def test_the_outer_views_are_held_and_are_left_and_reached_at_rest():
    spline = LINE.with_view(1, bearing(0)).with_view(2, bearing(64))
    # A quarter of the way, a cubic that is at rest at both ends has done 10 / 64.
    expected = [bearing(each) for each in (0, 10, 54, 64)]
    assert_allclose(axes_at(spline, [1, 5, 7, 11])[0].T, expected, atol=1e-9)


def test_one_view_holds_throughout():
    assert_allclose(axes_at(LINE.with_view(2, bearing(40)), [0, 12])[0].T, [bearing(40)] * 2)


def test_views_on_a_loop_blend_across_its_seam():
    square = Spline.line(flat((0, 0), (4, 0), (4, 4), (0, 4)), loop=True)
    spline = square.with_view(1, bearing(0)).with_view(3, bearing(80))
    assert_allclose(axes_at(spline, [0, 8], mode="LOOP")[0].T, [bearing(40)] * 2, atol=1e-9)


def test_under_arrivals_a_camera_pans_on_the_spot():
    spline = Spline.line(on_x(0, 0, 5)).with_view(0, bearing(0)).with_view(1, bearing(60))
    journey = planner.journey(spline, Pace(Arrivals(((0, 0.0), (1, 2.0), (2, 5.0)))))
    poses = Chain(journey, [Views(UP)]).poses(np.array([0, 1, 2.0]))
    assert_allclose(poses.position, 0, atol=1e-9)
    assert_allclose(poses.axes[0].T, [bearing(0), bearing(30), bearing(60)], atol=1e-9)


@pytest.mark.parametrize(
    ("values", "extra"),
    [
        ({}, []),
        ({"shift_y": (0, 0.1)}, ["shift_x", "shift_y"]),
        ({"f_stop": (2, 0)}, ["f_stop"]),
        ({"ortho_scale": (3, 0)}, []),
        ({"ortho_scale": (3, 4)}, ["ortho_scale"]),
    ],
)
def test_only_what_the_views_say_is_set_on_the_camera(values, extra):
    names = lens_values(with_lens(**values).shape.values)
    assert names == ["focal_length", "focus_distance", *extra]


def test_a_focal_length_blends_evenly_and_an_f_stop_by_its_aperture():
    chain = chain_on(with_lens(focal_length=(20, 80), f_stop=(2, 8)), [Views(UP)])
    tracks = Views(UP).lens_tracks(chain)
    ticks = chain.schedule.ticks(np.array([0, 5, 10.0]))
    assert_allclose(tracks["focal_length"].values(ticks)[0], [20, 50, 80], atol=1e-3)
    assert_allclose(tracks["f_stop"].values(ticks)[0], [2, 3.2, 8], atol=1e-4)
