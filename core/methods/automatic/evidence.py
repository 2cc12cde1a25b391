"""What is known of the values at the samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...data.bounds import Bounds
from ...data.samples import Samples
from .censoring import even_shares
from .warps import Warp


@dataclass(frozen=True)
class Evidence:
    """The samples in the data's unit, and what else is known of their values."""

    samples: Samples
    censored: Array  # marks the values that are limits, with the truth below them
    bounds: Bounds

    @property
    def filled(self) -> Array:
        """The values, with the non-detects spread evenly below their limits."""
        return self._placed(even_shares(len(self.censored)))

    def _placed(self, shares: Array | float) -> Array:
        values = self.samples.values
        floor = self.bounds.minimum if np.isfinite(self.bounds.minimum) else values.min() - values.std()
        return np.where(self.censored, floor + (values - floor) * shares, values)

    def take(self, rows: Array) -> Evidence:
        return Evidence(self.samples.take(rows), self.censored[rows], self.bounds)

    def warped(self, warp: Warp) -> Samples:
        """On the warp's scale, with each non-detect half way down from its limit: a first guess."""
        values = self._placed(0.5)
        deviations = np.sqrt(self.samples.errors)
        errors = (warp.forward(values + deviations) - warp.forward(values - deviations)) ** 2 / 4
        return replace(self.samples, values=warp.of_samples(values), errors=errors)
