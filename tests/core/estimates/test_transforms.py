import numpy as np
import pytest
from datasets import scatter
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from kriging_toolbox import core
from kriging_toolbox.core.base.choices import TRANSFORMS
from kriging_toolbox.core.data.transforms import Transform, fit_transform
from kriging_toolbox.core.estimates.back_transform import back_transform
from kriging_toolbox.core.estimates.predictor import Gaussian

SKEWED = np.random.default_rng(0).gamma(2, 5, 300)


@pytest.mark.parametrize("name", TRANSFORMS)
def test_the_inverse_undoes_the_transform(name):
    transform = fit_transform(name, SKEWED)
    np.testing.assert_allclose(transform.inverse(transform.forward(SKEWED)), SKEWED)


@pytest.mark.parametrize("name", TRANSFORMS)
@given(place=st.floats(0.1, 0.9), share=st.floats(0.01, 0.8))
def test_estimates_go_back_as_their_distribution_does(name, place, share):
    transform = fit_transform(name, SKEWED)
    modelled = transform.forward(SKEWED)
    centre, variance = np.quantile(modelled, place), share * modelled.var()
    draws = transform.inverse(stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000, centre, np.sqrt(variance)))
    estimate = back_transform(Gaussian(np.array([centre]), np.array([variance])), transform)
    assert estimate.mean[0] == pytest.approx(draws.mean(), rel=1e-3)
    assert estimate.variance[0] == pytest.approx(draws.var(), rel=1e-2)
    assert estimate.quantile(0.975)[0] == pytest.approx(np.quantile(draws, 0.975), rel=1e-3)
    for threshold in (-1, 0, 9, 1e3):
        assert estimate.exceedance(threshold)[0] == pytest.approx(np.mean(draws > threshold), abs=1e-4)


def test_box_cox_finds_the_likeliest_exponent():
    assert fit_transform("boxcox", SKEWED).exponent == pytest.approx(stats.boxcox(SKEWED)[1], abs=0.006)


def test_a_smoothed_anscombe_value_goes_back_without_bias():
    transform, counts = Transform("anscombe", smoothed=True), np.arange(200)
    assert transform.inverse(stats.poisson.pmf(counts, 8) @ transform.forward(counts)) == pytest.approx(
        8, abs=0.005
    )


def test_lognormal_ordinary_kriging_is_unbiased():
    """The log of the prediction is linear in the logs of the samples, so its expectation is known."""
    model, xy, target = core.Variogram(0.1, [core.Structure("exponential", 0.9, 30)]), scatter(6), [[140, 50]]

    def log_prediction(logs):
        return np.log(core.krige(xy, np.exp(logs), target, variogram=model, transform="log").mean[0])

    base = np.arange(6.0) / 6
    weights = np.array([log_prediction(base + step) - log_prediction(base) for step in np.eye(6)])
    constant = log_prediction(base) - weights @ base
    among = 1 - model.gamma(np.linalg.norm(xy[:, None] - xy, axis=2))
    assert constant + weights @ among @ weights / 2 == pytest.approx(model.sill / 2)
