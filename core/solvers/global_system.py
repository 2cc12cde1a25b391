"""Kriging from all samples at once: one factorisation serves every target."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base import blas
from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..base.limits import require_memory
from ..base.native import product
from ..base.threads import checkpoint, slices
from ..covariance.kernel import FLOORS, NO_COVARIANCE, SMALLEST_PIVOT, Kernel, floor_warning, support
from ..data.distances import diagonal
from ..data.samples import Samples
from ..data.trend import Trend
from ..estimates.predictor import Gaussian, Targets
from .factor import InverseFactor
from .gls import GlsFit, residuals

INDISPENSABLE = "samples were not cross-validated: without any one of them the trend cannot be estimated."


@dataclass(frozen=True)
class GlobalSystem:
    """Variances are in units of the kernel's scale. Without a `trend`, the mean is 0."""

    kernel: Kernel
    samples: Samples
    trend: Trend | None
    places: Array  # (n, d)
    offset: float
    factor: InverseFactor
    precision: Array  # (n,), the diagonal of C⁻¹
    drift_basis: Array  # (p, p), B with BBᵀ = (XᵀC⁻¹X)⁻¹
    coefficients: Array  # (p,), β
    weights: Array  # (1 + p, n): C⁻¹(z − Xβ), then the columns of C⁻¹XB

    @classmethod
    def of(cls, samples: Samples, kernel: Kernel, trend: Trend | None, feedback: Feedback) -> GlobalSystem:
        size = len(samples)
        require_memory(
            4 * size * (size + 4_000), f"A global system of {size:,} samples", "Set MAX_POINTS=64."
        )
        places = kernel.place(samples.coords)
        offset = float(kernel.offset(np.array(diagonal(places))))
        with blas.single_threaded():
            factor, precision = _factorise(kernel, places, kernel.noise(samples), offset, feedback)
            design = (
                np.empty((size, 0)) if trend is None else trend.design(samples.coords, samples.covariates)
            )
            white = factor.times(np.column_stack([design, samples.values]))
            fit = GlsFit.of(white)
            coefficients = fit.coefficients()
            basis = fit.spread()
            sides = np.column_stack([residuals(white, coefficients), white[:, :-1] @ basis])
            weights = np.ascontiguousarray(factor.transposed_times(sides).T)
        return cls(kernel, samples, trend, places, offset, factor, precision, basis, coefficients, weights)

    def predict(self, targets: Targets, spread: bool) -> Gaussian:
        return self.finish(targets, *self.sums(targets, spread))

    def sums(self, targets: Targets, spread: bool) -> tuple[Array, Array | None]:
        """All that depends on the targets' covariances c: weights · c (1 + p, m), and cᵀC⁻¹c (m,)."""
        linear, explained = np.empty((len(self.weights), len(targets))), np.empty(len(targets))
        # Small systems stay in the cache; large ones need enough columns to keep BLAS busy.
        for rows in slices(len(targets), max(40_000 // len(self.places), 128 if spread else 16)):
            columns = self.kernel.towards(self.places, targets.take(rows))
            if self.offset:
                columns += self.offset
            linear[:, rows] = product(self.weights, columns)
            checkpoint()
            if spread:
                white = self.factor.times(columns)
                explained[rows] = np.einsum("ij,ij->j", white, white)
        return linear, explained if spread else None

    def finish(self, targets: Targets, linear: Array, explained: Array | None) -> Gaussian:
        design = self.design(targets)
        mean = linear[0] + self.coefficients @ design
        if explained is None:
            return Gaussian(mean, np.full(len(targets), np.nan))
        drift = self.drift_basis.T @ design
        unmet = drift - linear[1:]
        variance = self.kernel.own_variance(targets) + self.offset - explained + (unmet * unmet).sum(axis=0)
        return Gaussian(mean, variance, (drift * unmet).sum(axis=0))

    def leave_one_out(self, rows: Array) -> Gaussian:
        """Dubrule's closed form."""
        held_out, drift_weights = self.samples.take(rows), self.weights[1:, rows]
        precision = self.precision[rows] - (drift_weights**2).sum(axis=0)
        lost = precision < 1e-10 * self.precision[rows]
        precision[lost] = np.nan
        drift = self.drift_basis.T @ self.design(Targets(held_out.coords, held_out.covariates))
        return Gaussian(
            held_out.values - self.weights[0, rows] / precision,
            1 / precision - self.kernel.noise(held_out),
            (drift * drift_weights).sum(axis=0) / precision,
            tallies={INDISPENSABLE: int(lost.sum())},
        )

    def design(self, targets: Targets) -> Array:
        """The targets' drift (p, m)."""
        if self.trend is None or self.trend.size == 1:
            return np.ones((len(self.coefficients), len(targets)))
        parts = (
            weight * self.trend.design(coords, targets.covariates) for weight, coords in support(targets)
        )
        return np.transpose(sum(parts))


def _factorise(
    kernel: Kernel, places: Array, noise: Array, offset: float, feedback: Feedback
) -> tuple[InverseFactor, Array]:
    def rows_of(floor: float, rows: slice) -> Array:
        matrix = kernel.between(places[rows], places[: rows.stop])
        matrix += offset
        matrix[:, rows] += np.diag(noise[rows] + floor)
        return matrix

    for floor in FLOORS:
        factor = InverseFactor.of(partial(rows_of, floor), len(places), feedback)
        if factor is not None:
            precision = factor.precision_diagonal()
            if precision.max() * SMALLEST_PIVOT < 1:
                if floor:
                    feedback.warn(floor_warning(floor, kernel))
                return factor, precision
        del factor  # before the next one takes as much memory again
    raise KrigingError(NO_COVARIANCE)
