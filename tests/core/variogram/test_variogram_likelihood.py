from dataclasses import replace

import numpy as np
import pytest
from datasets import scatter, simulate
from scipy.spatial.distance import cdist

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.covariance.model import Structure, Variogram, rescale, stretch
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.data.trend import Trend
from kriging_toolbox.core.variogram.likelihood import NEIGHBOURS, Likelihood

TRUTH = Variogram(0.1, (Structure("exponential", 1, 15),))
MODELS = [
    TRUTH,
    Variogram(0.2, (Structure("matern", 1, 9, 1.2), Structure("spherical", 0.5, 60)), 30, 0.5),
    Variogram(0.1, (Structure("power", 0.05, shape=1.3),)),
]


def samples_of(count):
    coords = scatter(count)
    return replace(Samples.plain(coords, simulate(TRUTH, coords)), errors=np.linspace(0, 0.2, count))


def deviance_of_contrasts(samples, trend, model):
    """REML from its definition, which needs no covariance."""
    design = trend.design(samples.coords, samples.covariates)
    contrasts = np.linalg.svd(design)[0][:, trend.size :]
    coords = stretch(model, samples.coords)
    matrix = contrasts.T @ (np.diag(samples.errors) - model.gamma(cdist(coords, coords))) @ contrasts
    values = contrasts.T @ samples.values
    return np.linalg.slogdet(matrix)[1] + values @ np.linalg.solve(matrix, values)


@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize(("count", "exact_up_to"), [(70, 70), (NEIGHBOURS + 1, 0)])
def test_reml_is_the_likelihood_of_contrasts(order, count, exact_up_to):
    samples = samples_of(count)
    trend = Trend.of(samples, order)
    likelihood = Likelihood.of(samples, trend, exact_up_to, Feedback())
    gaps = [likelihood.misfit(model).value - deviance_of_contrasts(samples, trend, model) for model in MODELS]
    assert np.ptp(gaps) < 1e-7


def test_coefficients_are_generalised_least_squares():
    samples = samples_of(60)
    trend = Trend.of(samples, 1)
    matrix = TRUTH.sill - TRUTH.gamma(cdist(samples.coords, samples.coords)) + np.diag(samples.errors)
    design = trend.design(samples.coords, samples.covariates)
    weighted = np.linalg.solve(matrix, design).T
    found = Likelihood.of(samples, trend, 60, Feedback()).coefficients(TRUTH)
    np.testing.assert_allclose(found, np.linalg.solve(weighted @ design, weighted @ samples.values))


def test_vecchia_is_close_to_exact():
    samples = samples_of(600)
    exact, approximate = (Likelihood.of(samples, Trend.of(samples, 0), n, Feedback()) for n in (600, 0))
    for model in MODELS:
        assert approximate.misfit(model).value == pytest.approx(exact.misfit(model).value, abs=4)


def test_the_free_scale_is_the_best_one():
    samples = replace(samples_of(60), errors=np.zeros(60))
    likelihood = Likelihood.of(samples, Trend.of(samples, 0), 60, Feedback())
    free = likelihood.misfit(TRUTH, free_scale=True)
    below, at, above = (
        likelihood.misfit(rescale(TRUTH, variance=free.scale * f)).value for f in (0.99, 1, 1.01)
    )
    assert at == pytest.approx(free.value)
    assert at < min(below, above)


def test_a_budget_of_conditionals_sees_short_and_long_distances():
    samples = Samples.plain(scatter(30_000), scatter(30_000, 1)[:, 0])
    likelihood = Likelihood.of(samples, Trend.of(samples, 0), 0, Feedback(), conditionals=400)
    assert 380 < likelihood.count <= 400
    assert np.mean(likelihood.distances < 2) > 0.1
    assert np.mean(likelihood.distances > 15) > 0.05
