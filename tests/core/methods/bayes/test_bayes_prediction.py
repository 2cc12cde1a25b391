import pickle

import numpy as np
import pytest
from bayes_cases import dense_cokriging, fixed_posterior, observe, simulate, truth
from scipy import stats

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.estimates.layers import Layers
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.bayes import likelihood, simulation
from kriging_toolbox.core.methods.bayes.mixture import Mixture
from kriging_toolbox.core.methods.bayes.posterior import Posterior, covariance_quantities
from kriging_toolbox.core.methods.bayes.prediction import make_predictor
from kriging_toolbox.core.methods.bayes.priors import Priors
from kriging_toolbox.core.methods.bayes.simulation import joint_draws
from kriging_toolbox.core.methods.bayes.specification import Parameters, Specification

SPECIFICATIONS = [
    Specification("matern", noise="full"),
    Specification("spherical", "diagonal", "shared", "common"),
    Specification(noise="none"),
    Specification(spatial="none", noise="full"),
]


@pytest.fixture(params=["exact", "nearest"])
def path(request, monkeypatch):
    if request.param == "nearest":
        monkeypatch.setattr(likelihood, "MOST_EXACT", 0)
        monkeypatch.setattr(simulation, "MOST_EXACT", 0)
    return request.param


def places(count):
    random = np.random.default_rng(7)
    return Targets(random.uniform(30, 70, (count, 2)), random.normal(5, 1, (count, 1)))


@pytest.mark.parametrize("specification", SPECIFICATIONS, ids=str)
def test_the_prediction_mixes_dense_cokrigings(specification, path):
    draws, targets = [truth(specification, 3), truth(specification, 3, scale=2)], places(9)
    # So few samples are all among the nearest.
    observations = observe(*simulate(draws[0], 50 if path == "exact" else 13, missing=0.2))
    estimate = make_predictor(fixed_posterior(observations, *draws), Feedback()).predict(targets)
    means, covariances, effects = zip(*(dense_cokriging(observations, each, targets) for each in draws))
    variance = np.mean([each.diagonal() for each in covariances], axis=0) + np.var(means, axis=0)
    assert estimate.mean.T.ravel() == pytest.approx(np.mean(means, axis=0))
    assert estimate.variance.T.ravel() == pytest.approx(variance)
    assert estimate.extras["effect"].T.ravel() == pytest.approx(np.mean(effects, axis=0), abs=1e-7)


def test_a_place_does_not_depend_on_its_company_or_on_pickling(path):
    observations, targets = observe(*simulate(truth(), 200)), places(700)
    predictor = make_predictor(fixed_posterior(observations, truth(), truth(scale=2)), Feedback())
    layers = Layers(("pred", "variance", "lower", "upper", "probability", "effect"), 20.0)
    whole, rows = layers.compute(predictor, targets)[0], np.array([699, 3, 350])
    few = layers.compute(pickle.loads(pickle.dumps(predictor)), targets.take(rows))[0]
    for name in layers.names:
        assert few[name] == pytest.approx(whole[name][:, rows], abs=1e-10)
    assert predictor.predict(targets, spread=False).mean == pytest.approx(whole["pred"], abs=1e-12)


def test_the_nearest_samples_predict_almost_as_all(monkeypatch):
    posterior, targets = fixed_posterior(observe(*simulate(truth(), 300)), truth()), places(100)
    exact = make_predictor(posterior, Feedback()).predict(targets)
    monkeypatch.setattr(likelihood, "MOST_EXACT", 0)
    near = make_predictor(posterior, Feedback()).predict(targets)
    assert 0 < np.sqrt(np.mean((near.mean - exact.mean) ** 2 / exact.variance)) < 0.05
    assert near.variance == pytest.approx(exact.variance, rel=0.02)


