"""When a prediction lies too far beyond its samples to be believed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

_ROUNDING = 1e-6  # of the values' size; a raster holds them in single precision


class Plausible(NamedTuple):
    """The samples' range, widened by its own width on either side."""

    low: Array
    high: Array

    @classmethod
    def around(cls, values: Array) -> Plausible:
        """For `values` (n,), or for each column of (n, responses). NaN is passed over."""
        low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        width = high - low + _ROUNDING * np.abs(high)
        return cls(low - width, high + width)

    def count_beyond(self, predictions: Array) -> int:
        """The places at which `predictions` (m,) or (responses, m) leave the range."""
        by_place = np.atleast_2d(predictions).T
        return int(np.count_nonzero(((by_place < self.low) | (by_place > self.high)).any(axis=1)))
