"""The batched Cholesky factors, Vecchia's factor and least squares, each against plain dense algebra."""

import numpy as np
import pytest
from datasets import scatter
from numpy.testing import assert_allclose
from textbook import model_of, wavy

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.covariance.kernel import Kernel
from kriging_toolbox.core.solvers.cholesky import factorise, solve_transposed
from kriging_toolbox.core.solvers.gls import GlsFit
from kriging_toolbox.core.solvers.vecchia import kernel_factor, nearest_groups


@pytest.mark.parametrize("count", [3, 120])
@pytest.mark.parametrize("border", [0, 2, 30])
def test_every_way_to_factorise_a_batch_agrees_with_lapack(count, border):
    generator = np.random.default_rng(0)
    roots = generator.normal(size=(count, 11, 20))
    matrices = roots @ roots.transpose(0, 2, 1)
    sides = generator.normal(size=(count, border, 11))
    batch = np.concatenate([np.tril(matrices), sides], axis=1).T.copy()
    broken = batch.copy()
    broken[5, 5, 1] = 0
    factors = factorise(batch)
    lower = np.linalg.cholesky(matrices)
    assert_allclose(np.tril(factors.lower.T), lower, atol=1e-12)
    assert_allclose(factors.white.T @ lower.transpose(0, 2, 1), sides, atol=1e-12)
    solved = solve_transposed(factors.lower, np.ones((11, count)))
    assert_allclose(np.einsum("gik,ig->gk", lower, solved), 1, atol=1e-12)
    assert factorise(broken) is None


def test_with_all_earlier_samples_the_factor_is_exact():
    samples = wavy(scatter(30))
    kernel = Kernel.of(samples, model_of("spherical", azimuth=30, ratio=0.5))
    places = kernel.place(samples.coords)
    noise = np.linspace(0, 0.3, 30)
    groups = nearest_groups(places, np.arange(30), 29, Feedback())
    factor, _ = kernel_factor(kernel, places, noise, 0.0, groups, Feedback())
    matrix = kernel.between(places, places) + np.diag(noise)
    assert_allclose(factor.whiten(factor.whiten(matrix).T), np.eye(30), atol=1e-10)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])


def test_least_squares_in_parts_and_with_a_redundant_term():
    white = np.random.default_rng(0).normal(size=(40, 4))
    fit = GlsFit.of(white[:2]).with_rows(white[2:])
    expected, (squares,), *_ = np.linalg.lstsq(white[:, :3], white[:, 3], rcond=None)
    assert_allclose(fit.coefficients(), expected)
    assert_allclose(fit.spread() @ fit.spread().T, np.linalg.inv(white[:, :3].T @ white[:, :3]))
    assert fit.squares == pytest.approx(squares)
    twice = GlsFit.of(np.column_stack([white[:, 0], white]))
    assert_allclose(twice.shortest_coefficients(), [expected[0] / 2, expected[0] / 2, *expected[1:]])
