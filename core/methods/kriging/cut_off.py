"""What is known of a part of the ground that barriers cut off from every sample."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...data.samples import Samples
from ...data.space import Space
from ...data.trend import Trend
from ...estimates.predictor import Targets

CUT_OFF = (
    "places are cut off from every sample by the barriers, and got the mean with the full variance. "
    "Sample there, or leave them out with MASK."
)


@dataclass(frozen=True)
class CutOff:
    space: Space
    sampled_parts: Array
    trend: Trend | None  # with one mean for all parts
    coefficients: Array
    variance: float

    @classmethod
    def of(cls, samples: Samples, trend: Trend | None, sill: float | None) -> CutOff:
        """Without a `trend` the mean is 0. The variance includes how much the sampled parts differ."""
        parts = np.unique(samples.space.parts_of(samples.coords))
        if trend is None:
            return cls(samples.space, parts, None, np.empty(0), sill or 0.0)
        trend = replace(trend, parts=())
        design = trend.design(samples.coords, samples.covariates)
        coefficients = np.linalg.lstsq(design, samples.values, rcond=None)[0]
        variance = max(float(np.var(samples.values - design @ coefficients)), sill or 0.0)
        return cls(samples.space, parts, trend, coefficients, variance * (1 + trend.size / len(samples)))

    def holds(self, targets: Targets) -> Array:
        """Marks the targets in parts without a sample."""
        return ~np.isin(self.space.parts_of(targets.coords), self.sampled_parts)

    def mean(self, targets: Targets) -> Array:
        """The trend at the targets."""
        if self.trend is None:
            return np.zeros(len(targets))
        return self.trend.design(targets.coords, targets.covariates) @ self.coefficients
