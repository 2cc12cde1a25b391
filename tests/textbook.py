"""Kriging as the textbook writes it, with semivariances and Lagrange multipliers: slow, and plainly right."""

import numpy as np
from scipy.spatial.distance import cdist

from kriging_toolbox.core.covariance.model import Structure, Variogram, stretch
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.data.space import PLANE, Globe
from kriging_toolbox.core.data.trend import Trend

GLOBE = Globe(radius=100.0)


def model_of(family, nugget=0.1, reach=40.0, **anisotropy):
    shape = {"matern": 1.3, "power": 1.4}.get(family)
    if family in ("power", "linear"):
        return Variogram(nugget, (Structure(family, reach ** -(shape or 1), None, shape),), **anisotropy)
    return Variogram(nugget, (Structure(family, 1.0, reach, shape),), **anisotropy)


def wavy(coords, noise=0.2, space=PLANE):
    """Samples of a smooth surface with some noise."""
    surface = np.sin(coords[:, 0] / 9) + np.cos(coords[:, 1] / 14)
    return Samples.plain(coords, surface + np.random.default_rng(1).normal(0, noise, len(coords)), space)


def lattice(side, width=100.0):
    return np.indices((side, side)).reshape(2, -1).T * (width / (side - 1))


def on_globe(coords, degrees=60.0):
    """Points of the square from 0 to 100, laid on a sphere of radius 100 around its pole."""
    east, north = np.radians((coords.T / 50 - 1) * degrees)
    return 100 * np.column_stack([np.sin(east) * np.cos(north), np.sin(north), np.cos(east) * np.cos(north)])


def semivariances(model, first, second):
    return model.gamma(cdist(stretch(model, first), stretch(model, second)))


def solve(samples, model, targets, order=0):
    """Mean, variance and Lagrange term (3, m)."""
    trend = Trend.of(samples, order)
    design = trend.design(samples.coords, samples.covariates)
    drift = trend.design(targets.coords, targets.covariates).T
    among = semivariances(model, samples.coords, samples.coords) - np.diag(samples.errors)
    matrix = np.block([[among, design], [design.T, np.zeros((trend.size, trend.size))]])
    sides = np.vstack([semivariances(model, samples.coords, targets.coords), drift])
    weights = np.linalg.solve(matrix, sides)
    lagrange = (weights[len(samples) :] * drift).sum(axis=0)
    return np.array([samples.values @ weights[: len(samples)], (weights * sides).sum(axis=0), lagrange])


def stacked(estimate):
    return np.array([estimate.mean, estimate.variance, estimate.lagrange])


def error_covariance(samples, model, targets, order=0):
    """Between the errors of kriging at the targets (m, m)."""
    trend = Trend.of(samples, order)
    design = trend.design(samples.coords, samples.covariates)
    among = semivariances(model, samples.coords, samples.coords) - np.diag(samples.errors)
    matrix = np.block([[among, design], [design.T, np.zeros((trend.size, trend.size))]])
    drift = trend.design(targets.coords, targets.covariates).T
    sides = np.vstack([semivariances(model, samples.coords, targets.coords), drift])
    return sides.T @ np.linalg.solve(matrix, sides) - semivariances(model, targets.coords, targets.coords)
