import numpy as np
import pytest
from scipy.sparse import coo_matrix, csgraph
from splinewalk.core.models import grouping, pieces
from splinewalk.core.models.grouping import Piece


@pytest.mark.parametrize("seed", range(6))
def test_pieces_are_scipys_components_also_when_every_face_is_cut_apart(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(300, 3))
    triangles = rng.integers(0, 300, (rng.integers(40, 140), 3))
    edges = np.repeat(triangles[:, 0], 2), triangles[:, 1:].ravel()
    _, expected = csgraph.connected_components(
        coo_matrix((np.ones(len(edges[0])), edges), (300, 300))
    )
    found = pieces.labels_of(points[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3))
    expected = expected[triangles.ravel()]
    assert ((found[:, None] == found) == (expected[:, None] == expected)).all()
    assert set(found) == set(range(found.max() + 1))


class Boxes:
    """Takes each piece that is as long as high, and narrow, for a wheel."""

    def __init__(self, listed):
        self.sizes = [np.diff(each.box, axis=0)[0] for each in listed]

    def wheel_count(self, numbers):
        count = sum(np.allclose(self.sizes[each], (0.2, 0.7, 0.7)) for each in numbers)
        return count if count < len(numbers) else 0

    def is_sheet(self, number):
        return False


def piece(size, place, family, **others):
    low = np.subtract(place, np.multiply(size, (0.5, 0.5, 0)))
    return Piece(np.array([low, low + size]), family, **others)


def car(x, families, **others):
    wheels = [((0.2, 0.7, 0.7), (x + dx, y, 0)) for dx in (-0.8, 0.8) for y in (-1.3, 1.3)]
    shapes = [((1.7, 4.4, 1), (x, 0, 0.3)), *wheels]
    return [piece(*each, family, **others) for each, family in zip(shapes, families, strict=False)]


def models(listed):
    return sorted(map(sorted, grouping.models(listed, Boxes(listed))))


@pytest.mark.parametrize("clicked", range(5))
def test_any_part_gives_its_car_without_the_floor_the_hall_or_the_next_car(clicked):
    around = [piece((30, 30, 0), (0, 0, 0), 20), piece((20, 20, 8), (0, 0, 0), 21)]
    listed = [*car(0, range(5)), *car(2.1, range(5, 10)), *around]
    listed[clicked] = listed[clicked]._replace(is_selected=True)
    assert models(listed) == [[0, 1, 2, 3, 4]]


def test_what_one_parent_holds_is_one_model_unless_it_is_clearly_several():
    forks = piece((1, 2.5, 0.1), (0, -3.6, 0), 0, is_selected=True)
    assert models([*car(0, [0] * 5, is_selected=True), forks]) == [list(range(6))]
    two = [*car(0, [0] * 5, is_selected=True), *car(2.5, [0] * 5, is_selected=True)]
    assert models(two) == [list(range(5)), list(range(5, 10))]


def test_a_wing_on_wheels_is_no_ground():
    wing = piece((60, 60, 2), (0, 0, 0.6), 9, is_selected=True)
    assert models([wing, *car(0, range(5), is_selected=True)[1:]]) == [list(range(5))]
