"""The quantities that a map or a table takes from an estimate. Each is a stack of bands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from ..base.limits import MAX_QUANTILES
from .predictor import LOWER_LIMIT, UPPER_LIMIT, Estimate, Predictor, Targets

# For each layer, its values (bands, places). What a band means is the method's affair: a response, a
# quantile, a realisation, a class, a level or a date. Layers need not have the same number of bands.
Stacks = dict[str, Array]


@dataclass(frozen=True)
class Layers:
    """The quantities that are wanted of a predictor."""

    names: Sequence[str]  # pred, variance, stddev, lower, upper, probability, quantiles, or an extra
    threshold: float = np.nan
    percents: Sequence[float] = ()  # `quantiles` has these for the first response, then for the next

    def compute(self, predictor: Predictor, targets: Targets) -> tuple[Stacks, Mapping[str, int]]:
        """The layers at the targets, and the estimate's tallies."""
        estimate = predictor.predict(targets, spread=tuple(self.names) != ("pred",))
        stacks = {name: self._layer(estimate, name).reshape(-1, len(targets)) for name in self.names}
        return stacks, estimate.tallies

    def _layer(self, estimate: Estimate, name: str) -> Array:
        if name in estimate.extras:
            return estimate.extras[name]
        if name == "pred":
            return estimate.mean
        if name == "variance":
            return estimate.variance
        if name == "stddev":
            return np.sqrt(estimate.variance)
        if name == "probability":
            return estimate.exceedance(self.threshold)
        if name == "quantiles":
            return np.stack([estimate.quantile(percent / 100) for percent in self.percents], axis=-2)
        return estimate.quantile({"lower": LOWER_LIMIT, "upper": UPPER_LIMIT}[name])


def require_percents(percents: Sequence[float], feedback: Feedback) -> None:
    """Refuses a list of QUANTILES that cannot be meant."""
    if outside := [percent for percent in percents if not 0 < percent < 100]:
        raise KrigingError(
            f"QUANTILES holds {outside[0]:g}; a percent must be above 0 and below 100. Correct it."
        )
    if len(percents) > MAX_QUANTILES:
        raise KrigingError(
            f"QUANTILES lists {len(percents):,} percents; the limit is {MAX_QUANTILES}. List fewer."
        )
    if max(percents) < 1:
        feedback.warn(
            f"QUANTILES are percents, so {max(percents):g} is far below the median. For the median, write 50."
        )
