"""The sparse algebra against the n × n formulas."""

from dataclasses import replace

import numpy as np
import pytest
from datasets import scatter
from scipy.spatial.distance import cdist

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.data.space import PLANE, Globe
from kriging_toolbox.core.data.trend import Trend
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.frk.cells import FineCells
from kriging_toolbox.core.methods.frk.dissection import Dissection
from kriging_toolbox.core.methods.frk.em import em_step
from kriging_toolbox.core.methods.frk.latent import LatentMoments, Variances
from kriging_toolbox.core.methods.frk.layout import BasisLayout, lay_out
from kriging_toolbox.core.methods.frk.places import Places
from kriging_toolbox.core.methods.frk.predictor import FixedRank, Scaling
from kriging_toolbox.core.methods.frk.sums import DesignMatrix, Sums

CLOSE = {"rel": 1e-8, "abs": 1e-10}


def points(count, seed, globe):
    if not globe:
        return scatter(count, seed)
    directions = np.random.default_rng(seed).normal(size=(count, 3))
    return 100 * directions / np.linalg.norm(directions, axis=1, keepdims=True)


class Problem:
    """Some places are read twice, and many cells hold several places."""

    def __init__(self, full, cells, unequal, globe, order=1):
        random, feedback = np.random.default_rng(1), Feedback()
        space = Globe(radius=100) if globe else PLANE
        coords = points(260, 0, globe)
        near = coords[:100] + 0.03 * (coords[100:200] - coords[:100])
        near *= 100 / np.linalg.norm(near, axis=1, keepdims=True) if globe else 1
        self.coords = coords = np.vstack([coords, near, coords[: 30 * unequal]])
        self.errors = random.uniform(0.05, 0.5, len(coords)) if unequal else np.full(len(coords), 0.2)
        self.values = np.sin(coords[:, 0] / 15) + 0.5 * random.normal(size=len(coords))
        covariates = random.normal(size=(len(coords), order))
        self.trend = Trend.of(
            Samples(coords, self.values, covariates, self.errors, ("c",) * order, space), order
        )
        self.terms = self.trend.design(coords, covariates)
        self.basis = basis = lay_out(
            coords, BasisLayout(3 if full else 4, min_support=1), feedback, space=space
        )
        self.cells = FineCells.over(coords, basis.finest_spacing / 2, space)

        levels = random.uniform(0.05, 0.5, len(basis.levels))
        self.K = np.diag(levels[basis.level_of])
        if full:
            self.K += 0.2 * np.exp(-cdist(basis.centres, basis.centres) / 30)
        self.variances = Variances(self.K if full else levels, 0.15 * cells, 0.07)
        self.dissection = Dissection.of(basis, self.trend.size, self.cells.reach, feedback, dense=full)
        places = Places.of(coords, np.column_stack([self.terms, self.values]), self.errors)
        # Summed with another variance, so that the reweighting is tested too.
        sums = Sums.of(DesignMatrix(basis, self.cells, self.dissection), places, 0.3, feedback)
        self.posterior = LatentMoments.of(sums, self.variances, feedback)

        self.keys = self.cells.keys(coords)
        self.C = self.keys[:, None] == np.unique(self.keys)
        self.P = (coords[:, None] == np.unique(coords, axis=0)).all(axis=2)
        self.S = self.bisquares(coords)
        self.noise = 0.07 * self.P @ self.P.T + np.diag(self.errors)
        if cells:
            weighted = self.C.T @ np.linalg.inv(self.noise)
            self.S = self.C @ np.linalg.solve(weighted @ self.C, weighted @ self.S)
        self.sigma = self.S @ self.K @ self.S.T + self.variances.cell * self.C @ self.C.T + self.noise
        self.inverse = np.linalg.inv(self.sigma)
        self.information = self.terms.T @ self.inverse @ self.terms
        self.gls = np.linalg.solve(self.information, self.terms.T @ self.inverse)
        self.projection = self.inverse - self.inverse @ self.terms @ self.gls

    def bisquares(self, coords):
        ratio = cdist(coords, self.basis.centres) / self.basis.radii
        return np.where(ratio < 1, (1 - ratio**2) ** 2, 0)

    def second_moment(self, prior, loading):
        """Of a hidden vector with the covariance `prior` that enters the data through `loading`."""
        cross = prior @ loading.T
        mean = cross @ self.projection @ self.values
        return prior - cross @ self.projection @ cross.T + np.outer(mean, mean)

    def compare_predictions(self, coords, terms):
        values, (cell, point) = self.bisquares(coords), (self.variances.cell, self.variances.point)
        same_place = cdist(coords, self.coords) == 0
        cross = values @ self.K @ self.S.T + cell * (self.cells.keys(coords)[:, None] == self.keys)
        cross += point * same_place
        u = terms - cross @ self.inverse @ self.terms
        mean = terms @ self.gls @ self.values + cross @ self.projection @ self.values
        variance = ((values @ self.K) * values).sum(axis=1) + cell + point
        variance -= ((cross @ self.inverse) * cross).sum(axis=1)
        multipliers = np.linalg.solve(self.information, u.T).T

        scaling = Scaling(self.trend, np.zeros(self.trend.size), 1.0)
        predictor = FixedRank.of(self.posterior, scaling, 0.0, Feedback())
        # What dropped functions add is no part of these formulas.
        predictor = replace(predictor, gaps=replace(predictor.gaps, fullness=0 * predictor.gaps.fullness))
        covariates = terms[:, -1:] * self.trend.covariate_scale + self.trend.covariate_centre
        found = predictor.predict(Targets(coords, covariates))
        assert found.mean == pytest.approx(mean, **CLOSE)
        assert found.variance == pytest.approx(variance + (multipliers * u).sum(axis=1), **CLOSE)
        assert found.lagrange == pytest.approx((multipliers * terms).sum(axis=1), **CLOSE)


