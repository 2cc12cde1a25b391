"""The drift: a polynomial in the map's own coordinates, covariates, and a level for each cut-off part."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from math import comb

import numpy as np

from ..base.arrays import Array, subsample
from ..base.errors import KrigingError
from .samples import Samples
from .space import Powers, Space

_MOST_PARTS = 100
_SAMPLES_FOR_A_PART = 3  # on average, so that some are left to tell the variogram
_LEAST_NOVELTY = 1e-6


def monomials(coords: Array, powers: Powers) -> Array:
    """Terms (..., len(powers)) at `coords` (..., d)."""
    terms = np.ones((len(powers), *coords.shape[:-1]))
    for term, power in zip(terms, powers):
        for axis, exponent in enumerate(power):
            for _ in range(exponent):
                term *= coords[..., axis]
    return np.moveaxis(terms, 0, -1)


@dataclass(frozen=True)
class Trend:
    """Its columns are centred and scaled, so that far-off coordinates lose no digits."""

    space: Space
    order: int
    powers: Powers
    centre: Array
    scale: Array
    covariate_names: tuple[str, ...]
    covariate_centre: Array
    covariate_scale: Array
    parts: tuple[int, ...] = ()  # those with a level of their own; the first has no term, as the reference

    @classmethod
    def of(cls, samples: Samples, order: int) -> Trend:
        """The trend for these samples; refuses terms that they cannot tell apart."""
        if order not in (0, 1, 2, 3):
            raise KrigingError(f"TREND_ORDER is {order}; it must be 0, 1, 2 or 3.")
        space = samples.space
        coords = space.chart(samples.coords)
        extent = np.ptp(coords, axis=0)
        # A width of mere rounding errors must not be stretched into a real one.
        scale = np.where(extent > 1e-7 * extent.max(), extent, extent.max() or 1.0) / 2
        level = samples.covariates.mean(axis=0)
        spread = samples.covariates.std(axis=0)
        trend = cls(
            space,
            order,
            space.trend_powers(order, samples.coords),
            coords.mean(axis=0),
            scale,
            samples.covariate_names,
            level,
            np.where(spread > 1e-12 * np.abs(level), spread, np.inf),
        )
        samples.require(
            trend.size,
            f"A trend of {trend.size} terms",
            "Lower TREND_ORDER or use fewer covariates.",
        )
        trend._require_independent_terms(samples)
        return trend if space.horizon is None else trend._with_parts(samples)

    @property
    def size(self) -> int:
        return len(self.powers) + len(self.covariate_names) + len(self.parts[1:])

    @property
    def names(self) -> tuple[str, ...]:
        axes = self.space.trend_axes
        polynomial = [
            "*".join(axis + (f"^{n}" if n > 1 else "") for axis, n in zip(axes, power) if n) or "intercept"
            for power in self.powers
        ]
        levels = [f"part {rank}" for rank in range(2, len(self.parts) + 1)]
        return (*polynomial, *self.covariate_names, *levels)

    def design(self, coords: Array, covariates: Array) -> Array:
        """The drift columns (n, size)."""
        if self.size == 1:
            return np.ones((len(coords), 1))
        polynomial = monomials((self.space.chart(coords) - self.centre) / self.scale, self.powers)
        columns = [polynomial, (covariates - self.covariate_centre) / self.covariate_scale]
        if self.parts:
            is_in = self.space.parts_of(coords)[:, None] == self.parts
            # Any other part lies at the mean of these.
            columns.append(is_in[:, 1:] - is_in.any(axis=1, keepdims=True) / len(self.parts))
        return np.hstack(columns)

    def residuals(self, samples: Samples) -> Array:
        """What ordinary least squares leaves."""
        design = self.design(samples.coords, samples.covariates)
        values = samples.values - samples.values.mean()
        return values if self.size == 1 else values - design @ np.linalg.lstsq(design, values, rcond=None)[0]

    def unscaling(self) -> Array:
        """The matrix that turns coefficients of `design` into those of raw coordinates and covariates."""
        matrix = np.eye(self.size)
        for column, power in enumerate(self.powers):
            for part in product(*(range(exponent + 1) for exponent in power)):
                matrix[self.powers.index(part), column] = np.prod(
                    [
                        comb(n, k) * (-centre) ** (n - k) / scale**n
                        for n, k, centre, scale in zip(power, part, self.centre, self.scale)
                    ]
                )
        covariates = len(self.powers) + np.arange(len(self.covariate_names))
        matrix[covariates, covariates] = 1 / self.covariate_scale
        matrix[0, covariates] = -self.covariate_centre / self.covariate_scale
        return matrix

    def _with_parts(self, samples: Samples) -> Trend:
        """The best sampled parts get levels, unless the other terms tell them apart already."""
        parts, counts = np.unique(self.space.parts_of(samples.coords), return_counts=True)
        most = min(_MOST_PARTS, (len(samples) - self.size) // _SAMPLES_FOR_A_PART)
        chosen = parts[np.argsort(-counts, kind="stable")][:most]
        if len(chosen) < 2:
            return self
        trend = replace(self, parts=tuple(chosen.tolist()))
        return self if len(trend._redundant_terms(samples)) else trend

    def _redundant_terms(self, samples: Samples) -> Array:
        # A subsample usually settles it; only doubt costs a pass over all rows.
        for rows in (subsample(len(samples), 20_000), slice(None)):
            design = self.design(samples.coords[rows], samples.covariates[rows])
            novelty = np.abs(np.diag(np.linalg.qr(design, mode="r")))
            redundant = np.flatnonzero(novelty < _LEAST_NOVELTY * np.sqrt(len(design)))
            if not len(redundant):
                break
        return redundant

    def _require_independent_terms(self, samples: Samples) -> None:
        redundant = self._redundant_terms(samples)
        if not len(redundant):
            return
        name = self.names[redundant[0]]
        if redundant[0] < len(self.powers):
            raise KrigingError(
                f"The trend term '{name}' cannot be estimated: the samples lie on a line or on too few "
                f"rows for TREND_ORDER={self.order}. Lower TREND_ORDER."
            )
        if np.isinf(self.covariate_scale[redundant[0] - len(self.powers)]):
            raise KrigingError(f"The covariate '{name}' is constant at the samples. Remove it.")
        raise KrigingError(
            f"The covariate '{name}' is a combination of the terms before it "
            f"({', '.join(self.names[: redundant[0]])}), so its effect cannot be told apart. Remove it."
        )
