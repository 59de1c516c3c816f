import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import LinearNDInterpolator
from splinewalk.core.geometry.terrain import Terrain


@pytest.mark.parametrize("seed", range(4))
def test_heights_are_scipys_on_a_very_uneven_mesh(seed):
    rng = np.random.default_rng(seed)
    places, heights = (
        rng.normal(size=(900, 2)) * 10 ** rng.uniform(-2, 2, (900, 1)),
        rng.normal(size=900),
    )
    truth = LinearNDInterpolator(places, heights)
    terrain = Terrain(np.c_[places, heights].T, truth.tri.simplices.T)
    asked = np.vstack([rng.normal(size=(3000, 2)) * 10 ** rng.uniform(-2, 2.5, (3000, 1)), places])
    assert_allclose(terrain.heights(np.c_[asked, asked[:, 0]].T), truth(asked), atol=1e-4)


def test_the_nearest_of_several_surfaces():
    corners = np.array([(x, y, z) for z in (0, 5) for x, y in ((-9, -9), (9, -9), (0, 9))], float)
    terrain = Terrain(corners.T, np.array([(0, 1, 2), (3, 4, 5)]).T)
    assert terrain.heights(np.array([(0, 0, z) for z in (-3, 2, 3, 9)], float).T).tolist() == [
        0,
        0,
        5,
        5,
    ]
