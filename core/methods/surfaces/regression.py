"""Trend surfaces by ordinary and generalised least squares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.threads import slices
from ...covariance.model import Variogram
from ...data.samples import Samples
from ...data.trend import Trend
from ...estimates.predictor import Gaussian, Targets
from ...solvers.coefficients import gls_coefficients
from ...solvers.gls import GlsFit

_BLOCK_ROWS = 50_000


class Coefficients(NamedTuple):
    """For raw coordinates and covariates, as R's lm gives them."""

    term: tuple[str, ...]
    estimate: Array
    std_error: Array
    t: Array
    p: Array


def coefficient_table(trend: Trend, coefficients: Array, covariance: Array, freedom: int) -> Coefficients:
    unscaling = trend.unscaling()
    estimate = unscaling @ coefficients
    error = np.sqrt(np.maximum(np.einsum("ij,jk,ik->i", unscaling, covariance, unscaling), 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        t = estimate / error
    return Coefficients(trend.names, estimate, error, t, 2 * special.stdtr(freedom, -np.abs(t)))


@dataclass(frozen=True)
class TrendSurface:
    """Its variance is that of a new observation; the extra `std_error` is that of the surface alone."""

    trend: Trend
    coefficients: Array
    covariance: Array
    scatter: float  # the variance about the surface
    freedom: int

    @property
    def size(self) -> int:
        return self.trend.size

    def predict(self, targets: Targets, *, spread: bool = True) -> Gaussian:
        design = self.trend.design(targets.coords, targets.covariates)
        of_surface = np.maximum(((design @ self.covariance) * design).sum(axis=1), 0)
        return Gaussian(
            design @ self.coefficients,
            of_surface + self.scatter,
            degrees_of_freedom=self.freedom,
            extras={"std_error": np.sqrt(of_surface)},
        )

    def table(self) -> Coefficients:
        return coefficient_table(self.trend, self.coefficients, self.covariance, self.freedom)


@dataclass(frozen=True)
class OrdinaryRegression(TrendSurface):
    values: Array
    residuals: Array
    leverage: Array

    def leave_one_out(self, rows: Array) -> Gaussian:
        """A sample without which the trend is not determined gets NaN."""
        rest = np.where(self.leverage[rows] < 1 - 1e-9, 1 - self.leverage[rows], np.nan)
        miss = self.residuals[rows] / rest
        freedom = max(self.freedom - 1, 1)
        scatter = np.maximum(self.scatter * self.freedom - miss**2 * rest, 0) / freedom
        return Gaussian(self.values[rows] - miss, scatter / rest, degrees_of_freedom=freedom)


def _trend_with_freedom(samples: Samples, order: int) -> Trend:
    trend = Trend.of(samples, order)
    samples.require(
        trend.size + 1, f"Testing a trend of {trend.size} terms", "Lower TREND_ORDER, or add samples."
    )
    return trend


def ordinary_regression(samples: Samples, order: int, feedback: Feedback) -> OrdinaryRegression:
    """By a QR factorisation in blocks, so that millions of rows need little memory and can be cancelled."""
    trend = _trend_with_freedom(samples, order)
    level = samples.values.mean()
    values = samples.values - level
    blocks = slices(len(samples), _BLOCK_ROWS)

    def design(rows: slice) -> Array:
        feedback.check()
        return trend.design(samples.coords[rows], samples.covariates[rows])

    fit = GlsFit(np.empty((0, trend.size + 1)))
    for rows in blocks:
        fit = fit.with_rows(np.column_stack([design(rows), values[rows]]))
    coefficients = fit.coefficients()
    inverse = fit.spread()
    residuals, leverage = np.empty((2, len(samples)))
    for rows in blocks:
        terms = design(rows)
        residuals[rows] = values[rows] - terms @ coefficients
        leverage[rows] = ((terms @ inverse) ** 2).sum(axis=1)
    coefficients[0] += level
    freedom = len(samples) - trend.size
    scatter = float(residuals @ residuals) / freedom
    covariance = scatter * inverse @ inverse.T
    return OrdinaryRegression(
        trend, coefficients, covariance, scatter, freedom, samples.values, residuals, leverage
    )


def generalised_regression(
    samples: Samples, order: int, model: Variogram, feedback: Feedback
) -> TrendSurface:
    """`model` is the variogram of the residuals."""
    trend = _trend_with_freedom(samples, order)
    coefficients, covariance = gls_coefficients(samples, model, trend, feedback)
    residuals: Array = samples.values - trend.design(samples.coords, samples.covariates) @ coefficients
    freedom = len(samples) - trend.size
    return TrendSurface(trend, coefficients, covariance, float(residuals @ residuals) / freedom, freedom)
