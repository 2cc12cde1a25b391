import numpy as np
import pytest
from datasets import scatter
from scipy import special
from scipy.spatial.distance import cdist

from kriging_toolbox.core.covariance.model import (
    Structure,
    Variogram,
    covariance,
    covariance_offset,
    rescale,
    stretch,
)

LAGS = np.geomspace(1e-3, 300, 200)
T = LAGS / 10
ENDED = np.minimum(T, 1)


def matern(shape):
    return 1 - T**shape * special.kv(shape, T) / (2 ** (shape - 1) * special.gamma(shape))


CURVES = [
    (Structure("spherical", 2, 10), 1.5 * ENDED - 0.5 * ENDED**3),
    (Structure("cubic", 2, 10), 7 * ENDED**2 - 8.75 * ENDED**3 + 3.5 * ENDED**5 - 0.75 * ENDED**7),
    (Structure("exponential", 2, 10), 1 - np.exp(-T)),
    (Structure("gaussian", 2, 10), 1 - np.exp(-(T**2))),
    *[(Structure("matern", 2, 10, shape), matern(shape)) for shape in (0.2, 0.5, 1.0, 1.5, 2.5, 3.7, 19.0)],
    (Structure("power", 2, shape=1.9), LAGS**1.9),
    (Structure("linear", 2), LAGS),
]
STRUCTURES = [structure for structure, _ in CURVES]


@pytest.mark.parametrize(("structure", "curve"), CURVES)
def test_each_family_follows_its_formula(structure, curve):
    model = Variogram(0.5, (structure,))
    np.testing.assert_allclose(model.gamma(LAGS), 0.5 + 2 * curve, rtol=1e-9, atol=1e-9)
    assert model.gamma(0.0) == 0


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("dimensions", [2, 3])
def test_covariances_are_positive_semidefinite(structure, dimensions):
    coords, model = np.random.default_rng(0).uniform(0, 30, (80, dimensions)), Variogram(0, (structure,))
    distances = cdist(coords, coords)
    values = np.linalg.eigvalsh(
        covariance(model, distances.copy(), covariance_offset(model, distances.max()))
    )
    assert values.min() > -1e-9 * values.max()


@pytest.mark.parametrize("structure", STRUCTURES)
def test_rescaling_scales_both_axes(structure):
    model = Variogram(0.5, (structure,))
    scaled = rescale(model, variance=7, distance=1000)
    np.testing.assert_allclose(scaled.gamma(1000 * LAGS), 7 * model.gamma(LAGS), rtol=1e-9)


@pytest.mark.parametrize(("family", "shape"), [("exponential", None), ("gaussian", None), ("matern", 1.3)])
def test_the_correlation_at_the_effective_range_is_a_twentieth(family, shape):
    model = Variogram(0, (Structure(family, 1, 10, shape),))
    assert model.gamma(model.effective_range)[0] == pytest.approx(0.95)


def test_the_long_axis_lies_clockwise_from_north():
    model = Variogram(0, (Structure("linear", 1),), azimuth=30, ratio=0.25)
    steps = np.array([[0.5, np.sqrt(0.75)], [np.sqrt(0.75), -0.5]])
    np.testing.assert_allclose(np.linalg.norm(stretch(model, steps), axis=1), [1, 4])
    assert (stretch(model, np.column_stack([scatter(3), np.ones(3)]))[:, 2] == 1).all()
