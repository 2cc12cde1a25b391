"""Maps the covariance parameters onto the whole real line, free of units, where the sampler walks.

A matrix is the logarithms of its variances and its partial correlations under atanh; φ is a softly clipped
logarithm and ν a logit. The log prior includes every Jacobian.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from ...base.arrays import Array
from .priors import InverseWishart, MatrixPrior, Priors, Uniform
from .specification import Parameters, Specification

_FARTHEST = 100.0  # keeps exp from overflowing; no proper posterior has mass out there
_BEND = 0.4  # how far from its bounds, in the logarithm, φ begins to level off


class _Matrix:
    def __init__(self, prior: MatrixPrior | None, responses: int) -> None:
        self._prior = prior or ()
        self._responses = responses
        marginals = prior.marginals() if isinstance(prior, InverseWishart) else prior or ()
        self.units = [each.typical for each in marginals]
        self.size = len(marginals)
        if isinstance(prior, InverseWishart):
            self.size += responses * (responses - 1) // 2
            self._scale_root = np.linalg.cholesky(prior.scale)

    def free_variances(self, of_responses: Array) -> Array:
        """Each response's own variance, or their mean where the matrix has one for all."""
        if len(self.units) == len(of_responses):
            return of_responses
        return np.full(len(self.units), of_responses.mean())

    def decode(self, variances: Sequence[float], angles: Sequence[float]) -> tuple[Array, float]:
        """The lower Cholesky factor, and the log prior."""
        size = self._responses
        prior = self._prior
        if not isinstance(prior, InverseWishart):
            density = sum(each.log_density(variance) for each, variance in zip(prior, variances))
            return np.eye(size) * np.sqrt(variances or 0.0), density
        root = np.zeros((size, size))
        density = 0.0
        remaining = iter(angles)
        for row, variance in enumerate(variances):
            rest = math.sqrt(variance)
            density -= prior.df / 2 * math.log(variance / self.units[row])
            for column in range(row):
                angle = next(remaining)
                root[row, column] = rest * math.tanh(angle)
                rest /= math.cosh(angle)
                density += (prior.df + 1 + column) * math.log(math.cosh(angle))
            root[row, row] = rest
        ratio, singular = lapack.dtrtrs(root, self._scale_root, lower=1)
        return root, -math.inf if singular else density - 0.5 * float((ratio * ratio).sum())


class ParameterSpace:
    def __init__(
        self, specification: Specification, priors: Priors, responses: int, *, pooled: bool = False
    ) -> None:
        """`pooled` walks in each response's total variance and the ratio of its parts.

        Few samples settle the total only, and in the parts' own logarithms that is a bent ridge.
        """
        self._specification = specification
        self._matrices = _Matrix(priors.K, responses), _Matrix(priors.Psi, responses)
        self._phi = priors.phi or ()
        self._nu = priors.nu or ()
        spatial, noise = self._matrices
        self._pooled = pooled and len(spatial.units) == len(noise.units)
        self._units = spatial.units + noise.units
        self.size = spatial.size + noise.size + len(self._phi) + len(self._nu)

    def decode(self, point: Array) -> tuple[Parameters | None, float]:
        """The parameters and the log prior density of `point`: variances, angles, φ, ν."""
        numbers = point.tolist()
        if not all(abs(number) < _FARTHEST for number in numbers):
            return None, -math.inf
        spatial, noise = self._matrices
        count = len(spatial.units)
        variances = [unit * math.exp(number) for unit, number in zip(self._units, numbers)]
        if self._pooled:  # the Jacobian of this step is 1
            for index in range(count):
                total = (self._units[index] + self._units[count + index]) * math.exp(numbers[index])
                odds = self._units[index] / self._units[count + index] * math.exp(numbers[count + index])
                variances[index] = total * (odds / (1 + odds))
                variances[count + index] = total / (1 + odds)
        if not all(1e-290 < variance < 1e290 for variance in variances):
            return None, -math.inf
        angles = numbers[len(variances) : spatial.size + noise.size]
        loadings, first = spatial.decode(variances[:count], angles[: spatial.size - count])
        root, second = noise.decode(variances[count:], angles[spatial.size - count :])
        rest = numbers[spatial.size + noise.size :]
        phi = [_decay(prior, number) for prior, number in zip(self._phi, rest)]
        nu = [_shape(prior, number) for prior, number in zip(self._nu, rest[len(phi) :])]
        values = (np.array([value for value, _ in each]) for each in (phi, nu))
        density = first + second + sum(slope for _, slope in phi + nu)
        return Parameters(self._specification, loadings, root @ root.T, *values), density

    def start(self, variances: Array, spatial_share: float, decay_shares: Array) -> Array:
        """A point with these total variances, and each φ so far along its bounds on a log scale."""
        spatial, noise = self._matrices
        share = spatial_share if spatial.size and noise.size else float(bool(spatial.size))
        parts = [spatial.free_variances(variances) * share, noise.free_variances(variances) * (1 - share)]
        logs = np.log(np.concatenate(parts) / self._units)
        if self._pooled:
            count = len(spatial.units)
            total = np.log((parts[0] + parts[1]) / np.add(spatial.units, noise.units))
            logs = np.concatenate([total, logs[:count] - logs[count:]])
        point = np.zeros(self.size)
        point[: len(logs)] = logs
        for index, (prior, along) in enumerate(zip(self._phi, decay_shares), spatial.size + noise.size):
            point[index] = -(1 - along) * min(_log_width(prior), 9.0)
        return np.clip(point, -0.9 * _FARTHEST, 0.9 * _FARTHEST)


def _log_width(prior: Uniform) -> float:
    return math.log(prior.high / max(prior.low, 1e-15 * prior.high))


def _softplus(number: float) -> float:
    return max(number, 0.0) + math.log1p(math.exp(-abs(number)))


def _decay(prior: Uniform, number: float) -> tuple[float, float]:
    """φ and the log Jacobian. `number` is log(φ / high), bent only close to the bounds.

    Data settle a product of K and φ. In logarithms that ridge is straight, and a logit would curve it.
    """
    above = number / _BEND
    within = (number + _log_width(prior)) / _BEND
    log_share = _BEND * (_softplus(-within) - _softplus(-above))
    return prior.high * math.exp(log_share), log_share - _softplus(above) - _softplus(-within)


def _shape(prior: Uniform, logit: float) -> tuple[float, float]:
    """ν and the log Jacobian."""
    shape = prior.low + (prior.high - prior.low) / (1 + math.exp(-logit))
    return shape, -_softplus(logit) - _softplus(-logit)
