"""A distribution that is known by its realisations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..base.arrays import Array

REALISATIONS = "realisations"  # the name of the layer that holds them all


@dataclass(frozen=True)
class Realisations:
    values: Array  # (realisations, m)
    tallies: Mapping[str, int] = field(default_factory=dict)

    @property
    def extras(self) -> Mapping[str, Array]:
        return {REALISATIONS: self.values}

    @cached_property
    def mean(self) -> Array:
        return self.values.mean(axis=0)

    @cached_property
    def variance(self) -> Array:
        return self.values.var(axis=0, ddof=min(len(self.values) - 1, 1))

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self.values, axis=0)

    def quantile(self, probability: float) -> Array:
        """Linear between the sorted values, as numpy's is. One sort serves every call."""
        position = probability * (len(self.values) - 1)
        low = self._sorted[int(position)]
        high = self._sorted[min(int(position) + 1, len(self.values) - 1)]
        return low + position % 1 * (high - low)

    def exceedance(self, threshold: Array | float) -> Array:
        return np.where(np.isnan(self.values[0]), np.nan, (self.values > threshold).mean(axis=0))
