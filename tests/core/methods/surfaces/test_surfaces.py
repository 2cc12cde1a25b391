import numpy as np
import pytest
from datasets import scatter
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.surfaces.inverse_distance import InverseDistance
from kriging_toolbox.core.methods.surfaces.median_polish import median_polish
from kriging_toolbox.core.methods.surfaces.regression import ordinary_regression


def noisy_samples(seed, count=30):
    xy = scatter(count, seed) + [300, 700]
    return Samples.plain(xy, xy[:, 0] / 30 + np.random.default_rng(seed).normal(size=count))


@given(seed=st.integers(0, 999))
def test_the_coefficient_table_is_that_of_raw_least_squares(seed):
    samples = noisy_samples(seed)
    x, y = samples.coords.T
    design = np.column_stack([x**0, x, y, x * x, x * y, y * y])
    inverse = np.linalg.pinv(design)
    estimate = inverse @ samples.values
    error = np.sqrt(np.sum((samples.values - design @ estimate) ** 2) / 24 * (inverse**2).sum(axis=1))
    table = ordinary_regression(samples, 2, Feedback()).table()
    assert table.term == ("intercept", "x", "y", "x^2", "x*y", "y^2")
    np.testing.assert_allclose([table.estimate, table.std_error], [estimate, error], rtol=1e-5)
    np.testing.assert_allclose(table.p, 2 * stats.t.sf(abs(estimate / error), 24), rtol=1e-5)


@given(seed=st.integers(0, 999), order=st.integers(0, 3))
def test_leaving_one_out_equals_refitting(seed, order):
    samples = noisy_samples(seed)
    others, place = samples.take(np.arange(1, 30)), Targets.plain(samples.coords[:1])
    quick, slow = (
        ordinary_regression(samples, order, Feedback()).leave_one_out(np.array([0])),
        ordinary_regression(others, order, Feedback()).predict(place),
    )
    np.testing.assert_allclose([quick.mean, quick.variance], [slow.mean, slow.variance])
    quick = InverseDistance.of(samples).leave_one_out(np.array([0]))
    np.testing.assert_allclose(quick.mean, InverseDistance.of(others).predict(place).mean)


def test_blocks_of_rows_give_the_fit_of_all():
    samples = noisy_samples(0, 120_000)
    design = np.column_stack([np.ones(120_000), samples.coords])
    fit = ordinary_regression(samples, 1, Feedback())
    np.testing.assert_allclose(
        fit.table().estimate, np.linalg.lstsq(design, samples.values, rcond=None)[0], rtol=1e-6
    )
    assert fit.leverage.sum() == pytest.approx(3)


def test_inverse_distance_weighs_by_the_square():
    method = InverseDistance.of(Samples.plain(np.array([[0.0, 0], [3, 0]]), np.array([0.0, 10])))
    assert method.predict(Targets.plain(np.array([[1.0, 0], [3, 0]]))).mean == pytest.approx([2, 10])


def test_median_polish_recovers_additive_effects_despite_an_outlier():
    xy = np.mgrid[:7, :9].reshape(2, -1).T * 10.0
    truth = np.sin(xy[:, 0]) + xy[:, 1] ** 2 / 100
    values = truth + 1000 * (np.arange(63) == 20)
    np.testing.assert_allclose(
        median_polish(Samples.plain(xy, values), Feedback()).predict(Targets.plain(xy)).mean, truth, atol=1e-9
    )


def test_median_polish_follows_scattered_samples():
    xy = scatter(900)
    truth = np.sin(xy[:, 0] / 20) + xy[:, 1] / 50
    assert (
        np.std(median_polish(Samples.plain(xy, truth), Feedback()).predict(Targets.plain(xy)).mean - truth)
        < 0.05
    )
