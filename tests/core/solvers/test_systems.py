"""Each system against the textbook's solve, and the laws that all of them obey."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from datasets import scatter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from textbook import GLOBE, lattice, model_of, on_globe, semivariances, solve, stacked, wavy

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.covariance.families import FAMILIES
from kriging_toolbox.core.covariance.model import rescale
from kriging_toolbox.core.data.trend import Trend
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.solvers import coefficients as gls
from kriging_toolbox.core.solvers.search.settings import Search

families = st.sampled_from(sorted(FAMILIES))
searches = st.sampled_from([Search(), Search(20), Search(radius=45), Search(24, sectors=4)])
ALL_AS_LOCAL = Search(radius=1e4)


def krige(samples, model, **settings):
    return make_kriging(samples, model, Feedback(), **settings)


def with_everything(count, seed):
    """Samples with a covariate and unequal errors, and targets for them."""
    random = np.random.default_rng(seed)
    extras = {"covariates": random.normal(5, 2, (count, 1)), "errors": random.choice([0, 0.3], count)}
    samples = replace(wavy(scatter(count, seed)), covariate_names=("height",), **extras)
    return samples, Targets(scatter(25, seed), random.normal(5, 2, (25, 1)))


@pytest.mark.parametrize("search", [Search(), ALL_AS_LOCAL])
@given(families, st.integers(0, 3), st.sampled_from([1.0, 0.3]), st.integers(0, 99))
def test_all_samples_give_the_textbook_answer(search, family, order, ratio, seed):
    (samples, targets), model = with_everything(110, seed), model_of(family, azimuth=30, ratio=ratio)
    estimate = krige(samples, model, trend_order=order, search=search).predict(targets)
    assert_allclose(stacked(estimate), solve(samples, model, targets, order), atol=1e-8)


@given(families, st.integers(0, 2), st.integers(0, 99))
def test_local_kriging_is_the_textbook_on_the_nearest_samples(family, order, seed):
    (samples, targets), model = with_everything(80, seed), model_of(family, azimuth=70, ratio=0.5)
    estimate = stacked(krige(samples, model, trend_order=order, search=Search(18)).predict(targets))
    for row in range(0, 25, 5):
        nearest = np.argsort(np.linalg.norm(samples.coords - targets.coords[row], axis=1))[:18]
        expected = solve(samples.take(nearest), model, targets.take([row]), order)
        assert_allclose(estimate[:, [row]], expected, atol=1e-8)


@pytest.mark.parametrize("search", [Search(1), Search(7), Search(18), Search(18, radius=14)])
@pytest.mark.parametrize("family", ["spherical", "power"])
def test_hundreds_of_small_systems_at_once_give_the_textbook_answer(family, search):
    samples, model, targets = wavy(scatter(400)), model_of(family), Targets.plain(scatter(1_500, 1))
    estimate = stacked(krige(samples, model, search=search).predict(targets))
    for row in range(0, len(targets), 25):
        apart = np.linalg.norm(samples.coords - targets.coords[row], axis=1)
        nearest = np.argsort(apart)[: min(search.max_points, (apart <= (search.radius or np.inf)).sum())]
        assert_allclose(
            estimate[:, [row]], solve(samples.take(nearest), model, targets.take([row])), atol=1e-8
        )


def test_a_system_of_many_panels_does_not_depend_on_the_threads(monkeypatch):
    samples, model, targets = wavy(scatter(1_200)), model_of("exponential"), Targets.plain(scatter(20))
    answers = []
    for threads in "13":
        monkeypatch.setenv("KRIGING_THREADS", threads)
        answers.append(stacked(krige(samples, model).predict(targets)))
    assert_array_equal(*answers)
    assert_allclose(answers[0], solve(samples, model, targets), atol=1e-9)


@pytest.mark.parametrize(("order", "search"), [(0, ALL_AS_LOCAL), (0, Search()), (2, Search())])
@pytest.mark.parametrize("family", ["spherical", "power"])
def test_on_the_globe(family, order, search):
    samples, targets = wavy(on_globe(scatter(90)), space=GLOBE), Targets.plain(on_globe(scatter(20)))
    estimate = krige(samples, model_of(family), trend_order=order, search=search).predict(targets)
    assert_allclose(stacked(estimate), solve(samples, model_of(family), targets, order), atol=1e-8)


@given(families, searches, st.integers(0, 1))
def test_leaving_one_out_equals_kriging_without_it(family, search, order):
    (samples, _), model, rows = with_everything(70, 3), model_of(family), np.array([41, 0, 69])
    held_out = stacked(krige(samples, model, trend_order=order, search=search).leave_one_out(rows))
    for column, row in enumerate(rows):
        rest = krige(samples.take(np.delete(np.arange(70), row)), model, trend_order=order, search=search)
        estimate = rest.predict(Targets(samples.coords[[row]], samples.covariates[[row]]))
        assert_allclose(held_out[:, [column]], stacked(estimate), atol=1e-8)


@given(families, searches, st.sampled_from([0.0, 0.2]))
def test_a_target_on_a_sample_returns_it(family, search, nugget):
    samples = wavy(scatter(60))
    estimate = krige(samples, model_of(family, nugget), search=search).predict(Targets.plain(samples.coords))
    assert_allclose(estimate.mean, samples.values, atol=1e-14)
    assert_array_equal(estimate.variance, 0)


@pytest.mark.parametrize("search", [Search(), Search(20)])
def test_the_continuous_surface_has_no_spike_on_a_sample_unless_exact(search):
    samples, model = wavy(scatter(200)), model_of("exponential")
    coords = np.vstack([samples.coords, lattice(100)])
    cells = replace(Targets.plain(coords), continuous=True)
    kriging = krige(samples, model, search=search)
    beside = kriging.predict(Targets.plain(samples.coords + 1e-5))
    assert_allclose(stacked(kriging.predict(cells))[:, :200], stacked(beside), atol=1e-4)
    exact = krige(samples, model, search=search, exact=True).predict(cells.take(slice(200)))
    assert_allclose(exact.mean, samples.values, atol=1e-14)
    assert_array_equal(exact.variance, 0)


@pytest.mark.parametrize("search", [Search(), ALL_AS_LOCAL])
def test_repeated_measurements_share_their_nugget(search):
    samples = replace(wavy(np.tile(scatter(20), (2, 1))), errors=np.full(40, 0.3))
    model, targets = model_of("spherical"), Targets.plain(samples.coords[:9])
    estimate = krige(samples, model, search=search).predict(targets)
    assert_allclose(stacked(estimate), solve(samples, model, targets), atol=1e-9)
    assert (estimate.variance > 0.05).all()


@given(families, searches, st.sampled_from([1e-3, 1e5]), st.sampled_from([1e-6, 1e6]))
def test_units_and_origin_do_not_matter_even_on_a_lattice(family, search, length, unit):
    samples, model, places = wavy(lattice(9)), model_of(family), lattice(17)
    plain = krige(samples, model, trend_order=1, search=search).predict(Targets.plain(places))
    moved = replace(samples, coords=(samples.coords + 5e4) * length, values=(samples.values + 50) * unit)
    search = replace(search, radius=search.radius and search.radius * length)
    kriging = krige(moved, rescale(model, variance=unit**2, distance=length), trend_order=1, search=search)
    estimate = kriging.predict(Targets.plain((places + 5e4) * length))
    assert_allclose(estimate.mean / unit - 50, plain.mean, atol=1e-7)
    assert_allclose(estimate.variance / unit**2, plain.variance, atol=1e-7)


@pytest.mark.parametrize("search", [Search(), ALL_AS_LOCAL])
@pytest.mark.parametrize("family", ["exponential", "power"])
def test_a_block_is_the_average_of_its_points(family, search):
    model = model_of(family, azimuth=20, ratio=0.6)
    kriging = krige(wavy(scatter(50)), model, trend_order=2, search=search)
    centres, edges = scatter(2), np.array([[[4.0, 1.0], [-1.0, 3.0]], [[2.0, 0.0], [0.0, 5.0]]])
    blocks = kriging.predict(Targets(centres, np.empty((2, 0)), edges))
    for row in range(2):
        points = kriging.predict(Targets.plain(centres[row] + (lattice(40, 39 / 40) - 39 / 80) @ edges[row]))
        alone = kriging.predict(Targets(centres[[row]], np.empty((1, 0)), edges[[row]]))
        assert blocks.mean[row] == pytest.approx(points.mean.mean(), abs=1e-4)
        assert blocks.variance[row] == pytest.approx(alone.variance[0], abs=1e-10)
        assert 0 < blocks.variance[row] < points.variance.mean() - model.nugget


@pytest.mark.parametrize("search", [Search(), Search(9), Search(radius=30), Search(16, sectors=8)])
def test_pickling_skipping_the_variance_and_odd_targets(search):
    kriging, targets = krige(wavy(scatter(60)), model_of("matern"), search=search), Targets.plain(scatter(30))
    expected = kriging.predict(targets)
    assert_array_equal(stacked(pickle.loads(pickle.dumps(kriging)).predict(targets)), stacked(expected))
    assert_allclose(kriging.predict(targets, spread=False).mean, expected.mean, atol=1e-12)
    assert kriging.predict(targets.take(slice(0))).mean.shape == (0,)
    targets.coords[0] = np.nan
    assert_allclose(kriging.predict(targets).mean, [np.nan, *expected.mean[1:]], atol=1e-12)


@pytest.mark.parametrize(("exact_up_to", "tolerance"), [(5_000, 1e-8), (100, 0.15)])
def test_gls_against_its_formula(monkeypatch, exact_up_to, tolerance):
    monkeypatch.setattr(gls, "_EXACT_UP_TO", exact_up_to)
    (samples, _), model = with_everything(400, 0), rescale(model_of("exponential", reach=10), variance=3)
    trend = Trend.of(samples, 1)
    design = trend.design(samples.coords, samples.covariates)
    matrix = model.sill - semivariances(model, samples.coords, samples.coords) + np.diag(samples.errors)
    weighted = np.linalg.solve(matrix, design).T
    expected = np.linalg.inv(weighted @ design)
    errors = np.sqrt(np.diag(expected))
    coefficients, covariance = gls.gls_coefficients(samples, model, trend, Feedback())
    assert_allclose((coefficients - expected @ weighted @ samples.values) / errors, 0, atol=tolerance)
    assert_allclose((covariance - expected) / np.outer(errors, errors), 0, atol=tolerance)
