import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import flat, on_x, random_spline, ring
from scipy.spatial.transform import Rotation
from splinewalk.core import Spline, SplineError
from splinewalk.core.placing.lanes import Lanes
from splinewalk.core.placing.options import Item, PlacingOptions
from splinewalk.core.placing.placement import place

TEN = Spline.line(on_x(0, 10))
SQUARE = Spline.line(flat((0, 0), (2, 0), (2, 2), (0, 2)), loop=True)
PANEL = Item("Panel", low=(-0.1, -1, 0), high=(0.1, 0, 1))
SHORT = Item("Short", scale=(0.4, 0.4, 0.4), low=(-0.1, -0.5, 0), high=(0.1, 0.5, 1))


def lay(spline, items=(PANEL,), **settings):
    return place(Lanes(spline, PlacingOptions(items, **settings)))


def carried(copies, own_points):
    """Where a point of each copy's item ends up."""
    turn = Rotation.from_quat(np.roll(copies.rotation.T, -1, axis=1))
    return copies.position.T + turn.apply(copies.scale.T * own_points)


def ends(copies, items):
    rear = np.array([(0, item.high[1], 0) for item in items])[copies.item]
    front = np.array([(0, item.low[1], 0) for item in items])[copies.item]
    return carried(copies, rear), carried(copies, front)


def test_frequency():
    copies = lay(TEN, (PANEL, SHORT), frequency=3)
    assert_allclose(copies.position[0], [0, 2, 4, 6, 8, 10], atol=1e-9)
    assert_array_equal(copies.item, [0, 1] * 3)
    assert_allclose(lay(SQUARE, frequency=4).position.T, SQUARE.knots, atol=1e-9)
    assert_allclose(lay(TEN, frequency=1).position.T, [(0, 0, 0)], atol=1e-9)
    assert len(lay(TEN, frequency=0).item) == len(lay(TEN, ()).item) == 0


def test_spacing():
    copies = lay(Spline.line(on_x(0, 1, 2, 1000)), method="SPACING", spacing=0.5)
    assert_allclose(copies.position[0], np.arange(2001) / 2, atol=1e-9)
    assert len(lay(TEN, method="SPACING", spacing=float(np.float32(0.1))).item) == 101
    assert len(lay(SQUARE, method="SPACING", spacing=1).item) == 8
    even = lay(TEN, method="SPACING", spacing=3, fit=True)
    assert_allclose(even.position[0], np.linspace(0, 10, 4), atol=1e-9)


def test_pacing_limits_and_knots():
    uneven = Spline.line(on_x(0, 2, 10)).with_values(logical_length=[3, 1], speed=[1, 5, 2])
    assert_allclose(lay(uneven, frequency=5, pacing="PARAMETER").position[0, 1:], [1, 2, 6, 10])
    assert_allclose(lay(uneven, frequency=5, pacing="LOGICAL").position[0, 2:], [4 / 3, 2, 10])
    assert_allclose(lay(uneven, frequency=3, start=0.2, end=0.6).position[0], [2, 4, 6])
    assert_allclose(lay(uneven, method="KNOTS", start=0.2).position[0], [2, 10])
    assert len(lay(SQUARE, method="KNOTS").item) == 4
    over_seam = lay(SQUARE, frequency=3, start=0.75, end=0.25)
    assert_allclose(over_seam.position.T, SQUARE.knots[[3, 0, 1]], atol=1e-9)


def test_start_and_end_items_take_the_outer_places():
    copies = lay(TEN, (PANEL, SHORT), frequency=3, start_item=SHORT, end_item=PANEL)
    assert_array_equal(copies.item, [2, 0, 1, 0, 1, 3])


def test_half_scale_items_fill_a_line_exactly():
    assert len(lay(TEN, method="END_TO_END", scale=(0.5, 0.5, 0.5)).item) == 20


