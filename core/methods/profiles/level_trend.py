"""A mean that changes with depth or time: a polynomial in the level."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...data.profiles.index import space_of
from ...data.profiles.space import ProfileSpace
from ...data.samples import Samples
from ...data.trend import Trend

_LEAST_SHARE = 0.1  # of the variance that a lower order leaves
_LEAST_F = 20.0  # far beyond chance, since the samples are correlated


@dataclass(frozen=True)
class LevelTrend:
    """Its terms join the covariates."""

    order: int
    name: str  # of the levels
    space: ProfileSpace
    middle: float
    half: float

    @classmethod
    def of(cls, samples: Samples, order: int, name: str) -> LevelTrend:
        """For the levels of these samples."""
        space = space_of(samples)
        levels = space.levels(samples.coords)
        return cls(order, name, space, float(levels.min() + levels.max()) / 2, float(np.ptp(levels)) / 2)

    def columns(self, points: Array) -> Array:
        """The terms (m, order)."""
        scaled = (self.space.levels(points) - self.middle) / self.half
        return scaled[:, None] ** np.arange(1, self.order + 1)

    def added_to(self, samples: Samples) -> Samples:
        """The samples with the terms as their last covariates."""
        names = [self.name if power == 1 else f"{self.name}^{power}" for power in range(1, self.order + 1)]
        return replace(
            samples,
            covariates=np.hstack([samples.covariates, self.columns(samples.coords)]),
            covariate_names=(*samples.covariate_names, *names),
        )


def choose_level_order(samples: Samples, trend_order: int, highest: int) -> int:
    """The order up to `highest` that explains a clear share of what lower orders leave."""
    trend = Trend.of(samples, trend_order)
    design = trend.design(samples.coords, samples.covariates)
    powers = LevelTrend.of(samples, highest, "").columns(samples.coords)
    values = samples.values - samples.values.mean()
    chosen = 0
    left = float(np.square(trend.residuals(samples)).sum())
    for order in range(1, highest + 1):
        columns = np.hstack([design, powers[:, :order]])
        coefficients, _, rank, _ = np.linalg.lstsq(columns, values, rcond=1e-6)
        squares = float(np.square(values - columns @ coefficients).sum())
        gain = left - squares
        is_clear = gain > _LEAST_SHARE * left and gain * (len(values) - rank) > _LEAST_F * squares
        if is_clear and rank == columns.shape[1] and gain > 1e-18 * float(values @ values):
            chosen = order
            left = squares
    return chosen
