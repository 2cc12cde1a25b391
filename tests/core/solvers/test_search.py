"""The searches against brute force."""

import numpy as np
import pytest
from datasets import scatter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from textbook import GLOBE, lattice, model_of, on_globe, wavy

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.space import PLANE
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.solvers.search.settings import Search


def neighbours(coords, search, targets, space=PLANE):
    finder = make_kriging(
        wavy(coords, space=space), model_of("spherical"), Feedback(), search=search
    ).system.finder
    groups = finder.find(targets, None)
    return groups.sets[groups.of_target]


@given(st.sampled_from([1, 3, 12, 40]), st.sampled_from([None, 6.0, 25.0]), st.booleans(), st.integers(0, 99))
def test_close_targets_get_exactly_their_nearest_samples(count, radius, globe, seed):
    coords, targets = scatter(150, seed) ** 2 / 100, lattice(70, 30.0) + seed / 2
    if globe:
        coords, targets = on_globe(coords), on_globe(targets)
    distances = cdist(targets, coords)
    expected = np.argsort(distances, axis=1)[:, :count]
    expected[np.take_along_axis(distances, expected, axis=1) > (radius or np.inf)] = -1
    found = neighbours(coords, Search(count, radius=radius), targets, GLOBE if globe else PLANE)
    assert_array_equal(np.sort(found, axis=1), np.sort(expected, axis=1))


def test_a_sample_exactly_at_the_radius_counts():
    assert (neighbours(lattice(11), Search(radius=10), np.array([[50.0, 50.0]])) >= 0).sum() == 5


@pytest.mark.parametrize("sectors", [4, 8])
@pytest.mark.parametrize("radius", [None, 30.0])
def test_each_sector_gives_its_nearest_samples(sectors, radius):
    coords, targets = scatter(200) ** 2 / 100, scatter(40, side=120) - 10
    for target, found in zip(targets, neighbours(coords, Search(24, 1, radius, sectors), targets)):
        offsets = coords - target
        distances, sector = np.hypot(*offsets.T), np.arctan2(*offsets.T) // (2 * np.pi / sectors)
        order = [row for row in np.argsort(distances) if distances[row] <= (radius or np.inf)]
        expected = [[row for row in order if sector[row] == each][: 24 // sectors] for each in set(sector)]
        assert sorted(found[found >= 0]) == sorted(sum(expected, []))


def test_sectors_reach_across_dense_survey_lines():
    along = np.linspace(0, 100, 5_000)
    coords = np.vstack([np.column_stack([along, np.full(5_000, y)]) for y in (0.0, 40.0)])
    (found,) = neighbours(coords, Search(16, sectors=4), np.array([[50.0, 3.0]]))
    assert sorted(coords[found, 1]) == [0] * 8 + [40] * 8
