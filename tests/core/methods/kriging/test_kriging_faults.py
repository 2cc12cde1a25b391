"""Inputs that break other kriging tools."""

from dataclasses import replace

import numpy as np
import pytest
from datasets import scatter
from numpy.testing import assert_allclose
from textbook import lattice, model_of, stacked, wavy

from kriging_toolbox.core.base.errors import Cancelled, KrigingError
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.base.threads import stoppable
from kriging_toolbox.core.covariance.model import rescale
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.kriging.method import OVERSHOOT, make_kriging
from kriging_toolbox.core.solvers.drift import INDISPENSABLE
from kriging_toolbox.core.solvers.local_system import DROPPED, FLOORED, UNREACHED
from kriging_toolbox.core.solvers.search.nearest import CROWDED
from kriging_toolbox.core.solvers.search.settings import Search

MODEL = model_of("spherical")
both_systems = pytest.mark.parametrize("search", [Search(), Search(24, radius=1e3)])


def at(*places):
    return Targets.plain(np.array(places, float))


@both_systems
def test_overshoot_is_exact_and_warned_of(search):
    samples = Samples.plain(at((0, 0), (0.01, 0), (100, 0), (0, 100), (100, 100)).coords, np.full(5, 10.0))
    samples.values[1] = 11
    kriging = make_kriging(samples, model_of("gaussian", 0, 100), Feedback(), search=search)
    estimate = kriging.predict(at((30, 0), (100, 100)))
    assert estimate.mean == pytest.approx([2278, 10], abs=1)
    assert estimate.tallies == {OVERSHOOT: 1}


@both_systems
def test_an_ill_conditioned_system_gets_a_logged_floor(search):
    samples, feedback, places = wavy(scatter(400), noise=0), Feedback(), scatter(50, side=80) + 10
    kriging = make_kriging(samples, model_of("gaussian", 0, 50), feedback, search=search)
    assert ["nugget floor of 1e-09" in warning for warning in feedback.warnings] == [True]
    assert_allclose(kriging.predict(Targets.plain(places)).mean, wavy(places, noise=0).values, atol=0.01)


def test_one_bad_neighbourhood_gets_its_own_floor():
    coords = lattice(40)
    samples, model = wavy(np.vstack([coords, coords[-1] + [3e-6, 0]])), model_of("gaussian", 0, 2)
    kriging = make_kriging(samples, model, Feedback(), search=Search(4))
    estimate = kriging.predict(at((99.5, 99.5), (31, 47)))
    assert estimate.tallies[FLOORED] == 1
    assert_allclose(stacked(estimate)[:, 1:], stacked(kriging.predict(at((31, 47)))), rtol=1e-13)
    sound = scatter(600, side=80)
    among_many = kriging.predict(at((99.5, 99.5), *sound))
    assert among_many.tallies[FLOORED] == 1
    assert_allclose(stacked(among_many)[:, 1:], stacked(kriging.predict(at(*sound))), atol=1e-12)


def test_unreached_targets_have_no_value_and_are_counted():
    samples = wavy(np.vstack([scatter(20), scatter(20) + [1000, 0]]))
    estimate = make_kriging(samples, MODEL, Feedback(), search=Search(radius=100)).predict(
        at((50, 50), (550, 50))
    )
    assert np.isnan(stacked(estimate)).tolist() == [[False, True]] * 3
    assert estimate.tallies == {UNREACHED: 1}


@both_systems
def test_a_quadratic_trend_far_from_the_origin(search):
    def surface(xy):
        return xy[:, 0] * xy[:, 1] / 100 + xy[:, 0]

    coords, places, shift = lattice(5, 40.0), scatter(9, side=40), [500_000, 5_000_000]
    kriging = make_kriging(
        Samples.plain(coords + shift, surface(coords)), MODEL, Feedback(), trend_order=2, search=search
    )
    assert_allclose(kriging.predict(Targets.plain(places + shift)).mean, surface(places), atol=1e-7)


def test_a_covariate_that_is_constant_nearby_is_dropped_there():
    plain, targets = wavy(lattice(11)), Targets(at((12, 31), (47, 52)).coords, np.zeros((2, 1)))
    samples = replace(plain, covariates=1.0 * (plain.coords[:, :1] > 45), covariate_names=("east",))
    estimate = make_kriging(samples, MODEL, Feedback(), search=Search(8)).predict(targets)
    ordinary = make_kriging(plain, MODEL, Feedback(), search=Search(8)).predict(at((12, 31)))
    assert estimate.tallies == {DROPPED: 1}
    assert_allclose(stacked(estimate)[:, :1], stacked(ordinary), atol=1e-10)


