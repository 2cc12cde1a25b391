import numpy as np
import pytest
from datasets import scatter
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from kriging_toolbox.core.base.errors import KrigingError
from kriging_toolbox.core.data.transforms import Transform
from kriging_toolbox.core.estimates.predictor import Gaussian
from kriging_toolbox.core.validation.folds import make_folds
from kriging_toolbox.core.validation.scores import Validation


@given(count=st.integers(2, 12), layout=st.sampled_from(["random", "blocks"]))
def test_folds_are_of_equal_size(count, layout):
    sizes = np.bincount(make_folds(scatter(100), count, layout).labels)
    assert len(sizes) == count and np.ptp(sizes) <= 1


def test_blocks_are_compact_and_random_folds_follow_the_seed():
    xy = scatter(400)
    labels = make_folds(xy, 4, "blocks").labels
    assert all(np.ptp(xy[labels == fold], axis=0).max() < 60 for fold in range(4))
    first, again, other = (make_folds(xy, 4, seed=seed).labels for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("count", [1, 11])
def test_impossible_fold_counts(count):
    with pytest.raises(KrigingError, match="from 2 to the 10 samples"):
        make_folds(scatter(10), count)


@pytest.mark.parametrize(
    ("name", "law"), [("none", stats.norm(1, 0.5)), ("log", stats.lognorm(0.5, scale=np.e))]
)
def test_scores_follow_their_definitions(name, law):
    held_out = Gaussian(np.ones(1), np.array([0.25]))
    scores = Validation(np.arange(1), np.array([2.5]), held_out, np.zeros(1), Transform(name), "").scores
    grid = np.arange(-5, 40, 1e-4)
    assert scores.crps == pytest.approx(np.sum((law.cdf(grid) - (grid >= 2.5)) ** 2) * 1e-4, rel=2e-3)
    assert scores.mean_error == pytest.approx(2.5 - law.mean())
    assert scores.rmsse == pytest.approx(abs(stats.norm.ppf(law.cdf(2.5))))
    assert scores.coverage95 == (law.cdf(2.5) < 0.975)
