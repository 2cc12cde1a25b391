"""The quantities that a map or a table takes from an estimate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .predictor import Estimate, Predictor, Targets


@dataclass(frozen=True)
class Layers:
    """The quantities that are wanted of a predictor."""

    names: Sequence[str]  # pred, variance, stddev, lower, upper, probability, or an estimate's extra
    threshold: float = np.nan

    def compute(self, predictor: Predictor, targets: Targets) -> tuple[Array, Mapping[str, int]]:
        """Values (layers, responses, m), and the estimate's tallies."""
        estimate = predictor.predict(targets, spread=tuple(self.names) != ("pred",))
        values = np.stack([np.atleast_2d(self._layer(estimate, name)) for name in self.names])
        return values, estimate.tallies

    def _layer(self, estimate: Estimate, name: str) -> Array:
        if name == "pred":
            return estimate.mean
        if name in ("variance", "stddev"):
            return estimate.variance if name == "variance" else np.sqrt(estimate.variance)
        if name in ("lower", "upper"):
            return estimate.quantile(0.025 if name == "lower" else 0.975)
        if name == "probability":
            return estimate.exceedance(self.threshold)
        return estimate.extras[name]