@pytest.mark.parametrize("count", [1, 2, 6])
def test_neighbours_on_a_line_lose_the_terms_across_it(count):
    line = np.linspace([5e5, 5e6], [5e5 + 30, 5e6 + 70], 50)
    samples = wavy(np.vstack([line, line + [60, 0]]))
    kriging = make_kriging(samples, MODEL, Feedback(), trend_order=1, search=Search(count))
    estimate = kriging.predict(Targets.plain(line[5:45] + [1, 0]))
    assert estimate.tallies == {DROPPED: 40}
    assert np.abs(estimate.mean).max() < 3


def test_a_sample_that_alone_fixes_a_term_cannot_be_left_out():
    samples = replace(wavy(scatter(20)), covariates=np.eye(20, 1), covariate_names=("rare",))
    estimate = make_kriging(samples, MODEL, Feedback()).leave_one_out(np.arange(20))
    assert np.flatnonzero(np.isnan(estimate.mean)).tolist() == [0]
    assert estimate.tallies == {INDISPENSABLE: 1}


@both_systems
@pytest.mark.parametrize("family", ["spherical", "linear"])
def test_one_sample(family, search):
    model = model_of(family)
    estimate = make_kriging(
        Samples.plain(np.ones((1, 2)), np.array([7.0])), model, Feedback(), search=search
    ).predict(at((4, 5)))
    assert_allclose([estimate.mean, estimate.variance], [[7], 2 * model.gamma(5)])


@both_systems
def test_a_model_without_variance_serves_an_exact_trend(search):
    coords, zero = scatter(30), rescale(MODEL, variance=0)
    kriging = make_kriging(
        Samples.plain(coords, coords @ [1, 10]), zero, Feedback(), trend_order=1, search=search
    )
    assert_allclose(stacked(kriging.predict(at((30, 40))))[:, 0], [430, 0, 0])


@pytest.mark.parametrize(
    ("count", "model", "settings", "message"),
    [
        (200_000, MODEL, {"search": Search(0)}, "200,000 samples is too large.*MAX_POINTS=64"),
        (3_000, MODEL, {"search": Search(2_000)}, "at most 1,000.*MAX_POINTS=64"),
        (3_000, MODEL, {"search": Search(0, radius=90)}, "RADIUS is 90.*MAX_POINTS=64"),
        (5, MODEL, {"search": Search(min_points=6)}, "usable here: 5.*MIN_POINTS"),
        (9, MODEL, {"mean": 1, "trend_order": 1}, "MEAN is 1.*TREND_ORDER=0"),
        (9, MODEL, {"mean": np.inf}, "MEAN is inf"),
        (9, model_of("power"), {"mean": 1}, "needs a sill"),
        (9, rescale(MODEL, variance=0), {}, "both 0"),
    ],
)
def test_refusals_name_a_cure(count, model, settings, message):
    with pytest.raises(KrigingError, match=message):
        make_kriging(wavy(scatter(count)), model, Feedback(), **settings)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"max_points": -1}, "MAX_POINTS"),
        ({"max_points": 4, "min_points": 5}, "MIN_POINTS"),
        ({"radius": 0}, "RADIUS"),
        ({"radius": np.nan}, "RADIUS"),
        ({"sectors": 3}, "SECTORS"),
        ({"max_points": 5, "sectors": 8}, "MAX_POINTS"),
    ],
)
def test_impossible_searches(settings, name):
    with pytest.raises(KrigingError, match=f"^{name} is"):
        Search(**settings)


def test_a_crowded_radius_is_capped_aloud():
    feedback = Feedback()
    make_kriging(wavy(scatter(3_000)), MODEL, feedback, search=Search(radius=90))
    assert "Only the nearest 64" in feedback.warnings[0]
    ring = 50 * np.column_stack([np.cos(np.arange(1_100)), np.sin(np.arange(1_100))])
    kriging = make_kriging(wavy(ring), MODEL, Feedback(), search=Search(radius=51))
    assert kriging.predict(at((0, 0), (70, 0))).tallies == {CROWDED: 1}


def test_factorising_can_be_cancelled_midway():
    shares = []
    feedback = Feedback(on_progress=shares.append, is_cancelled=lambda: len(shares) > 2)
    with pytest.raises(Cancelled):
        make_kriging(wavy(scatter(20_000)), MODEL, feedback, search=Search(0))
    assert shares[-1] < 0.01


@pytest.mark.parametrize("settings", [{}, {"exact": True}, {"search": Search(16)}])
def test_predicting_can_be_cancelled_midway(settings):
    kriging, asked = make_kriging(wavy(scatter(300)), MODEL, Feedback(), **settings), iter(range(10**6))
    with stoppable(lambda: next(asked) > 5), pytest.raises(Cancelled):
        kriging.predict(Targets.plain(lattice(200)))
