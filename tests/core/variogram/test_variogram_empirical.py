import numpy as np
import pytest
from datasets import BUNDLED, STORED, read_csv, scatter
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from kriging_toolbox.core.base.errors import Cancelled, KrigingError
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.data.space import Globe
from kriging_toolbox.core.data.trend import Trend
from kriging_toolbox.core.variogram import empirical
from kriging_toolbox.core.variogram.empirical import Binning, estimate_by_sector, estimate_variogram


@pytest.mark.parametrize(
    ("case", "order", "options"),
    [
        ("classical", 0, {}),
        ("robust", 0, {"estimator": "robust"}),
        ("residual", 1, {}),
        ("direction", 0, {"direction": 30}),
    ],
)
def test_meuse_agrees_with_gstat(case, order, options):
    meuse = read_csv(BUNDLED / "meuse.csv")
    samples = Samples.plain(np.column_stack([meuse["x"], meuse["y"]]), np.log(meuse["zinc"]))
    stored = np.genfromtxt(STORED / "gstat_variograms.csv", None, delimiter=",", names=True, encoding="utf-8")
    residuals = Trend.of(samples, order).residuals(samples)
    found = estimate_variogram(samples.coords, residuals, Binning(1500.5, **options), Feedback())
    for column in ("lag", "pairs", "gamma"):
        np.testing.assert_allclose(getattr(found, column), stored[column][stored["case"] == case], rtol=1e-8)


@given(st.integers(2, 900), st.sampled_from([2, 3]), st.floats(0.05, 2), st.integers(1, 30))
def test_blocks_give_what_all_pairs_give(count, dimensions, cutoff, lags):
    random = np.random.default_rng(count)
    coords, values = random.random((count, dimensions)) ** 2, random.normal(size=count)
    found = estimate_variogram(coords, values, Binning(cutoff, lags), Feedback())
    edges = np.linspace(0, cutoff, lags + 1)
    pairs = np.histogram(pdist(coords), edges)[0]
    squares = np.histogram(pdist(coords), edges, weights=pdist(values[:, None]) ** 2)[0]
    np.testing.assert_array_equal(found.pairs, pairs[pairs > 0])
    np.testing.assert_allclose(found.gamma, squares[pairs > 0] / pairs[pairs > 0] / 2, rtol=1e-6)


@pytest.mark.parametrize(("step", "shift"), [(1, 0), (0.1, 0), (0.7, 1e4), (1e5, 0)])
def test_a_pair_on_an_edge_belongs_to_the_lower_bin(step, shift):
    coords = np.column_stack([np.arange(10) * step + shift, np.zeros(10)])
    found = estimate_variogram(coords, np.arange(10.0), Binning(3 * step, 3, "centre"), Feedback())
    assert found.pairs.tolist() == [9, 8, 7]
    np.testing.assert_allclose(found.lag, np.array([0.5, 1.5, 2.5]) * step)


def test_sectors_are_directional_variograms():
    coords = scatter(300)
    values = np.sin(coords @ [0.1, 0.05])
    sectors = estimate_by_sector(coords, values, Binning(), 4, Feedback())
    for azimuth in (0, 45, 90, 135):
        along = estimate_variogram(coords, values, Binning(direction=azimuth - 180), Feedback())
        np.testing.assert_allclose(sectors.gamma[sectors.azimuth == azimuth], along.gamma)


def test_sampled_pairs_are_logged_and_cover_short_lags(monkeypatch):
    coords = scatter(4000)
    values = np.sin(coords[:, 0] / 9) + np.random.default_rng(0).normal(0, 0.3, 4000)
    whole = estimate_variogram(coords, values, Binning(), Feedback())
    monkeypatch.setattr(empirical, "ALL_PAIRS_UP_TO", 2000)
    feedback = Feedback()
    sampled = estimate_variogram(coords, values, Binning(), feedback)
    assert "seeded sample" in feedback.notes[0]
    assert sampled.gamma[0] == pytest.approx(whole.gamma[0])
    assert sampled.gamma[-1] != pytest.approx(whole.gamma[-1])
    np.testing.assert_allclose(sampled.gamma, whole.gamma, rtol=0.08)
    np.testing.assert_allclose(sampled.pairs, whole.pairs, rtol=0.08)


def test_threads_change_no_digit(monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("KRIGING_THREADS", threads)
        results.append(estimate_variogram(scatter(900), scatter(900, 1)[:, 0], Binning(), Feedback()).gamma)
    np.testing.assert_array_equal(*results)


@pytest.mark.parametrize("count", [1, 5])
def test_no_pairs_give_no_bins_and_a_warning(count):
    feedback = Feedback()
    assert not len(estimate_variogram(scatter(count), np.ones(count), Binning(1e-3), feedback).lag)
    assert "Raise CUTOFF" in feedback.warnings[0]


@pytest.mark.parametrize(
    "options",
    [{"cutoff": 0}, {"cutoff": np.nan}, {"lags": 0}, {"lags": 10**6}, {"tolerance": 91}, {"direction": 400}],
)
def test_impossible_bins_are_refused(options):
    with pytest.raises(KrigingError, match=next(iter(options)).upper()):
        Binning(**options)


def test_the_globe_has_no_directions():
    with pytest.raises(KrigingError, match="globe"):
        estimate_variogram(np.eye(3), np.ones(3), Binning(direction=0), Feedback(), Globe())


def test_cancel():
    with pytest.raises(Cancelled):
        estimate_variogram(scatter(500), np.ones(500), Binning(), Feedback(is_cancelled=lambda: True))
