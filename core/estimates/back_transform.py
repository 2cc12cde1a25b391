"""The one place where estimates go back to the data's unit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..base.threads import slices
from ..data.transforms import Transform
from .predictor import Estimate, Gaussian, GaussianPredictor, Targets


@dataclass(frozen=True)
class InDataUnit:
    """Makes a predictor of transformed values answer in the data's unit."""

    predictor: GaussianPredictor
    transform: Transform

    def predict(self, targets: Targets, *, spread: bool = True) -> Estimate:
        spread = spread or self.transform.name != "none"
        return back_transform(self.predictor.predict(targets, spread=spread), self.transform)


def back_transform(estimate: Gaussian, transform: Transform) -> Estimate:
    """An estimate of transformed values, in the data's unit."""
    return estimate if transform.name == "none" else _BackTransformed(estimate, transform)


@dataclass(frozen=True)
class _BackTransformed:
    source: Gaussian
    transform: Transform

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        centre, variance = self.source.mean, self.source.variance
        if self.transform.name == "log":
            with np.errstate(over="ignore", invalid="ignore"):
                mean = np.exp(centre + variance / 2 - self.source.lagrange)
                return mean, mean**2 * np.expm1(variance)
        # Normal scores go back along a broken line, whose kinks need more nodes.
        scores = np.linspace(-6, 6, 97 if self.transform.table is None else 257)
        weights = special.softmax(-(scores**2) / 2)
        mean, spread = np.empty_like(centre), np.empty_like(centre)
        for rows in slices(len(centre), 256):
            values = self.transform.inverse(centre[rows, None] + np.sqrt(variance[rows, None]) * scores)
            middle = values[:, len(scores) // 2].copy()
            values -= middle[:, None]
            shift = values @ weights
            mean[rows], spread[rows] = middle + shift, np.maximum(values**2 @ weights - shift**2, 0)
        return mean, spread

    @property
    def mean(self) -> Array:
        return self._moments[0]

    @property
    def variance(self) -> Array:
        return self._moments[1]

    @property
    def extras(self) -> Mapping[str, Array]:
        return self.source.extras

    @property
    def tallies(self) -> Mapping[str, int]:
        return self.source.tallies

    def quantile(self, probability: float) -> Array:
        return self.transform.inverse(self.source.quantile(probability))

    def exceedance(self, threshold: float) -> Array:
        return self.source.exceedance(self.transform.threshold(threshold))
