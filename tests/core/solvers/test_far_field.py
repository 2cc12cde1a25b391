"""The far field keeps its promise, saves work, and notices when it fails."""

import numpy as np
import pytest
from datasets import scatter
from numpy.testing import assert_allclose, assert_array_equal
from textbook import lattice, model_of, stacked, wavy

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.covariance.families import FAMILIES
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.solvers.far_field import system as far_field
from kriging_toolbox.core.solvers.far_field.expansion import Expansion

CELLS = Targets.plain(lattice(110, 30.0) + 35)
LAYOUTS = {
    "even": (scatter(350), {"nugget": 0.1}, 0),
    "clustered": (np.repeat(scatter(14), 25, axis=0) + scatter(350, side=6), {"nugget": 1e-3}, 2),
    "stretched": (lattice(19), {"nugget": 0.02, "azimuth": 30, "ratio": 0.15}, 1),
}


@pytest.fixture
def exact_counts(monkeypatch):
    """How many samples each box of the far field kept exact."""
    counts, sums = [], Expansion.sums
    monkeypatch.setattr(Expansion, "sums", lambda self, at: counts.append(len(self.near)) or sums(self, at))
    return counts


def assert_within_promise(samples, model, targets, spread=True, **settings):
    quick = make_kriging(samples, model, Feedback(), **settings).predict(targets, spread=spread)
    exact = make_kriging(samples, model, Feedback(), exact=True, **settings)
    expected = exact.predict(targets.take(slice(0, None, 7)))
    assert far_field.FELL_BACK not in quick.tallies
    assert_allclose(quick.mean[::7], expected.mean, rtol=0, atol=1e-5 * samples.values.std())
    if spread:
        assert_allclose(stacked(quick)[1:, ::7], stacked(expected)[1:], rtol=0, atol=1e-5 * (model.sill or 1))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_model_stays_within_the_promise(family, layout, exact_counts):
    coords, shape, order = LAYOUTS[layout]
    assert_within_promise(wavy(coords), model_of(family, **shape), CELLS, trend_order=order)
    assert np.mean(exact_counts) < 0.6 * len(coords)


@pytest.mark.parametrize("family", ["spherical", "gaussian"])
def test_a_range_shorter_than_the_nodes_spacing(family, exact_counts):
    assert_within_promise(wavy(scatter(350)), model_of(family, 0, 1.0), CELLS, mean=0.3)
    assert exact_counts


@pytest.mark.parametrize("spread", [True, False])
@pytest.mark.parametrize("end", [[60.0, 40.0], [60.0, 70.0], [40.0, 40.0]])
def test_targets_on_a_line_or_at_one_place(end, spread, exact_counts):
    targets = Targets.plain(np.linspace([40.0, 40.0], end, 5_000))
    assert_within_promise(wavy(scatter(350)), model_of("spherical"), targets, spread)
    assert exact_counts


def test_a_failed_check_falls_back_on_the_exact_answer(monkeypatch, exact_counts):
    samples, model = wavy(scatter(350)), model_of("spherical")
    expected = make_kriging(samples, model, Feedback(), exact=True).predict(CELLS)
    assert not exact_counts
    monkeypatch.setattr(far_field, "_BUDGET_SHARE", 1e3)
    estimate = make_kriging(samples, model, Feedback()).predict(CELLS)
    assert estimate.tallies == {far_field.FELL_BACK: len(CELLS)}
    assert_array_equal(stacked(estimate), stacked(expected))


def test_forms_too_large_to_hold_are_split(monkeypatch, exact_counts):
    monkeypatch.setattr(far_field, "_MOST_EXACT", 450)
    assert_within_promise(wavy(scatter(700)), model_of("exponential"), Targets.plain(lattice(110)))
    assert exact_counts


@pytest.mark.parametrize("most_inverted", [0, 700])
def test_a_kink_with_and_without_the_shared_inverse(monkeypatch, most_inverted):
    monkeypatch.setattr(far_field, "_MOST_INVERTED", most_inverted)
    forms, whole = [], Expansion.whole
    monkeypatch.setattr(Expansion, "whole", lambda *given: forms.append(given[-1]) or whole(*given))
    assert_within_promise(wavy(scatter(700)), model_of("spherical"), CELLS, trend_order=1)
    assert (forms[0] is not None) == bool(most_inverted)