@pytest.mark.parametrize("seed", range(12))
def test_end_to_end_leaves_no_gap(seed):
    spline = random_spline(seed, "CATMULL_ROM" if seed % 2 else "LINE", loop=seed % 3 == 0)
    settings = {"order": "RANDOM", "random_scale": (0.5, 1.0), "fit": seed % 4 < 2}
    copies = lay(spline, (PANEL, SHORT), method="END_TO_END", end_item=SHORT, **settings)
    rear, front = ends(copies, [PANEL, SHORT, SHORT])
    assert_allclose(front[:-1], rear[1:], atol=1e-9)
    assert_allclose(spline.position(spline.nearest(front)), front, atol=1e-4)
    assert_allclose(rear[0], spline.position(0), atol=1e-9)
    assert np.linalg.norm(front[-1] - spline.position(1)) < 1 and copies.item[-1] == 2


def test_stretched_panels_close_a_circle_on_both_sides():
    copies = lay(ring(5.0), method="END_TO_END", fit=True, sideways=1, both_sides=True)
    radius = np.linalg.norm(copies.position, axis=0)
    for wanted, count in [(4, 25), (6, 38)]:
        side = np.abs(radius - wanted) < 1e-4
        assert side.sum() == count
        assert_allclose(copies.scale[1, side], 2 * wanted * np.sin(np.pi / count), rtol=1e-5)


def test_vertical_copies_on_a_slope():
    slope = Spline.line([(0, 0, 0), (4, 0, 3)])
    for settings, up in [({}, (-0.6, 0, 0.8)), ({"vertical": True}, (0, 0, 1))]:
        copies = lay(slope, frequency=2, upward=2, sideways=1, **settings)
        assert_allclose(carried(copies, (0, 0, 1)) - copies.position.T, [up] * 2, atol=1e-12)
        assert_allclose(copies.position[:, 0], np.add((0, 1, 0), np.multiply(up, 2)), atol=1e-9)
    assert len(lay(slope, method="END_TO_END", vertical=True).item) == 4


def test_fixed_rotation_is_in_the_items_own_axes():
    copies = lay(TEN, frequency=1, forward_axis="X", rotation=(0.1, 0.2, 0.3), scale=(1, 2, 3))
    expected = Rotation.from_euler("xyz", (0.1, 0.2, 0.3)).apply((1, 2, 3))
    assert_allclose(carried(copies, (1, 1, 1))[0], expected, atol=1e-9)


def test_random_values_are_weighted_bounded_and_kept_as_the_path_grows():
    items = (Item(weight=3), Item(weight=1), Item(weight=0))
    settings = {
        "method": "SPACING",
        "spacing": 0.001,
        "order": "RANDOM",
        "random_offset": (0, 0.5, 0),
        "random_rotation": (0, 0, 1),
        "random_scale": (0.5, 2),
    }
    short, long = lay(TEN, items, **settings), lay(Spline.line(on_x(0, 20)), items, **settings)
    for name in ("position", "rotation", "scale", "item"):
        assert_allclose(getattr(long, name)[..., :10_001], getattr(short, name), atol=1e-9)
    assert_allclose(np.bincount(long.item, minlength=3) / 20_001, [0.75, 0.25, 0], atol=0.01)
    assert_allclose([long.position[1].min(), long.position[1].max()], [-0.5, 0.5], atol=1e-3)
    assert_allclose([long.scale.min(), long.scale.max()], [0.5, 2], atol=1e-3)
    assert abs(np.corrcoef(long.scale[0], long.position[1])[0, 1]) < 0.03
    assert (lay(TEN, items, seed=1, **settings).item != short.item).any()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "SPACING", "spacing": 0}, "spacing to be greater than zero"),
        ({"frequency": 600_000, "both_sides": True}, "1,200,000 copies"),
        ({"method": "SPACING", "spacing": 1e-9}, "10,000,0.* copies"),
        ({"method": "END_TO_END", "scale": (1, 2e-6, 1)}, "[45],.* copies"),
        ({"method": "END_TO_END", "items": (Item("Dot"),)}, "Dot.* has no length"),
        ({"method": "END_TO_END", "gap": -1}, "overlap"),
        ({"order": "RANDOM", "items": (Item(weight=0),)}, "weight of zero"),
        ({"forward_axis": "-Z"}, "different axes"),
        ({"start": 0.9, "end": 0.1}, "Start lies after End"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(SplineError, match=message):
        lay(TEN, **settings)
