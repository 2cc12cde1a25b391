"""What is known of the values at the samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...data.bounds import Bounds
from ...data.samples import Samples
from .censoring import spread_below
from .warps import Warp


@dataclass(frozen=True)
class Evidence:
    """The samples in the data's unit, and what else is known of their values."""

    samples: Samples
    censored: Array  # marks the values that are limits, with the truth below them
    bounds: Bounds

    @property
    def filled(self) -> Array:
        """The values, with a first guess for each non-detect."""
        return spread_below(self.samples.values, self.censored, self.bounds.minimum)

    def take(self, rows: Array) -> Evidence:
        return Evidence(self.samples.take(rows), self.censored[rows], self.bounds)

    def warped(self, warp: Warp) -> Samples:
        values = self.filled
        deviations = np.sqrt(self.samples.errors)
        errors = (warp.forward(values + deviations) - warp.forward(values - deviations)) ** 2 / 4
        return replace(self.samples, values=warp.of_samples(values), errors=errors)
