"""Sums of variograms over different axes, against dense algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from textbook import lattice, model_of, semivariances, stacked, wavy

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.covariance.kernel import Kernel, support
from kriging_toolbox.core.covariance.sums import CovarianceSum, Term
from kriging_toolbox.core.data.space import PLANE, Space
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.solvers.search.settings import Search

SPATIAL = Term(model_of("spherical", 0.3, azimuth=30, ratio=0.5), (1, 1, 0))
TEMPORAL = Term(model_of("exponential", 0.2, reach=3.0), (0, 0, 1))
JOINT = Term(model_of("matern", 0.1), (1, 1, 12))
SUM_METRIC = CovarianceSum((SPATIAL, TEMPORAL, JOINT))
UNBOUNDED = CovarianceSum((SPATIAL, Term(model_of("linear", 0.0), (0, 0, 1)), JOINT))
SEARCHES = pytest.mark.parametrize("search", [Search(), Search(radius=1e4)])


def records(stations=12, days=8):
    generator = np.random.default_rng(0)
    places = generator.uniform(0, 100, (stations, 2))
    every = np.column_stack([np.repeat(places, days, axis=0), np.tile(np.arange(days), stations)])
    return generator.permutation(every)


def gamma(model, first, second):
    return sum(semivariances(term.model, first * term.scales, second * term.scales) for term in model.terms)


def textbook(samples, model, targets):
    ones = np.ones((len(samples), 1))
    matrix = np.block([[gamma(model, samples.coords, samples.coords), ones], [ones.T, 0]])
    sides = np.vstack([gamma(model, samples.coords, targets), np.ones(len(targets))])
    weights = np.linalg.solve(matrix, sides)
    return np.array([samples.values @ weights[:-1], (weights * sides).sum(axis=0), weights[-1]])


@SEARCHES
@pytest.mark.parametrize("model", [SUM_METRIC, UNBOUNDED])
def test_gaps_and_new_places_in_space_and_time(model, search):
    samples = wavy(records()[:70], space=Space(3))
    targets = np.vstack([records()[60:], records()[:10] + [3, 1, 0], records()[:10] + [0, 0, 0.5]])
    estimate = make_kriging(samples, model, Feedback(), search=search).predict(Targets.plain(targets))
    assert_allclose(stacked(estimate), textbook(samples, model, targets), atol=1e-9)


@SEARCHES
def test_structures_on_the_plane_may_each_have_their_own_anisotropy(search):
    model = CovarianceSum(
        tuple(Term(model_of("exponential", azimuth=azimuth, ratio=0.3), (1, 1)) for azimuth in (20, 110))
    )
    samples = wavy(np.random.default_rng(0).uniform(0, 100, (200, 2)), space=PLANE)
    estimate = make_kriging(samples, model, Feedback(), search=search).predict(Targets.plain(lattice(30)))
    assert_allclose(stacked(estimate), textbook(samples, model, lattice(30)), atol=1e-9)


def test_a_label_too_small_to_sway_the_search_still_tells_holes_apart():
    holes = np.arange(30) // 10
    coords = np.column_stack([np.random.default_rng(0).uniform(0, 1e4, (30, 3)), 1e-9 * holes])
    shared = Term(model_of("exponential", 1.0, reach=1e-3), (0, 0, 0, 1e9))
    kernel = Kernel.of(wavy(coords, space=Space(4)), CovarianceSum((shared,)))
    places = kernel.place(coords)
    assert_allclose(kernel.between(places, places), holes[:, None] == holes, atol=1e-12)


def test_a_nugget_in_time_does_not_average_out_over_a_cell():
    kernel = Kernel.of(wavy(records(), space=Space(3)), SUM_METRIC)
    cell = Targets(records()[:1], np.empty((1, 0)), np.array([[[10.0, 0, 0], [0, 10, 0]]]))
    weights, nodes = map(np.array, zip(*support(cell)))
    nodes = nodes[:, 0]
    within = SUM_METRIC.sill - gamma(SUM_METRIC, nodes, nodes)
    within -= (SPATIAL.model.nugget + JOINT.model.nugget) * (cdist(nodes, nodes) == 0)
    assert kernel.scale * kernel.own_variance(cell) == pytest.approx(weights @ within @ weights)


def test_an_azimuth_needs_both_axes_of_the_map():
    with pytest.raises(ValueError, match="leave out"):
        Term(SPATIAL.model, (0, 1, 1))