# Whether K is full, cells share a fine scale, the errors are unequal, and the samples lie on a sphere.
CASES = [(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 1, 0), (1, 1, 1, 0), (1, 0, 0, 1)]


@pytest.fixture(scope="module", params=CASES, ids=str)
def problem(request):
    return Problem(*request.param)


def test_the_problems_are_cut_into_pieces(problem):
    assert len(problem.dissection.pieces) > 2
    assert problem.C.shape[1] < problem.P.shape[1]


def test_likelihood(problem):
    log_det = np.linalg.slogdet(problem.sigma)[1] + np.linalg.slogdet(problem.information)[1]
    constant = (len(problem.values) - problem.trend.size) * np.log(2 * np.pi)
    expected = -(log_det + problem.values @ problem.projection @ problem.values + constant) / 2
    assert problem.posterior.log_likelihood == pytest.approx(expected, rel=1e-10)


def test_prediction_and_variance(problem):
    coords = points(200, 5, problem.coords.shape[1] == 3)
    coords[:5] *= 1 if coords.shape[1] == 3 else 4
    problem.compare_predictions(coords, problem.trend.design(coords, np.linspace(-1, 1, 200)[:, None]))


@pytest.mark.parametrize("case", [case for case in CASES if not case[1]], ids=str)
def test_smoothing_at_the_samples(case):
    problem = Problem(*case)
    problem.compare_predictions(problem.coords, problem.terms)


def test_smoothing_with_cells_has_the_variance_that_it_states():
    problem = Problem(0, 1, 0, 0, order=0)
    scaling = Scaling(problem.trend, np.zeros(problem.trend.size), 1.0)
    predictor = FixedRank.of(problem.posterior, scaling, 0.0, Feedback())
    found = replace(predictor, gaps=replace(predictor.gaps, fullness=0 * predictor.gaps.fullness)).predict(
        Targets.plain(problem.coords)
    )
    # The surface and ξ by kriging; then each place takes its share of what is left.
    values, share = problem.bisquares(problem.coords), 0.07 / 0.27
    shared = 0.15 * problem.C @ problem.C.T
    weights = problem.terms @ problem.gls + (values @ problem.K @ problem.S.T + shared) @ problem.projection
    weights = (1 - share) * weights + share * np.eye(len(values))
    assert found.mean == pytest.approx(weights @ problem.values, **CLOSE)
    miss = weights - np.eye(len(values))
    signal = values @ problem.K @ values.T + shared + 0.07 * np.eye(len(values))
    assert found.variance == pytest.approx(
        np.diag(miss @ signal @ miss.T + 0.2 * weights @ weights.T), **CLOSE
    )


def test_an_em_step(problem):
    now = problem.variances
    step = em_step(problem.posterior, problem.posterior.evidence(Feedback()))
    moment, level_of = problem.second_moment(problem.K, problem.S), problem.basis.level_of
    expected = moment if now.is_full else np.bincount(level_of, moment.diagonal()) / np.bincount(level_of)
    np.testing.assert_allclose(step.coefficients, expected, rtol=1e-8, atol=1e-10)
    cells = problem.second_moment(now.cell * np.eye(problem.C.shape[1]), problem.C)
    assert step.cell == pytest.approx(cells.diagonal().mean(), **CLOSE)
    if np.ptp(problem.errors) == 0:
        noise = problem.second_moment(problem.noise, np.eye(len(problem.noise)))
        assert step.point == pytest.approx(noise.diagonal().mean() - 0.2, **CLOSE)
    assert (
        LatentMoments.of(problem.posterior.sums, step, Feedback()).log_likelihood
        > problem.posterior.log_likelihood
    )
