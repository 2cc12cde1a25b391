"""The Gaussian likelihood of a variogram: exact, or by Vecchia's approximation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, subsample
from ..base.feedback import Feedback
from ..base.threads import checkpoint, slices
from ..covariance.model import Variogram, covariance, covariance_offset, stretch
from ..data.distances import diagonal
from ..data.samples import Samples
from ..data.trees import break_ties, earlier_neighbours
from ..data.trend import Trend
from .descent import Misfit

NEIGHBOURS = 24
CONDITIONALS = 3_000
_MOST_SAMPLES = 1_000_000
_CORNER = 1e100  # keeps a bordered matrix positive definite, and touches nothing that is read


@dataclass(frozen=True)
class Likelihood:
    """A product of conditional densities, from the Cholesky factors of groups of samples.

    The exact likelihood is one group. In Vecchia's, each group is a sample after its nearest earlier ones.
    Each matrix is bordered by the drift and the values, so its factor holds them whitened. Groups overlap,
    so the matrices are gathered from a pool in which each pair is evaluated once.
    """

    offsets: Array  # (pairs, d)
    distances: Array  # (pairs,)
    errors: Array  # of the samples in use
    border: Array  # their drift columns and values, flat, then 0, 1 and the corner
    index: Array  # (groups, size + columns, size + columns), into covariances, variances and `border`
    size: int
    variance: float  # the unit in which the values are held
    span: float
    exact: bool

    @classmethod
    def of(cls, samples: Samples, trend: Trend, exact_up_to: int, feedback: Feedback) -> Likelihood:
        """`samples` hold residuals of the trend, which must not all be 0."""
        samples = samples.take(subsample(len(samples), _MOST_SAMPLES))
        feedback.check()
        order = np.lexsort([samples.values, *samples.coords.T[::-1]])
        samples = samples.take(order[np.random.default_rng(0).permutation(len(order))])
        exact = len(samples) <= exact_up_to
        feedback.check()
        groups = np.arange(len(samples))[None] if exact else _vecchia_groups(samples.coords)
        feedback.check()
        used = np.unique(groups[groups >= 0])
        groups = np.where(groups < 0, -1, np.searchsorted(used, groups))
        samples, variance = samples.take(used), float(np.mean(samples.values**2))
        columns = np.column_stack(
            [trend.design(samples.coords, samples.covariates), samples.values / np.sqrt(variance)]
        )
        first, second, index = _pool_index(groups, len(used), columns.shape[1])
        offsets = samples.coords[first] - samples.coords[second]
        return cls(
            offsets,
            np.linalg.norm(offsets, axis=1),
            samples.errors,
            np.append(columns.ravel(), [0.0, 1.0, _CORNER]),
            index,
            groups.shape[1],
            variance,
            diagonal(samples.coords),
            exact,
        )

    @property
    def count(self) -> int:
        """The number of conditional densities."""
        return self.size if self.exact else len(self.index)

    def misfit(self, model: Variogram, *, restricted: bool = True, free_scale: bool = False) -> Misfit:
        """Minus twice the log-likelihood, up to a constant. Its first `count` terms are z-scores."""
        try:
            columns, deviations = self._whiten(model)
        except np.linalg.LinAlgError:
            return Misfit(np.inf, np.empty(0))
        basis, triangle = np.linalg.qr(columns[:, :-1])
        residuals = columns[:, -1] - basis @ (columns[:, -1] @ basis)
        freedom = self.count - (len(triangle) if restricted else 0)
        squares = float(residuals @ residuals)
        scale = max(squares / freedom, 1e-100) if free_scale else 1.0
        logs = np.log(deviations)
        value = 2 * logs.sum() + freedom * np.log(scale) + squares / scale
        if restricted:
            value += 2 * np.log(np.abs(np.diag(triangle)) + 1e-300).sum()
        return Misfit(float(value), np.append(residuals / np.sqrt(scale), logs + np.log(scale) / 2), scale)

    def coefficients(self, model: Variogram) -> Array:
        """The trend of the values, by generalised least squares."""
        columns = self._whiten(model)[0]
        return np.linalg.lstsq(columns[:, :-1], columns[:, -1], rcond=None)[0] * np.sqrt(self.variance)

    def _whiten(self, model: Variogram) -> tuple[Array, Array]:
        """The whitened drift and values (count, columns), and the conditional standard deviations."""
        pool, size = self._pool(model), self.size
        read = slice(0 if self.exact else size - 1, size)
        columns, deviations = [], []
        for groups in slices(len(self.index), 128):
            checkpoint()
            factors = np.linalg.cholesky(pool.take(self.index[groups], mode="clip"))
            columns.append(factors[:, size:, read].transpose(0, 2, 1).reshape(-1, factors.shape[1] - size))
            deviations.append(np.diagonal(factors, axis1=1, axis2=2)[:, read].flatten())
        return np.concatenate(columns), np.concatenate(deviations)

    def _pool(self, model: Variogram) -> Array:
        pairs, varying = len(self.distances), len(self.distances) + len(self.errors)
        pool = np.empty(varying + len(self.border))
        offset = covariance_offset(model, self.span / model.ratio)
        axes = None if model.ratio == 1 else stretch(model, np.eye(self.offsets.shape[1])).T
        for rows in slices(pairs, 32_768):
            if axes is None:
                distances = self.distances[rows].copy()
            else:
                distances = np.sqrt(np.square(axes @ self.offsets[rows].T).sum(axis=0))
            pool[rows] = covariance(model, distances, offset)
        # The nugget is signal, so repeated measurements of one place share it.
        pool[:pairs][self.distances == 0] += model.nugget
        pool[pairs:varying] = covariance(model, np.zeros(1), offset) + model.nugget + self.errors
        pool[:varying] /= self.variance
        pool[varying:] = self.border
        return pool


def _vecchia_groups(coords: Array) -> Array:
    """Rows of neighbours and then the sample itself, for `coords` in random order; -1 fills up.

    Each doubling of the order conditions on nearer neighbours. Where not all samples can be afforded,
    every doubling gives the same number, so that long distances count as much as short ones.
    """
    rows = np.arange(len(coords))
    if len(coords) > CONDITIONALS:
        wanted = np.minimum(1, np.geomspace(1, CONDITIONALS, 400)[:, None] / 2.0 ** np.arange(32))
        octave = np.log2(rows + 1).astype(int)
        shares = wanted[np.searchsorted(wanted @ np.bincount(octave, minlength=32), CONDITIONALS) - 1]
        rows = np.flatnonzero(np.diff(np.floor(shares[octave].cumsum()), prepend=0))
    return np.column_stack([earlier_neighbours(break_ties(coords), rows, NEIGHBOURS), rows])


def _pool_index(groups: Array, count: int, columns: int) -> tuple[Array, Array, Array]:
    """The two ends of each distinct pair, and where in the pool each entry of each matrix lies."""
    size = groups.shape[1]
    row, column = np.tril_indices(size, -1)
    low, high = np.minimum(groups[:, row], groups[:, column]), np.maximum(groups[:, row], groups[:, column])
    real = low >= 0
    keys, pair = np.unique((high * count + low)[real], return_inverse=True)
    border = len(keys) + count
    zero = border + count * columns
    low[real], low[~real] = pair, zero
    index = np.full((len(groups), size + columns, size + columns), zero)
    index[:, row, column] = low
    inner, outer = np.arange(size), np.arange(size, size + columns)
    index[:, inner, inner] = np.where(groups < 0, zero + 1, len(keys) + groups)
    entries = border + groups[:, None] * columns + np.arange(columns)[:, None]
    index[:, size:, :size] = np.where(groups[:, None] < 0, zero, entries)
    index[:, outer, outer] = zero + 2
    return keys // count, keys % count, index