@pytest.mark.parametrize("family", ["exponential", "gaussian"])
def test_without_noise_a_target_on_a_sample_returns_it(family, path):
    parameters = truth(Specification(family, noise="none"))
    observations = observe(*simulate(parameters, 30))
    posterior, targets = (
        fixed_posterior(observations, parameters),
        Targets(observations.coords + 1e-10, observations.covariates),
    )
    estimate = make_predictor(posterior, Feedback()).predict(targets)
    assert pytest.approx(observations.values, abs=1e-6) == estimate.quantile(0.975).T
    assert ((estimate.variance >= 0) & (estimate.variance < 1e-12)).all()
    assert next(joint_draws(posterior, targets, 1, 0, Feedback())) == pytest.approx(
        observations.values, abs=0.02
    )


def test_an_overshoot_is_counted():
    xy, values = (
        np.array([[0, 0], [0.01, 0], [100, 0], [0, 100], [100, 100]]),
        np.array([[10.0, 11, 10, 10, 10]]).T,
    )
    parameters = Parameters.unpack(Specification("gaussian", noise="none"), np.array([1, 0.01]), 1)
    predictor = make_predictor(fixed_posterior(observe(xy, values), parameters), Feedback())
    ((warning, count),) = predictor.predict(Targets.plain(np.array([[30.0, 0], [100, 100]]))).tallies.items()
    assert "overshoots" in warning and count == 1


@pytest.mark.parametrize("specification", [SPECIFICATIONS[0], SPECIFICATIONS[3]], ids=str)
def test_joint_draws_have_the_dense_covariance(specification, path, monkeypatch):
    monkeypatch.setattr(simulation, "_MOST_PARAMETER_DRAWS", 7)
    parameters, targets = truth(specification), places(6)
    observations = observe(*simulate(parameters, 13, missing=0.2))
    draws = np.array(
        list(joint_draws(fixed_posterior(observations, parameters), targets, 20_000, 0, Feedback()))
    )
    mean, covariance, _ = dense_cokriging(observations, parameters, targets)
    scores = np.linalg.solve(np.linalg.cholesky(covariance), (draws.reshape(20_000, -1) - mean).T)
    assert np.abs(scores.mean(axis=1)).max() < 0.03
    assert np.abs(np.cov(scores) - np.eye(12)).max() < 0.04


@pytest.mark.parametrize("separation", [0.1, 3, 100])
def test_quantiles_and_probabilities_are_the_mixtures(separation):
    random = np.random.default_rng(0)
    means, spreads = separation * random.normal(size=(12, 2, 300)), random.lognormal(0, 1, (12, 2, 300))
    mixture = Mixture(means, spreads**2)
    for probability in (0.025, 0.975):
        reached = stats.norm.cdf(mixture.quantile(probability), means, spreads).mean(axis=0)
        assert reached == pytest.approx(probability, abs=1e-6)
    assert mixture.exceedance(0.4) == pytest.approx(stats.norm.sf(0.4, means, spreads).mean(axis=0))


def test_representatives_stand_for_all_draws_better_than_chance():
    logs = np.random.default_rng(0).normal(size=(4, 1000, 3)) @ np.array(
        [[1, -0.8, 0.5], [0, 0.4, 0], [0, 0, 1]]
    )
    posterior = Posterior(
        observe(*simulate(truth(responses=1), 12)), Specification(), Priors(), logs[..., :2], np.exp(logs)
    )
    chosen = np.log([each.pack() for each in posterior.representatives(32)])
    spread = logs.std(axis=(0, 1))
    assert np.abs(chosen.mean(axis=0) / spread).max() < 0.08  # chance has a standard error of 0.18
    assert chosen.std(axis=0) == pytest.approx(spread, rel=0.1)


@pytest.mark.parametrize("family", ["exponential", "matern", "gaussian"])
def test_correlations_and_effective_ranges(family):
    parameters = truth(Specification(family, noise="full"))
    found = covariance_quantities(parameters.specification, parameters.pack(), 2)
    assert found["K_correlation[2,1]"] == pytest.approx(1.2 / np.sqrt(6))
    assert found["Psi_correlation[2,1]"] == pytest.approx(0.1 / np.sqrt(0.15))
    reach = np.array([found["effective_range[1]"], found["effective_range[2]"]])
    assert np.diag(parameters.correlations(reach)) == pytest.approx(0.05, abs=1e-4)
