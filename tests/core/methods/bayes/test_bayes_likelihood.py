import numpy as np
import pytest
from bayes_cases import dense_covariance, fixed_posterior, observe, raw_design, simulate, truth
from scipy import stats

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.methods.bayes.comparison import FORMS
from kriging_toolbox.core.methods.bayes.dic import conditional_criterion
from kriging_toolbox.core.methods.bayes.likelihood import MarginalLikelihood
from kriging_toolbox.core.methods.bayes.priors import Normal
from kriging_toolbox.core.methods.bayes.specification import Specification
from kriging_toolbox.core.solvers.stacked.matrices import Exact
from kriging_toolbox.core.solvers.stacked.neighbours import NearestNeighbours, neighbour_count

SPECIFICATIONS = [
    *(Specification("exponential", *forms) for forms in FORMS),
    *(Specification(family, noise="full") for family in ("matern", "spherical", "gaussian")),
    Specification(spatial="none", noise="full"),
    Specification(spatial="common", decay="separate"),
]


def dense(observations, parameters):
    seen = np.isfinite(observations.values).ravel()
    design = raw_design(observations.covariates, observations.responses)[seen]
    covariance = dense_covariance(parameters, observations.coords)[seen][:, seen]
    return covariance, design, observations.values.ravel()[seen]


@pytest.mark.parametrize("specification", SPECIFICATIONS, ids=str)
def test_deviance_and_coefficients_equal_the_dense_ones(specification):
    parameters = truth(specification, 3)
    observations = observe(*simulate(parameters, 25, missing=0.25))
    covariance, design, values = dense(observations, parameters)
    inverse = np.linalg.inv(covariance)
    doubt = np.linalg.inv(design.T @ inverse @ design)
    beta = doubt @ design.T @ inverse @ values
    regression = MarginalLikelihood.of(observations, specification, None).regression(parameters)
    matrix, shift = observations.unscaling()
    assert matrix @ regression.fit.coefficients() + shift == pytest.approx(beta)
    assert matrix @ regression.fit.spread() @ regression.fit.spread().T @ matrix.T == pytest.approx(
        doubt, abs=1e-8
    )
    residuals = values - design @ beta
    expected = np.linalg.slogdet(covariance)[1] + residuals @ inverse @ residuals
    assert regression.deviance(regression.fit.coefficients()) == pytest.approx(expected)


@pytest.mark.parametrize(("variance", "is_flat"), [(0.5, False), (1e7, True)])
def test_beta_is_integrated_out(variance, is_flat):
    observations, prior = (
        observe(*simulate(truth(), 20)),
        Normal(np.array([9.0, 2, 11, 1]), variance * np.eye(4)),
    )
    likelihood = MarginalLikelihood.of(observations, Specification(), None if is_flat else prior)
    gaps = []
    for parameters in (truth(), truth(scale=2.5)):
        covariance, design, values = dense(observations, parameters)
        covariance += design @ prior.covariance @ design.T
        residuals = values - design @ prior.mean
        expected = (
            -(np.linalg.slogdet(covariance)[1] + residuals @ np.linalg.solve(covariance, residuals)) / 2
        )
        gaps.append(likelihood.regression(parameters).log_likelihood - expected)
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-4)


def test_vecchia_with_all_neighbours_is_exact():
    parameters = truth(Specification("matern", noise="full"), 3)
    observations = observe(*simulate(parameters, 15, missing=0.3))
    factor = NearestNeighbours(observations.stacking, 45).factor(parameters)
    covariance, whitening = dense(observations, parameters)[0], factor.matrix().toarray()
    assert whitening.T @ whitening == pytest.approx(np.linalg.inv(covariance), abs=1e-7)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(covariance)[1])


@pytest.mark.parametrize(("responses", "rare"), [(1, False), (2, False), (2, True)])
def test_vecchia_loses_little_information(responses, rare):
    parameters = truth(responses=responses)
    xy, values, covariates = simulate(parameters, 700 // responses)
    if rare:
        values[30:, 1] = np.nan
    observations = observe(xy, values, covariates)
    exact = Exact(observations.stacking).factor(parameters)
    near = NearestNeighbours(observations.stacking, neighbour_count(responses)).factor(parameters)
    divergence = (near.log_determinant - exact.log_determinant) / 2  # Kullback and Leibler's
    assert 0 < divergence < 0.005 * len(observations.stacking)


def test_unmarginalised_deviance_equals_that_of_drawn_effects():
    parameters = truth(Specification(noise="full"))
    observations = observe(*simulate(parameters, 15, missing=0.2))
    posterior = fixed_posterior(observations, parameters)
    covariance, design, values = dense(observations, parameters)
    seen = np.isfinite(observations.values).ravel()
    noise = np.kron(np.eye(15), parameters.noise)[seen][:, seen]
    signal = covariance - noise + 1e6 * design @ design.T
    doubt = np.linalg.inv(np.linalg.inv(signal) + np.linalg.inv(noise))
    mean = doubt @ np.linalg.solve(noise, values)
    signals = stats.multivariate_normal(mean, doubt).rvs(100_000, np.random.default_rng(0))
    density = stats.multivariate_normal(values, noise).logpdf
    average, at_mean = (
        -2 * density(each).mean() - seen.sum() * np.log(2 * np.pi) for each in (signals, mean)
    )
    found = conditional_criterion(posterior, posterior.likelihood(), Feedback())
    assert (found.pd, found.dic) == pytest.approx((average - at_mean, 2 * average - at_mean), abs=0.15)
