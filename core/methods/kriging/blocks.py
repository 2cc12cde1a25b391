"""Cell averages under a transform, where the average of the transformed values does not transform back.

It is the discrete Gaussian model. Each point of a cell follows the cell's own error, and varies about that by
what is left of its variance. The average in the data's unit then rises with that one error.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.threads import checkpoint
from ...covariance.kernel import support
from ...data.transforms import Transform
from ...estimates.averages import expected_inverse
from ...estimates.back_transform import back_transform
from ...estimates.predictor import Estimate, GaussianPredictor, Targets
from ...estimates.tabulated import SCORES, Tabulated

_SCORES_IN_A_CELL = 11


@dataclass(frozen=True)
class BlocksInDataUnit:
    """Makes a kriging of transformed values answer in the data's unit, for cells as well as for points."""

    kriging: GaussianPredictor
    transform: Transform

    def predict(self, targets: Targets, *, spread: bool = True) -> Estimate:
        """A cell's mean is the average of the predictions within it."""
        is_transformed = self.transform.name != "none"
        whole = self.kriging.predict(targets, spread=spread or is_transformed)
        if targets.edges is None or not is_transformed:
            return back_transform(whole, self.transform)
        points = [
            (weight, self.kriging.predict(replace(targets, coords=coords, edges=None, continuous=True)))
            for weight, coords in support(targets)
        ]
        mean = sum(weight * back_transform(point, self.transform).mean for weight, point in points)
        deviation = sum(weight * np.sqrt(point.variance) for weight, point in points)
        correlation = np.minimum(np.sqrt(whole.variance) / np.where(deviation > 0, deviation, np.inf), 1)
        table = np.zeros((len(SCORES), len(targets)))
        for weight, point in points if spread else ():
            checkpoint()
            centres = point.mean + SCORES[:, None] * correlation * np.sqrt(point.variance)
            left = point.variance * (1 - correlation**2)
            with np.errstate(over="ignore"):
                table += weight * expected_inverse(self.transform, centres, left, _SCORES_IN_A_CELL)
        return _CellAverage(table, tallies=whole.tallies, average=np.asarray(mean))


@dataclass(frozen=True)
class _CellAverage(Tabulated):
    average: Array | None = None

    @property
    def mean(self) -> Array:
        return np.asarray(self.average)
