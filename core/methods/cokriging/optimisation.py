"""Improves a coregionalisation by penalised likelihood, through numbers that can only give valid models."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ...base.arrays import Array
from ...covariance.coregionalisation import Coregionalisation
from ...data.distances import diagonal
from ...data.trees import usual_spacing
from .likelihood import BlockLikelihood, metrics_of

_NUGGET_FLOOR = 1e-6  # of each variable's variance
_JITTER = 1e-10
_PRIOR_SHARE = 1 / 40  # of the primary samples: the weight of the pull towards equal matrices
_PRIOR_WEIGHTS = (1.0, 8.0)  # its least and most
_RANGE_PRIOR = 0.25  # on the squared logarithm
_USUAL_RANGE = 0.25  # of the samples' diagonal
_LONGEST_RANGE = 4.0  # of the samples' diagonal
_SHORTEST_RANGE = 0.5  # of the samples' spacing
_LARGEST_FACTOR = 6.0  # a logarithm on the diagonal, and a plain number beside it
_MOST_STRETCH = 2.0
_STEP = 1e-6
_MOST_STEPS = 60
_LEAST_GAIN = 0.05  # in deviance, by one step
_LEVEL = 1e5  # the optimiser's tolerance is relative, so the objective starts from here


class Optimum(NamedTuple):
    model: Coregionalisation
    deviance: float


@dataclass(frozen=True)
class Freedom:
    """What may change, beside each variable's own sills."""

    cross: bool = True
    ranges: bool = True
    anisotropy: bool = False


def improve(likelihood: BlockLikelihood, start: Coregionalisation, freedom: Freedom) -> Optimum:
    """The best model near `start`, for variables with a variance of about 1."""
    chart = _Chart(likelihood, start)
    bounds = chart.bounds(freedom)
    origin = np.clip(0.0, *bounds.T)
    first, _ = chart.objective(origin)

    def objective(point: Array) -> tuple[float, Array]:
        value, gradient = chart.objective(point)
        return value - first + _LEVEL, gradient

    options = {"maxiter": _MOST_STEPS, "ftol": _LEAST_GAIN / _LEVEL, "maxcor": 30}
    best = optimize.minimize(objective, origin, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    model = chart.model(best.x)
    slopes = likelihood(model)
    return Optimum(model, math.inf if slopes is None else slopes.deviance)


@dataclass(frozen=True)
class _Chart:
    """Each matrix is LAAᵀLᵀ, where LLᵀ is the start's and A is triangular. A point holds every A, the
    logarithm of each range's factor, and two numbers that stretch the plane. At 0 it is the start."""

    likelihood: BlockLikelihood
    start: Coregionalisation

    @cached_property
    def _roots(self) -> Array:
        return np.linalg.cholesky(self.start.matrices + _JITTER * np.eye(self.start.size))

    @cached_property
    def _lower(self) -> Array:
        return np.broadcast_to(np.tri(self.start.size, dtype=bool), self.start.matrices.shape)

    @cached_property
    def _on_diagonal(self) -> Array:
        return np.broadcast_to(np.eye(self.start.size, dtype=bool), self.start.matrices.shape)

    @cached_property
    def _reaches(self) -> Array:
        """The logarithm of each structure's mean effective range, in diagonals of the samples."""
        ranges = np.array([each.effective_range for each in self.start.structures])
        return np.log(ranges * math.sqrt(self.start.ratio) / diagonal(self.likelihood.coords))

    def bounds(self, freedom: Freedom) -> Array:
        coords = self.likelihood.coords
        factors = _LARGEST_FACTOR * (self._on_diagonal | freedom.cross)[self._lower]
        limits = np.log([_SHORTEST_RANGE * usual_spacing(coords) / diagonal(coords), _LONGEST_RANGE])
        ranges = (limits - self._reaches[:, None]) * freedom.ranges
        stretches = np.full(2, _MOST_STRETCH * freedom.anisotropy)
        return np.vstack([np.outer(factors, [-1, 1]), ranges, np.outer(stretches, [-1, 1])])

    def model(self, point: Array) -> Coregionalisation:
        roots = self._roots @ self._factors(point)
        matrices = roots @ roots.swapaxes(1, 2)
        matrices[0] += _NUGGET_FLOOR * np.eye(self.start.size)
        return replace(self._geometry(point[self._lower.sum() :]), matrices=matrices)

    def objective(self, point: Array) -> tuple[float, Array]:
        """The penalised deviance and its gradient."""
        model = self.model(point)
        slopes = self.likelihood(model)
        if slopes is None:
            return _LEVEL**2, np.zeros(len(point))
        weight = float(np.clip(_PRIOR_SHARE * self.likelihood.primary_count, *_PRIOR_WEIGHTS))
        penalty, penalty_slopes = _matrix_prior(model.matrices + _JITTER * np.eye(model.size), weight)
        factors = self._factors(point)
        by_factor = (
            2 * self._roots.swapaxes(1, 2) @ (slopes.matrices + penalty_slopes) @ self._roots @ factors
        )
        by_factor[self._on_diagonal] *= factors[self._on_diagonal]
        geometry = point[self._lower.sum() :]
        dimensions = self.likelihood.coords.shape[1]
        metrics = metrics_of(model, dimensions)
        steps = _STEP * np.eye(len(geometry))
        changes = [metrics_of(self._geometry(geometry + step), dimensions) - metrics for step in steps]
        by_geometry = np.einsum("gkij,kij->g", changes, slopes.metrics) / _STEP
        oddness = self._reaches + geometry[:-2] - math.log(_USUAL_RANGE)
        by_geometry[:-2] += 2 * _RANGE_PRIOR * oddness
        value = slopes.deviance + penalty + _RANGE_PRIOR * float(oddness @ oddness)
        return value, np.concatenate([by_factor[self._lower], by_geometry])

    def _factors(self, point: Array) -> Array:
        factors = np.zeros(self._lower.shape)
        factors[self._lower] = point[: self._lower.sum()]
        factors[self._on_diagonal] = np.exp(factors[self._on_diagonal])
        return factors

    def _geometry(self, numbers: Array) -> Coregionalisation:
        """The start with other ranges and another anisotropy, which leaves the mean range alone."""
        start = self.start
        # With the angle doubled, opposite directions are one, and no stretch at all is an ordinary point.
        stretch = -math.log(start.ratio) * np.exp(2j * math.radians(start.azimuth)) + complex(*numbers[-2:])
        ratio = math.exp(-abs(stretch))
        factors = np.exp(numbers[:-2]) * math.sqrt(start.ratio / ratio)
        structures = tuple(
            replace(each, range=float(each.range * factor)) for each, factor in zip(start.structures, factors)
        )
        azimuth = math.degrees(np.angle(stretch)) / 2 % 180
        return replace(start, structures=structures, azimuth=azimuth, ratio=ratio)


def _matrix_prior(matrices: Array, weight: float) -> tuple[float, Array]:
    """A pull towards equal matrices, a slight one away from perfect correlation, and their derivative."""
    total = matrices.sum(axis=0)
    log_total = np.linalg.slogdet(total)[1]
    inverse = np.linalg.inv(total)
    unlikeness = len(matrices) * log_total - np.linalg.slogdet(matrices)[1].sum()
    dependence = np.log(total.diagonal()).sum() - log_total
    slopes = (
        weight * (len(matrices) * inverse - np.linalg.inv(matrices)) + np.diag(1 / total.diagonal()) - inverse
    )
    return float(weight * unlikeness + dependence), slopes
